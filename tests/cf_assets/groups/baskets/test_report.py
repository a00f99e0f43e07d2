"""What a basket's view says, from a few tables in memory."""

import duckdb
import pytest

from cf_assets.groups.baskets.report import growth, overview, what_ifs
from cf_assets.report.blocks import Notice

HINDSIGHT, THIN = "Its members were chosen with hindsight.", "Too thin for a headline."


@pytest.fixture
def warehouse():
    with duckdb.connect() as connection:
        yield connection


def publish(warehouse, **tables):
    for name, rows in tables.items():
        warehouse.execute(f"CREATE TABLE {name} AS FROM {rows}")
    warehouse.execute("CREATE TABLE lineage (asset TEXT, table_name TEXT, rows INTEGER)")
    warehouse.executemany("INSERT INTO lineage VALUES ($1, $1, 1)", [[name] for name in tables])


def test_a_what_if_stands_beside_the_base_case_and_one_that_moves_nothing_is_only_named(warehouse):
    publish(
        warehouse,
        what_ifs="(VALUES ('stress', NULL), ('calm', NULL), ('lost', 'It is gone.')) AS _ (what_if, problem)",
        what_if_lines="""(VALUES ('stress', 1, 'KO', -1.0, NULL), ('stress', 2, 'XOM', 0.05, DATE '2026-01-01'))
            AS _ (what_if, row, who, change, start_date)""",
        what_if_results="""(VALUES
            ('stress', 'mine', 'income', '2026', 4e8::DOUBLE, 3e8::DOUBLE),
            ('stress', 'mine', 'income', '2026-03', 1, 0), ('stress', 'yours', 'income', '2027', 5, 4),
            ('stress', 'mine', 'growth', 'year', 0.05, 0.02), ('stress', 'mine/Soda', 'growth', 'year', 0.04, NULL),
            ('stress', 'mine/Gold', 'growth', 'year', 0.01, 0.01), ('calm', 'mine', 'income', '2026', 4e8, 4e8)
        ) AS _ (what_if, scope, measure, period, base, value)""",
    )
    _, lost, stress, calm = what_ifs.blocks(warehouse, "mine")

    assert stress.note == "KO stops and XOM +5% from 2026-01-01."
    assert stress.groups == [
        ("Income to come, $m", [("2026", ["400.0", "300.0", "-100.0"])]),
        ("Outlook", [("All", ["+5.0%", "+2.0%", "-3.0 points"]), ("Soda", ["+4.0%", "nothing left", ""])]),
    ]
    assert (lost.text, calm.text) == ("lost is left out. It is gone.", "Nothing here changes under calm.")


def test_what_holds_for_every_group_with_members_is_said_once(warehouse):
    publish(
        warehouse,
        basket_scopes=f"""(SELECT *, 'ff' AS basket, n_members AS n_in_sample FROM (VALUES
            ('ff', NULL, 30, true, '{HINDSIGHT}'), ('ff/Banks', 'Banks', 28, true, '{HINDSIGHT}'),
            ('ff/Beer', 'Beer', 2, true, '{THIN} {HINDSIGHT}'), ('ff/Coal', 'Coal', 0, false, '{THIN}')
        ) AS _ (scope, group_name, n_members, has_hindsight, note))""",
    )
    _, notice, groups = growth.blocks(warehouse, "ff")

    assert notice == Notice(HINDSIGHT)
    assert list(groups.frame.columns) == ["Group", "Firms", "Note"]
    assert list(groups.frame.Note) == ["", THIN, THIN]
    assert "hindsight" in groups.note


def test_a_fault_in_one_section_is_told_in_its_place(warehouse, monkeypatch, caplog):
    def failing(warehouse, basket):
        yield Notice(f"{1 / len(basket.strip('a'))}")

    publish(warehouse, baskets="(SELECT unnest(['a', 'b']) AS basket, NULL::TEXT AS problem, false AS is_dated)")
    monkeypatch.setattr(overview, "_SECTIONS", {"Income": failing})
    broken, whole = (view.sections[0].blocks[0].text for view in overview.subviews(warehouse))

    assert "ZeroDivisionError" in broken and "ZeroDivisionError" in caplog.text
    assert whole == "1.0"
