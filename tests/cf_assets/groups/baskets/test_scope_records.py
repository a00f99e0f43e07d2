"""Baskets as scopes in a home on a simulated market: their headline and outlook, night after night."""

import shutil
from datetime import date

import pandas as pd
import pytest

from cf_assets.groups.baskets.assets import scope_outlook
from cf_assets.running import run_job
from cf_resources.baskets.stored import Basket, keep_basket
from cf_resources.errors import HomeError
from cf_resources.storage.home import Home
from cf_resources.storage.published_record import require_records_kept
from cf_resources.storage.store import Store
from tests.scope_cases import list_tables, stock
from tests.support import query

pytestmark = pytest.mark.xdist_group("scope_records")

SCOPES = "*basket_scopes,*basket_outlook"
FIRST, SECOND, MUCH_LATER = date(2023, 3, 14), date(2023, 3, 15), date(2023, 4, 20)
TABLES = ("dividend_growth_daily", "headline", "dividend_outlook")
RECORDS = ("basket_headline_record", "basket_outlook_record")


def night(home, day, orders=None):
    run_job(Home(home), "nightly", as_of=day, select=SCOPES, orders=orders)
    return home


def add(home, name, members):
    lines = list_tables({name: [stock(*member) for member in members.itertuples(index=False)]})["basket_lines"]
    keep_basket(Home(home), Basket(name, "typed", FIRST, lines.drop_columns("basket")))


def firms(home):
    """Those that paid to the end, in the industry of their last dividend."""
    return query(
        home,
        f"""SELECT security_id AS ticker, arg_max(industry, date) AS "group" FROM matched_dividends
        GROUP BY ALL HAVING max(date) > DATE '{FIRST}' - 90 ORDER BY ALL""",
    )


def rows(home, table, scope, without=()):
    found = query(home, f"FROM {table} WHERE scope = '{scope}' ORDER BY ALL")
    return found.drop(columns=["scope", *without], errors="ignore")


def live_days(home, table, scope):
    return {day.date() for day in rows(home, table, scope).query("origin == 'live'").date}


def copy(home, folders):
    return shutil.copytree(home, folders.mktemp("scopes") / "home")


@pytest.fixture(scope="module")
def bare(market_files, tmp_path_factory):
    home = tmp_path_factory.mktemp("bare")
    shutil.copytree(market_files, home / "data")
    (home / "cashflow.toml").write_text("data = ['data']\n")
    return night(home, FIRST)


@pytest.fixture(scope="module")
def added(bare, tmp_path_factory):
    home = copy(bare, tmp_path_factory)
    add(home, "all", query(home, """SELECT DISTINCT security_id AS ticker, industry AS "group" FROM securities"""))
    for name, count in (("twenty", 20), ("gone", 15), ("three", 3)):
        add(home, name, firms(home)[["ticker"]][:count])
    return night(home, FIRST)


@pytest.fixture(scope="module")
def second(added, tmp_path_factory):
    home = copy(added, tmp_path_factory)
    add(home, "late", firms(home)[["ticker"]][:20])
    return night(home, SECOND)


@pytest.fixture(scope="module")
def changed(second, tmp_path_factory):
    home = copy(second, tmp_path_factory)
    add(home, "twenty", firms(home)[["ticker"]][5:25])
    add(home, "late", firms(home)[["ticker"]][:2])
    Home(home).baskets.joinpath("gone.json").write_text("{")
    return night(home, MUCH_LATER)


def test_adding_baskets_builds_no_table_of_the_market_again(bare, added):
    before, after = (Store(Home(home)).entries for home in (bare, added))
    renewed = {name for name in before if before[name].provenance.fingerprint != after[name].provenance.fingerprint}

    assert "basket_headline_record" in renewed
    assert {name for name in renewed if not name.startswith(("basket", "scope_"))} == {"linked_lines"}
    assert not any(entry.skipped for name, entry in before.items() if name.startswith(("basket", "scope_")))


def test_a_group_of_an_industrys_firms_has_its_headline_and_its_outlook(added):
    thick = query(added, "FROM basket_scopes WHERE group_name NOT NULL AND NOT is_thin").group_name
    assert len(thick) >= 2
    for table, scope, twin in [
        ("dividend_outlook", "all", "market"),
        *((table, f"all/{industry}", industry) for industry in thick for table in TABLES[1:]),
    ]:
        own, other = (rows(added, table, each, ["definition"]) for each in (scope, twin))
        assert len(own) > 40
        pd.testing.assert_frame_equal(own, other[other.date.isin(own.date)].reset_index(drop=True), atol=2e-8, rtol=0)


def test_a_thin_basket_has_an_index_and_an_outlook_and_says_why_it_has_no_headline(added):
    said = query(added, "FROM basket_scopes").set_index("scope")

    assert [len(rows(added, table, "three")) > 0 for table in TABLES] == [True, False, True]
    assert said.is_thin[["three", "twenty"]].tolist() == [True, False]
    assert "needs 8 paying firms in the index, and it has 3." in said.note["three"]


@pytest.mark.parametrize("table", TABLES[1:])
def test_a_night_adds_its_day_as_live_and_a_new_basket_is_backfilled_to_the_same_figures(added, second, table):
    before, after = (rows(home, table, "twenty") for home in (added, second))
    late = rows(second, table, "late", ["origin"])

    pd.testing.assert_frame_equal(after[: len(before)], before, check_exact=True)
    assert live_days(second, table, "twenty") == {SECOND}
    assert live_days(second, table, "late") == set()
    pd.testing.assert_frame_equal(late[-5:].reset_index(drop=True), after[late.columns][-5:].reset_index(drop=True))


def test_building_the_baskets_alone_records_no_day_that_the_market_lacks(added, tmp_path_factory):
    home = copy(added, tmp_path_factory)

    run_job(Home(home), "main", select="basket_headline,basket_outlook", orders={"as_of": str(SECOND)})

    assert [rows(home, record, "twenty").date.max().date() for record in RECORDS] == [FIRST, FIRST]


@pytest.mark.parametrize(("table", "record"), list(zip(TABLES[1:], RECORDS, strict=True)))
def test_other_members_start_a_series_and_the_old_rows_stay(second, changed, table, record):
    for scope in ("twenty", "gone", "late"):
        was, now = (rows(home, record, scope) for home in (second, changed))
        pd.testing.assert_frame_equal(now[now.model == was.model[0]].reset_index(drop=True), was, check_exact=True)
    new = rows(changed, record, "twenty").query("model.str.endswith('_v2')")

    assert set(new.origin) == {"backfilled"}
    assert len(rows(changed, table, "twenty")) == len(new) > 0
    assert live_days(changed, table, "all") == {SECOND, MUCH_LATER}


def test_a_broken_basket_is_not_published_nor_the_headline_of_one_that_has_become_thin(changed):
    assert [len(rows(changed, table, "gone")) for table in (*TABLES, "basket_scopes")] == [0] * 4
    assert rows(changed, "headline", "late").empty


def test_baskets_stay_out_of_the_industries_displays(changed):
    page = Home(changed).report.read_text()

    assert "Manufacturing" in page
    assert "keeps the earlier ones" not in page


def test_restating_replaces_the_rows_that_differ_on_their_own_days_and_keeps_the_old(changed, tmp_path_factory):
    home = copy(changed, tmp_path_factory)
    file = home / "data" / "simulated_stkdistributions.csv"
    paid = pd.read_csv(file, keep_default_na=False, dtype=str)
    chosen = paid.DisDeclareDt.between("2023-02", str(FIRST)) & (paid.DisDivAmt != "")
    chosen &= ~paid.PERMNO.isin(firms(home).ticker[:3])
    paid.loc[chosen, "DisDivAmt"] = (paid.DisDivAmt[chosen].astype(float) * 1.003).astype(str)
    paid.to_csv(file, index=False)
    add(home, "gone", firms(home)[["ticker"]][:15])

    night(home, MUCH_LATER, {"restate": {"from": "2023-01-01", "reason": "A test"}})

    revisions = query(home, "FROM record_revisions WHERE starts_with(table_name, 'basket') AND scope <> 'gone'")
    assert set(revisions.table_name) == set(RECORDS)
    assert set(revisions.change) == {"replaced"}
    assert set(rows(home, RECORDS[0], "gone").model) == {"basket_headline"}  # the same list resumes its series
    assert "basket_headline" not in set(revisions.query("scope == 'twenty'").model)  # the superseded series
    for table in TABLES[1:]:
        was, now = (rows(each, table, "all") for each in (changed, home))
        assert was.date.equals(now.date)
        assert set(now.origin[now.date == str(SECOND)]) == {"restated"}
        assert now[now.date < "2023"].equals(was[was.date < "2023"])
        assert (
            MUCH_LATER not in live_days(home, table, "gone")
            and rows(home, table, "gone").date.max().date() == MUCH_LATER
        )
    market, own = (rows(home, "dividend_outlook", scope).set_index(["date", "horizon"]) for scope in ("market", "all"))
    assert (own.growth - market.growth).abs().max() < 2e-8


def test_a_store_that_lacks_a_baskets_recorded_rows_is_refused_but_a_removed_basket_is_no_loss(
    bare, added, second, changed, tmp_path
):
    home = Home(shutil.copytree(changed, tmp_path / "home"))
    shutil.copy(Home(second).warehouse, home.root / "earlier.duckdb")
    (home.root / "earlier.duckdb").replace(home.warehouse)
    require_records_kept(home, Store(home))

    with pytest.raises(HomeError, match=r"in basket_headline_record, [\d,]+ in basket_outlook_record") as refusal:
        require_records_kept(Home(added), Store(Home(bare)))
    assert "dividend_outlook" not in str(refusal.value)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [(lambda rows: 1 / 0, "ZeroDivisionError"), (lambda rows: pd.concat([rows, rows]), "2 rows have")],
    ids=["error", "failed check"],
)
def test_a_fault_in_a_baskets_step_stops_no_night_and_loses_no_record(
    added, tmp_path_factory, monkeypatch, fault, cause
):
    home, summed = copy(added, tmp_path_factory), scope_outlook.by_scope
    monkeypatch.setattr(scope_outlook, "by_scope", lambda sums: summed(fault(sums)))
    night(home, SECOND)

    assert live_days(home, "dividend_outlook", "market") == live_days(home, "headline", "twenty") == {SECOND}
    assert rows(home, "dividend_outlook", "twenty").empty
    assert cause in query(home, "FROM lineage WHERE asset = 'basket_outlook'").skipped.item()
    pd.testing.assert_frame_equal(*(rows(each, "basket_outlook_record", "twenty") for each in (added, home)))
