"""What changed since the last run, on invented days."""

from math import expm1

import duckdb
import pytest

from cf_assets.report.morning.changes import since_last_run
from cf_assets.report.morning.data import freshness, staleness


@pytest.fixture
def warehouse():
    """The second run added March 5 and 6. BIG raised and STOP suspended then; OLD's news is the first run's."""
    with duckdb.connect() as warehouse:
        warehouse.execute("""
            CREATE TABLE about AS SELECT 'second' AS run_id;
            CREATE TABLE sample_rules AS SELECT NULL::DATE AS as_of;
            CREATE TABLE headline (date DATE, scope VARCHAR, mu DOUBLE, payers_mu DOUBLE);
            INSERT INTO headline VALUES ('2024-03-01', 'market', .030, .040), ('2024-03-04', 'market', .040, .050),
                ('2024-03-05', 'market', .041, .051), ('2024-03-06', 'market', .042, .055);
            CREATE TABLE realtime_log AS SELECT 'market' AS scope, 'headline' AS base_model, * FROM (VALUES
                (1, 'headline', DATE '2024-03-01', DATE '2024-03-04', 'first', TIMESTAMP '2024-03-04 23:00'),
                (2, 'headline', DATE '2024-03-05', DATE '2024-03-06', 'second', TIMESTAMP '2024-03-06 23:00')
            ) AS log (entry, model, first_date, last_date, run_id, recorded_at);
            CREATE TABLE firm_contributions (date DATE, ticker VARCHAR, log_growth DOUBLE, weight DOUBLE);
            INSERT INTO firm_contributions VALUES ('2024-03-04', 'OLD', .9, 1), ('2024-03-05', 'LONE', .5, 1),
                ('2024-03-06', 'BIG', .151, .8), ('2024-03-06', 'FLAT', .001, .2);
            CREATE OR REPLACE TABLE firm_contributions AS
                SELECT *, ticker AS firm_id, ticker AS name, weight * log_growth AS contribution,
                    if(ticker = 'LONE', 0, log_growth) AS per_share_growth,
                    log_growth - per_share_growth AS share_count_growth
                FROM firm_contributions;
            CREATE TABLE suspensions AS SELECT *, ticker AS firm_id, 'confirmed' AS status, true AS in_index,
                NULL::DATE AS end_date, NULL::DATE AS withdrawn_on
            FROM (VALUES ('STOP', DATE '2024-03-06'), ('OLD', DATE '2024-03-04')) AS found (ticker, date);
            CREATE TABLE lineage AS
                SELECT table_name, table_name AS asset, 1 AS rows, NULL::VARCHAR AS skipped, false AS stale
                FROM duckdb_tables()
        """)
        yield warehouse


def test_it_splits_the_move_and_names_the_firms_of_the_new_days_only(warehouse):
    window, moves, firms, suspensions = since_last_run(warehouse)

    assert "added 2 trading days, to 2024-03-06" in window.text
    assert [value for _, value, _ in moves.tiles] == ["+0.20", "+0.50", "-0.30"]
    assert dict(zip(firms.frame.Firm, firms.frame.Pull, strict=True)) == pytest.approx(
        {"BIG": 8, "LONE": 45, "FLAT": -1}
    )
    assert list(firms.frame.Firm) == ["BIG", "LONE", "FLAT"]  # LONE's pull is the largest, but it moved little
    assert suspensions.text == "Suspended: STOP."


@pytest.mark.parametrize(
    "lag",
    [
        "CREATE TABLE pending AS SELECT 'firm_contributions' AS asset, asset AS table_name, 'index' AS subject",
        "UPDATE lineage SET stale = asset = 'firm_contributions'",
    ],
)
def test_firms_that_lag_the_headline_are_not_taken_for_a_day_without_news(warehouse, lag):
    warehouse.execute(f"DELETE FROM firm_contributions WHERE date > '2024-03-04'; {lag}")

    assert "not been worked out" in list(since_last_run(warehouse))[2].text


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("DELETE FROM realtime_log WHERE entry = 1", "no earlier one to compare with"),
        ("UPDATE realtime_log SET model = 'headline_v2' WHERE entry = 2", "the two are not compared"),
        ("UPDATE sample_rules SET as_of = '2024-03-05'", "stands on an earlier day"),
        ("UPDATE about SET run_id = 'third'", "The newest run added no day"),
    ],
)
def test_it_says_when_there_is_no_last_run_to_compare_with(warehouse, change, said):
    warehouse.execute(change)

    assert said in next(since_last_run(warehouse)).text


def test_a_movers_growth_is_split_unless_an_earlier_release_built_the_table(warehouse):
    def lone():
        return list(since_last_run(warehouse))[2].frame.set_index("Firm").loc["LONE"]

    assert list(lone()[["In dollars", "Per share", "Share count"]]) == pytest.approx([expm1(0.5), 0, expm1(0.5)])
    warehouse.execute("ALTER TABLE firm_contributions DROP per_share_growth")
    warehouse.execute("ALTER TABLE firm_contributions DROP share_count_growth")
    assert list(lone()[["In dollars", "Per share"]].isna()) == [False, True]


def test_a_run_on_an_earlier_day_has_a_banner_and_calls_no_old_data_fresh(warehouse):
    warehouse.execute("""
        CREATE OR REPLACE TABLE about AS SELECT TIMESTAMP '2025-05-06 09:00' AS published_at;
        CREATE TABLE checks AS SELECT true AS passed;
        CREATE TABLE source_freshness AS SELECT 'all' AS source, 'raw_announcements' AS table_name,
            DATE '2024-03-06' AS last_date, last_date AS checked_on, 0 AS age_days, 7 AS allowed_days,
            false AS is_stale;
        INSERT INTO lineage VALUES ('source_freshness', 'source_freshness', 1, NULL, false)
    """)
    assert staleness(warehouse) == []
    assert next(freshness(warehouse)).rows == [["Announcements", "2024-03-06", "0", "fresh"]]

    warehouse.execute("UPDATE sample_rules SET as_of = '2024-03-06'")

    (banner,), (table,) = staleness(warehouse), freshness(warehouse)
    assert "as of 2024-03-06, not today's" in banner and "426 days later" in banner
    assert table.rows == [["Announcements", "2024-03-06", "426", "up to date"]]
    assert table.frame.columns[-1] == "On 2024-03-06"
