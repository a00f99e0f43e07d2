"""A ticker changes hands only on the evidence of several fields, and no other issue passes for common stock."""

from datetime import date

import pandas as pd
import pyarrow.compute as pc
import pytest

from cf_resources.index import build_index
from cf_resources.tables.corrections import CORRECTIONS
from tests.cases import Built, Case

pytestmark = pytest.mark.xdist_group("identities")

LAST_DAY, FIRST_DAY = date(2018, 6, 14), date(2018, 6, 15)
PREFERREDS = ("OAKpB", "OAK-PB", "OAK.PR.B", "OAK^B", "OAK$B", "OAK PRB", "OAK-B", "OAK-L", "OAK.U", "OAKr", "OAK-WT")


def counted(case, ticker, count, start="2015-12-31", end="2022-12-31"):
    for day in pd.date_range(start, end, freq="QE").date:
        case.shares(ticker, day, count)
    return case


def traded(case, ticker, start, end="2022-12-31"):
    for day in pd.date_range(start, end, freq="W-WED").date:
        case.price(ticker, day, 80)


def listed_twice(case, ticker, earlier, later, count=1000, amount=1):
    case.firm(ticker, end_date=LAST_DAY, **earlier).firm(ticker, start_date=FIRST_DAY, **later)
    case.pay_every(ticker, "2016-01-12", 3, [1] * 10 + [amount] * 18)
    if count:
        counted(counted(case, ticker, 1000, end="2018-03-31"), ticker, count, start="2018-06-30")


def paused(case, ticker, amount=0.4, **listing):
    return (
        case.firm(ticker, **listing)
        .pay_every(ticker, "2016-01-12", 3, [1] * 6)
        .pay_every(ticker, "2021-02-16", 3, [amount] * 7)
    )


def build(case):
    return Built(
        build_index(case.raw(), marts=("identities", "exclusions", "matched_dividends", "dividend_actions", "doubts"))
    )


@pytest.fixture(scope="module")
def built():
    case = Case()
    traded(counted(case.pay_every("CALM", "2016-01-12", 3, [1] * 28), "CALM", 1000), "CALM", "2015-01-01")
    old, new = {"cik": "11", "name": "Alder"}, {"cik": "12", "name": "Birch"}
    listed_twice(case, "NEWCOUNT", old, new, count=1600)
    listed_twice(case, "NEWRATE", {"cik": "21"}, {"cik": "22"}, amount=0.3)
    listed_twice(case, "WASFUND", {"name": "Elm", "security_type": "fund"}, {"name": "Fir"})
    listed_twice(case, "HOLDING", {"cik": "31", "name": "Ash"}, {"cik": "32", "name": "Ash Holdings"})
    listed_twice(case, "CIKONLY", {"cik": "41"}, {"cik": "42"}, count=None)
    listed_twice(case, "MERGED", {"cik": "51", "name": "Yew"}, {"cik": "51", "name": "Yew Larch"}, 2400, 1.4)

    # With one listing, that of today's holder.
    traded(counted(paused(case, "IPO"), "IPO", 1000, start="2020-09-30"), "IPO", "2020-08-01")
    counted(paused(case, "RECOUNTED"), "RECOUNTED", 1000, start="2020-09-30")
    counted(paused(case, "FILER", cik="1810000"), "FILER", 1000, start="2020-09-30")
    counted(case.pay_every("FUND", "2016-12-12", 12, [0.02, 0.05, 0.03]), "FUND", 1000)
    case.pay_every("FUND", "2021-02-16", 3, [0.9] * 7)
    case.pay_every("NOGAP", "2016-01-12", 3, [1] * 10).pay_every("NOGAP", "2018-07-12", 3, [0.6] * 18)
    counted(counted(case, "NOGAP", 1000, end="2018-03-31"), "NOGAP", 300, start="2018-06-30")
    case.pay_every("OFFBEAT", "2016-01-12", 3, [1] * 10).pay_every("OFFBEAT", "2018-05-28", 3, [1.35] * 18)
    counted(counted(case, "OFFBEAT", 1000, end="2018-03-31"), "OFFBEAT", 2600, start="2018-06-30")

    traded(counted(paused(case, "RESUMED"), "RESUMED", 1000), "RESUMED", "2015-01-01")
    counted(counted(paused(case, "RESCUED", 0.02), "RESCUED", 1000, end="2019-12-31"), "RESCUED", 4000, "2020-03-31")
    traded(counted(paused(case, "REFILED", cik="1820000"), "REFILED", 1000), "REFILED", "2019-01-01")
    counted(paused(case, "UNSEEN", 1), "UNSEEN", 1000, start="2020-09-30")
    case.firm("MISLAID", end_date=LAST_DAY, **new | {"cik": "61"})
    case.firm("MISLAID", start_date=FIRST_DAY, end_date=date(2018, 7, 9), **old | {"cik": "62"})
    case.firm("MISLAID", start_date=date(2018, 7, 10), **new | {"cik": "61"})
    counted(case.pay_every("MISLAID", "2016-01-12", 3, [1] * 28), "MISLAID", 1000)
    for ticker, first in (("NORTH", "2016-01-12"), ("SOUTH", "2016-02-20")):
        case.firm(ticker, cik="71", firm_id="cik:71", name=ticker).pay_every(ticker, first, 3, [1] * 28)
        counted(case, ticker, 1000)
    case.firm("WAS", cik="91", firm_id="cik:91", end_date=LAST_DAY).pay_every("WAS", "2016-01-12", 3, [1] * 10)
    counted(case.firm("NOW", cik="91", firm_id="cik:91").pay_every("NOW", "2018-07-12", 3, [1] * 18), "NOW", 1000)
    case.firm("PEAKED", cik="81", name="Pine", end_date=LAST_DAY).pay_every("PEAKED", "2016-02-20", 3, [2] * 10)
    case.firm("BOUGHT", cik="81", name="Pine").pay_every("BOUGHT", "2016-01-12", 3, [1] * 10)
    counted(case.pay_every("BOUGHT", "2018-08-20", 3, [2] * 12), "BOUGHT", 1000)
    counted(case, "PEAKED", 1000, end="2018-03-31")
    for ticker, count, amount in (("BUYER", 2500, 1.3), ("SPLIT", 250, 4)):
        case.pay_every(ticker, "2016-01-12", 3, [1] * 10 + [amount] * 18)
        counted(counted(case, ticker, 1000, end="2018-03-31"), ticker, count, start="2018-06-30")

    for start, end in ((date(2001, 1, 2), LAST_DAY), (FIRST_DAY, None)):
        case.firm("GIVEN", security_id="77", start_date=start, end_date=end)
    return build(case)


def holders(built, symbol):
    return built["identities"].query("symbol == @symbol").sort_values("first_day")


def actions(built, security):
    return set(built["dividend_actions"].query("security_id == @security").action)


def doubted(built):
    return set(built["doubts"].query("reason == 'perhaps_another_firm'").ticker)


@pytest.mark.parametrize(
    ("symbol", "evidence"),
    [
        ("NEWCOUNT", "cik, name, share_count"),
        ("NEWRATE", "cik, dividend"),
        ("WASFUND", "name, type"),
        ("IPO", "silence, first_count, first_price"),
        ("FILER", "silence, first_count, cik"),
        ("RECOUNTED", "silence, first_count"),
        ("FUND", "silence, amount, rhythm"),
        ("NOGAP", "amount, share_count"),
        ("OFFBEAT", "amount, rhythm, share_count"),
    ],
)
def test_an_earlier_holder_is_another_security_and_the_new_one_initiates(built, symbol, evidence):
    earlier, later = holders(built, symbol).itertuples()

    assert (earlier.security_id, earlier.evidence) == (f"{symbol}@{earlier.last_day:%F}", evidence)
    assert (later.security_id, (later.first_day - earlier.last_day).days) == (symbol, 1)
    assert actions(built, symbol) == {"initiation"}
    assert set(built.ratios(symbol).values()) == {1}


def test_an_earlier_holder_that_no_list_describes_keeps_its_own_growth(built):
    earlier = holders(built, "NOGAP").iloc[0]

    assert earlier.identified_by == "rows"
    assert list(built.ratios(earlier.security_id).values()) == [1] * 6


@pytest.mark.parametrize(
    "symbol", ["HOLDING", "CIKONLY", "MERGED", "RESUMED", "RESCUED", "REFILED", "UNSEEN", "BUYER", "SPLIT", "MISLAID"]
)
def test_a_firm_that_goes_on_keeps_its_history(built, symbol):
    assert list(holders(built, symbol).security_id) == [symbol]
    assert "initiation" not in actions(built, symbol)


def test_a_buyer_that_takes_its_targets_ticker_keeps_its_own_history(built):
    assert list(holders(built, "BOUGHT").security_id) == ["BOUGHT@2018-06-14", "BOUGHT"]
    assert list(holders(built, "PEAKED").security_id) == ["BOUGHT"]
    assert list(built.ratios("BOUGHT").values()) == [1] * 18


def test_a_renamed_firm_is_one_security_of_one_firm(built):
    rows = built["securities"].query("ticker in ('WAS', 'NOW')")

    assert list(zip(rows.security_id, rows.firm_id, strict=True)) == [("NOW", "cik:91")] * 2


def test_a_cik_alone_does_not_make_two_firms_classes_of_one(built):
    assert [holders(built, symbol).firm_id.item() for symbol in ("NORTH", "SOUTH")] == ["NORTH", "SOUTH"]
    assert built["class_sharing"].empty


def test_one_field_alone_is_queued(built):
    assert doubted(built) >= {"CIKONLY", "UNSEEN"}
    assert not doubted(built) & {"CALM", "HOLDING", "RESUMED", "REFILED"}


def test_a_sources_own_identifier_has_one_row_for_as_long_as_it_keeps_the_ticker(built):
    (row,) = holders(built, "GIVEN").itertuples()

    assert (row.security_id, row.identified_by, row.first_day.year, row.last_day.year) == ("77", "source", 2001, 2099)


@pytest.fixture(scope="module")
def issues():
    case = Case()
    for ticker in ("OAK", "OAKB", "OAKL", "OAKPB", "OAKU", "OAKR", "GUM.B"):
        counted(case.firm(ticker, cik="5" if ticker == "OAK" else None), ticker, 1000)
    case.pay_every("OAK", "2016-01-12", 3, [1] * 8).pay_every("GUM.B", "2016-01-12", 3, [1] * 8)
    for ticker in (*PREFERREDS, "GUM-B"):
        case.pay_every(ticker, "2016-02-20", 3, [0.375] * 8)
    # As a careless list has it: the issuer's type, CIK and count.
    counted(case.firm("OAK-PC", cik="5").pay_every("OAK-PC", "2016-02-20", 3, [0.5] * 8), "OAK-PC", 1000)
    raw = case.raw()
    for name in ("raw_securities", "raw_shares"):
        raw[name] = raw[name].filter(
            [ticker not in (*PREFERREDS, "GUM-B") for ticker in raw[name]["ticker"].to_pylist()]
        )
    return Built(build_index(raw))


def test_no_other_issue_counts_as_anyones_common_stock(issues):
    counted_dividends = (
        issues["matched_dividends"].query("timing == 'announced'").groupby("security_id").dividends.sum()
    )

    assert counted_dividends.to_dict() == {"OAK": 4000, "GUM.B": 4000}
    assert set(issues.reasons("OAK-PC")) == {"not_us_common_stock"}


def test_keeping_the_first_dividend_after_a_break_undoes_it():
    case = counted(paused(Case(), "FILER", cik="1810000"), "FILER", 1000, start="2020-09-30")
    raw = case.raw()
    first = raw["raw_announcements"].slice(6, 1).to_pandas().assign(record="announcement", action="keep")
    kept = raw | {CORRECTIONS.name: CORRECTIONS.conform(first.reindex(columns=CORRECTIONS.column_names))}

    assert [len(build_index(each, marts=("identities",))["identities"]) for each in (raw, kept)] == [2, 1]


def test_a_break_that_may_hide_a_cut_is_queued(built):
    assert {"NEWRATE", "NOGAP"} <= doubted(built)
    assert "NEWCOUNT" not in doubted(built)


def test_a_dated_listing_or_an_old_cik_turns_a_break_into_a_doubt():
    case = Case()
    traded(counted(case.pay_every("CALM", "2016-01-12", 3, [1] * 28), "CALM", 1000), "CALM", "2015-01-01")
    case.firm("SHRANK", start_date=date(2001, 1, 2)).pay_every("SHRANK", "2016-01-12", 3, [1] * 10 + [0.6] * 18)
    counted(counted(case, "SHRANK", 1000, end="2018-03-31"), "SHRANK", 300, start="2018-06-30")
    traded(counted(paused(case, "RELISTED", 1, cik="4321"), "RELISTED", 1000, "2020-09-30"), "RELISTED", "2020-08-01")
    built = build(case)

    assert (actions(built, "SHRANK"), actions(built, "RELISTED")) == ({"cut"}, {"resumption"})
    assert doubted(built) == {"SHRANK", "RELISTED"}


def test_a_class_of_one_listed_firm_is_not_another_listed_firm():
    case = Case().firm("OAK").firm("OAKB").shares("OAKB", "2015-12-31", 5000)
    case.pay_every("OAK.B", "2016-01-12", 3, [1] * 8).pay_every("CALM", "2016-01-12", 3, [1] * 8)
    raw = case.raw()
    raw["raw_securities"] = raw["raw_securities"].filter(pc.field("ticker") != "OAK.B")

    assert Built(build_index(raw)).reasons("OAK.B") == ["not_a_listed_security"] * 8
