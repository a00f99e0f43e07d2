"""Filings in the index: beside another source, and alone."""

import json
from datetime import date

import duckdb
import pandas as pd
import pytest
from cf_assets.report.sections import suspensions as section

from benchmarks.edgar_only import growth, index_from
from cf_resources.demo import simulate_market
from cf_resources.demo.filings import simulate_filings, write_edgar
from cf_resources.demo.sources import filings as demo_filings
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import DemoSettings, ReadingSettings
from cf_resources.storage.home import Home
from tests.cases import Built
from tests.cf_resources.edgar.feed import feed_file
from tests.filings import SUSPENDS, company, declares, submission

pytestmark = [pytest.mark.xdist_group("filings"), pytest.mark.slow]

# Every firm's dividends, as the vendor has them: that of July 2020 is missing.
VENDOR_DAYS = ("2019-01-10", "2019-04-10", "2019-07-10", "2019-10-10", "2020-01-10", "2020-04-09", "2020-10-09")
SECURITIES = """security_id,ticker,cik,firm_id,security_type,start_date,end_date
1,GAP,,,common,2000-01-03,
2,NEW,72,,common,2000-01-03,
3,USED,,,common,2000-01-03,2019-12-31
4,USED,,,common,2020-01-01,
5,TAKEN,75,,common,2000-01-03,
6,TWO.A,76,two,common,2000-01-03,
7,TWO.B,76,two,common,2000-01-03,
"""


def build(folder, files, as_of=None):
    (folder / "data").mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / "data" / name).write_text(content if isinstance(content, str) else json.dumps(content))
    raw = read_inputs(Home(folder), find_files([folder / "data"]), ReadingSettings(), as_of)
    return Built(build_index(raw, as_of=as_of))


@pytest.fixture(scope="module")
def files():
    paid = [
        f"{firm},{on},{pd.Timestamp(on) + pd.Timedelta(days=14):%F},1,regular" for firm in "12567" for on in VENDOR_DAYS
    ]
    filings = (
        submission(declares(9, "2020-04-24"), "2020-04-13", 71, "GAP"),
        submission(declares(1.5, "2020-07-24"), "2020-07-10", 71),
        submission(declares(1.5), "2020-08-05", 71),
        submission(declares(2), "2020-07-10", 72, "OLD"),
        submission(SUSPENDS, "2019-06-03", 73, "USED"),
        submission("The Board has reinstated the dividend.", "2019-09-03", 73),
        submission(declares(3), "2020-07-10", 99, "TAKEN"),
        submission(SUSPENDS, "2020-07-13", 99, "TAKEN"),
        submission(declares(1.1), "2020-07-10", 76, "TWO.B"),
    )
    return {
        "dividends.csv": "\n".join(["security_id,declaration_date,ex_date,amount,kind", *paid]),
        "securities.csv": SECURITIES,
        "shares.csv": "security_id,date,shares\n" + "".join(f"{firm},2018-01-02,1000\n" for firm in "12567"),
        "filings.txt": "".join(filings),
        "undated.txt": SUSPENDS,
        "72.json": company(72, {"2020-05-01": 1100}),
        "76.json": company(76, {"2020-05-01": 2000}),
    }


@pytest.fixture(scope="module")
def mixed(files, tmp_path_factory):
    return build(tmp_path_factory.mktemp("mixed"), files)


def test_a_filing_fills_a_gap_once_and_never_overrides_the_vendor(mixed):
    assert mixed.ratios("1") == {"2020-01-10": 1, "2020-04-09": 1, "2020-07-10": 1.5, "2020-10-09": 1}
    assert mixed.reasons("1") == ["superseded", "superseded"]


def test_the_cik_finds_a_renamed_firm_and_its_share_count(mixed):
    assert mixed.ratios("2")["2020-07-10"] == 2.2


def test_a_filers_count_is_not_given_to_one_of_its_classes(mixed):
    assert mixed.ratios("7")["2020-07-10"] == 1.1
    assert "2020-07-10" not in mixed.ratios("6")


def test_a_ticker_that_belongs_to_another_cik_links_nothing(mixed):
    assert "2020-07-10" not in mixed.ratios("5")
    assert mixed["suspensions"][["firm_id", "in_index"]].to_numpy().tolist() == [["3", False], ["cik:99", False]]


def test_a_suspension_goes_to_the_tickers_holder_at_the_time_and_ends_with_the_resumption(mixed):
    (row,) = mixed["suspensions"].query("firm_id in ('3', '4')").itertuples()
    assert (row.firm_id, row.status, row.origin, row.evidence) == ("3", "confirmed", "filing", SUSPENDS)
    assert (row.end_date, row.link[-30:]) == (pd.Timestamp("2019-09-03"), "0000000073-19-000603-index.htm")


def test_a_suspension_without_firm_or_date_is_set_aside(mixed):
    assert mixed["suspension_cases"].query("reference.str.contains('undated')").reason.tolist() == ["unidentified"]


@pytest.mark.parametrize(("use_inferred", "words"), [(True, "counts inferred"), (False, "leaves out inferred")])
def test_the_report_says_whether_inferred_suspensions_count(mixed, use_inferred, words):
    with duckdb.connect() as warehouse:
        for name in ("suspensions", "dividend_growth_daily"):
            warehouse.register(name, mixed.tables[name])
        warehouse.execute(f"""
            CREATE TABLE suspension_rules AS SELECT {use_inferred} AS use_inferred;
            CREATE TABLE about AS SELECT false AS simulated;
            CREATE TABLE lineage AS SELECT *, table_name AS asset, 1 AS rows, NULL AS skipped
                FROM unnest(['suspensions', 'dividend_growth_daily']) AS built (table_name)
        """)
        rule, tiles, _, table = section.build(warehouse).blocks
    assert words in rule.text
    assert [count for _, count, _ in tiles.tiles] == ["2", "0"]
    assert list(table.frame.Evidence) == [SUSPENDS] * 2
    assert table.frame.Link.str.startswith("https://www.sec.gov/").all()


def test_later_filings_are_hidden_and_a_review_overrules_one(files, tmp_path):
    then = build(tmp_path, files | {"review.csv": "cik,date,decision\n99,2020-07-13,reject\n"}, date(2020, 7, 31))
    assert then["raw_filings"].date.max() == pd.Timestamp("2020-07-13")
    assert then["suspensions"].query("origin == 'filing'").firm_id.tolist() == ["3"]


def test_filings_do_not_narrow_a_sample_that_has_no_list_of_securities(tmp_path):
    paid = "".join(f"ACME,{on},1\n" for on in VENDOR_DAYS)
    files = {
        "dividends.csv": f"ticker,declaration_date,amount\n{paid}",
        "shares.csv": "ticker,date,shares\nACME,2018-01-02,1000\n",
        "filings.txt": submission(declares(1.2), "2020-07-10", 77, "ACME") + submission(declares(5), cik=78),
    }
    built = build(tmp_path, files)
    assert list(built.ratios("ACME").values()) == [1, 1, 1.2, 1]
    assert set(built["screened_payments"].security_id) == {"ACME"}


def test_alone_a_split_is_no_cut_and_a_merger_is_no_split(tmp_path):
    days = sorted([*VENDOR_DAYS, "2020-07-10"])
    counts = {"2018-11-01": 1000, "2020-02-03": 1000, "2020-05-04": 2000, "2020-08-03": 2000}
    splitter = [submission(declares(1 if on < "2020-04" else 0.5), on, 1) for on in days]
    acquirer = [submission(declares(1), on, 2) for on in days]
    files = {"filings.txt": "".join(splitter + acquirer), "1.json": company(1, counts), "2.json": company(2, counts)}
    built = build(tmp_path, files)
    assert built["splits"][["security_id", "ratio"]].to_numpy().tolist() == [["cik:1", 2]]
    assert list(built.ratios("cik:1").values()) == [1, 1, 1, 1]
    assert list(built.ratios("cik:2").values()) == [1, 1, 2, 2]


def alone(folder, *filings, counts=None, as_of=None):
    files = {"filings.txt": "".join(filings), "77.json": company(77, counts or {"2018-11-01": 1000})}
    return build(folder, files, as_of)


def kept(built):
    rows = built["screened_payments"].query("reason.isna()").sort_values("declaration_date")
    return [(f"{row.declaration_date:%F}", row.amount) for row in rows.itertuples()]


@pytest.mark.parametrize(
    ("filings", "counted"),
    [
        # A recap, a month before the next dividend.
        ([("01-10", 1, "01-24"), ("03-12", 1, None), ("04-09", 1, "04-24")], [0, 2]),
        ([("01-10", 1, "01-24"), ("03-12", 1, None), ("04-09", 1, None)], [0, 2]),
        # A recap of a dividend that was never filed, before the next and just before a raise.
        ([("03-12", 1, None), ("04-09", 1, "04-24")], [1]),
        ([("04-02", 1, None), ("04-09", 1.1, "04-24")], [1]),
        # The news, and then its dates.
        ([("04-06", 1, None), ("04-09", 1, "04-24")], [0]),
    ],
)
def test_a_recap_displaces_no_dividend(tmp_path, filings, counted):
    filed = [submission(declares(amount, record and f"2020-{record}"), f"2020-{on}") for on, amount, record in filings]
    assert kept(alone(tmp_path, *filed)) == [(f"2020-{filings[each][0]}", filings[each][1]) for each in counted]


def test_a_years_instalments_count_whole_on_their_day_and_once(tmp_path):
    def annual(year, amount, on="02-20"):
        days = ", ".join(f"{month} 1, {year}" for month in ("March", "June", "September", "December"))
        text = f"The Board declared an annual dividend of ${amount}, payable in four installments on {days}."
        return submission(text, f"{year}-{on}")

    built = alone(tmp_path, annual(2019, "2.00"), annual(2020, "2.20"), annual(2020, "2.20", "02-24"))
    matched = built["matched_dividends"].query("timing == 'announced'")
    assert kept(built) == [("2019-02-20", 0.5)] * 4 + [("2020-02-20", 0.55)] * 4
    assert matched[["dividends", "prior_dividends"]].to_numpy().tolist() == [pytest.approx([2200, 2000])]


def test_alone_a_raise_that_is_quoted_across_a_split_is_a_raise_at_once(tmp_path):
    both = "The Board declared a quarterly dividend of $1.00, or $0.10 after the split, to holders of record on {}."
    filings = [submission(declares(0.4), on) for on in VENDOR_DAYS[:5]]
    filings += [submission(both.format("April 24"), "2020-04-09"), submission(both.format("July 24"), "2020-07-10")]
    counts = {"2018-11-01": 1000, "2020-02-03": 1000, "2020-05-04": 10000}
    for as_of, ratios in ((date(2020, 4, 8), [1]), (date(2020, 4, 9), [1, 2.5]), (None, [1, 2.5, 2.5])):
        built = alone(tmp_path, *filings, counts=counts, as_of=as_of)
        assert list(built.ratios("cik:77").values()) == ratios
        assert built["splits"].ratio.tolist() == [10] * (len(ratios) > 1)


@pytest.mark.parametrize(("as_of", "seen"), [(date(2020, 3, 17), []), (date(2020, 3, 18), [("2020-03-18", 0.25)])])
def test_a_dividend_is_known_when_it_is_filed_and_not_when_the_board_met(tmp_path, as_of, seen):
    feed = feed_file("On March 16, 2020, the Board declared a dividend of $0.25 per share.")
    built = build(tmp_path, {"0000000077-20-000318.nc": feed, "old.txt": submission(declares(1), "2019-03-18")}, as_of)
    assert kept(built) == [("2019-03-18", 1), *seen]
    assert built["raw_filings"].board_date.dropna().tolist() == [pd.Timestamp("2020-03-16")] * len(seen)


def test_a_simulated_firm_files_most_of_its_dividends_or_none():
    market = simulate_market(DemoSettings(firms=60, first_year=2020))
    every, some = (
        pd.Series([each.cik for each in simulate_filings(market, habit_share=share) if " record " in each.submission])
        for share in (1, 0.5)
    )
    usual = every.value_counts().loc[lambda counts: counts > 10]
    shares = some.value_counts().reindex(usual.index, fill_value=0) / usual
    assert not shares.between(0.2, 0.6).any()
    assert 0.3 < (shares > 0.6).mean() < 0.7


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder, market = tmp_path_factory.mktemp("market"), simulate_market(DemoSettings(firms=120, first_year=2018))
    write_ciz(market, folder / "crsp")
    demo_filings.write(market, folder)
    write_edgar(market, folder / "alone")
    return market, index_from(folder, "crsp", "edgar"), index_from(folder, "alone")


def test_the_planted_suspensions_are_recovered_and_no_others(demo):
    market, tables, _ = demo
    planted = market.suspensions.merge(market.firms.query("security_type == 'common' and exchange != 'other'"))
    found = Built(tables)["suspensions"].query("in_index").merge(planted, on="ticker", how="outer")
    delay = (found.date_x - found.date_y).dt.days
    assert len(found) == len(planted) >= 10
    assert delay.notna().mean() >= 0.9
    assert delay[found.status == "confirmed"].between(0, 5).all()
    assert (found.status == "confirmed").mean() >= 0.7


def test_the_index_from_edgar_alone_tracks_the_one_from_crsp(demo):
    _, crsp, edgar = demo
    assert set(edgar["raw_announcements"]["source"].to_pylist()) == {"edgar"}
    for variant in ("announced", "with_suspensions"):
        expected, found = (growth(tables, variant, "Q") for tables in (crsp, edgar))
        assert list(found.index) == list(expected.index)
        assert found.corr(expected) >= 0.9


def test_each_dividend_from_edgar_alone_grows_as_it_does_in_crsp(demo):
    """What gap there is between the two indexes comes from the dividends that were never filed."""
    crsp, edgar = (
        Built(tables)["matched_dividends"].query("timing == 'announced'").sort_values("event_date")
        for tables in demo[1:]
    )
    pairs = pd.merge_asof(edgar, crsp, on="event_date", by="ticker", tolerance=pd.Timedelta(days=12))
    ratios = pairs.eval("dividends_x / prior_dividends_x / (dividends_y / prior_dividends_y)")
    assert len(edgar) >= 0.75 * len(crsp)
    assert ratios.between(0.95, 1.05).all()
