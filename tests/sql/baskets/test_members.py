"""From a list's lines to securities, and from those to each scope's members."""

import pytest

from cf_resources.index import build_index
from cf_resources.tables.raw import SECURITIES
from tests.cases import Built, Case, day
from tests.scope_cases import codes, stock, with_lists

pytestmark = pytest.mark.xdist_group("members")

ALWAYS = ("1900-01-01", "2099-12-31")


@pytest.fixture(scope="module")
def built():
    case, until, since = Case(), day("2020-06-14"), day("2020-06-15")
    for ticker in ("BRK.B", "BAC", "BCPC", "DD.B", "DDB", "CCB"):
        case.pay_every(ticker, "2019-01-15", 3, [2 if ticker == "DDB" else 1] * 6)
    case.firm("BACpL", security_type="other").firm("BCpC", security_type="other").firm("QUIET", sic=None)
    case.firm("OLD", security_id="1", end_date=until, sic=6020).firm("NEW", security_id="1", start_date=since, sic=7372)
    case.firm("TAKEN", security_id="2", end_date=until).firm("TAKEN", security_id="3", start_date=since)
    case.firm("GONE", security_id="4", end_date=until).firm("LATE", security_id="5", start_date=since)
    for number, share_class, count in (("6", "A", 10), ("7", "B", 900)):
        case.firm("BF", security_id=number, share_class=share_class).shares(
            None, "2019-01-02", count, security_id=number
        )
    return case.firm("O", security_type="reit", sic=6798).build()


def linked(built, lines, on="2021-06-30"):
    rows = with_lists(built, {"mine": lines}, on)["linked_lines"]
    return rows.security_id.fillna("?").tolist()


def spans(built, lines):
    rows = with_lists(built, {"mine": lines})["scope_members"]
    found = {}
    for row in rows.itertuples():
        found.setdefault((row.scope, row.security_id), []).append((f"{row.start_date:%F}", f"{row.end_date:%F}"))
    return found


def test_spellings_of_a_class_agree(built):
    assert set(linked(built, ["BRKB", "BRK.B", "BRK/B", "BRK-B", "BRK B", "brk.b", " brkb"])) == {"BRK.B"}
    assert linked(built, ["CC.B", "DDB", "DD-B", "BF.A", "BFB", "BF"]) == ["CCB", "DDB", "DD.B", "6", "7", "7"]


def test_a_preferred_is_never_common_stock(built):
    assert set(linked(built, ["BACpL", "BAC.PRL", "BAC-PL", "BAC PR L", "bac/prl", "BAC$L"])) == {"BACpL"}
    assert (
        linked(built, ["BCPC", "bcpc", "BCpC", "BC-PC", "BAC-PK", "BACPL"]) == ["BCPC"] * 2 + ["BCpC"] * 2 + ["?"] * 2
    )


def test_a_ticker_is_that_of_the_lists_day_or_else_of_today(built):
    tickers = ["TAKEN", "OLD", "NEW", "LATE", "GONE", "4", "QUIET"]
    assert linked(built, tickers, "2019-06-28") == ["2", "1", "1", "5", "4", "4", "QUIET"]
    assert linked(built, tickers, "2021-06-30") == ["3", "1", "1", "5", "?", "4", "QUIET"]


def test_a_lines_own_dates_come_before_the_lists(built):
    assert linked(built, [stock("TAKEN", start="2019-01-01"), stock("GONE", end="2019-12-31")]) == ["2", "4"]


def test_only_an_unknown_stock_has_a_reason(built):
    rows = with_lists(built, {"mine": ["BAC", "GONE", "NOPE", {"kind": "cash", "ticker": "BAC"}]})["linked_lines"]
    assert rows.security_id.notna().tolist() == [True, False, False, False]
    assert rows.reason.notna().tolist() == [False, True, True, False]
    assert "2020-06-14" in rows.reason[1]


def test_the_dividends_serve_where_no_securities_are_listed():
    case = Case().pay_every("BRK-B", "2019-01-15", 3, [1] * 6)
    case.pay_every("WAS", "2019-01-15", 3, [1] * 2, security_id="9").pay_every(
        "IS", "2019-07-15", 3, [1] * 4, security_id="9"
    )
    built = Built(build_index(case.raw() | {SECURITIES.name: SECURITIES.arrow_schema.empty_table()}))
    assert linked(built, ["brkb", "WAS", "IS", "9", "NOPE"]) == ["BRK-B", "9", "9", "9", "?"]


def test_spans_that_overlap_or_touch_are_one(built):
    lines = [
        stock("BAC", "low", "2019-01-01", "2019-12-31"),
        stock("BAC", "low", "2019-03-01", "2019-04-30"),
        stock("BAC", "high", "2020-01-01", "2020-12-31"),
        stock("BAC", "low", "2021-06-01"),
        *["O", "O", "NOPE"],
    ]
    assert spans(built, lines) == {
        ("mine", "BAC"): [("2019-01-01", "2020-12-31"), ("2021-06-01", "2099-12-31")],
        ("mine", "O"): [ALWAYS],
        ("mine/high", "BAC"): [("2020-01-01", "2020-12-31")],
        ("mine/low", "BAC"): [("2019-01-01", "2019-12-31"), ("2021-06-01", "2099-12-31")],
    }


def test_codes_follow_a_firm_and_one_with_none_is_unclassified(built):
    found = spans(built, [codes("food", 2000, 2099), codes("money", 6000, 6999), codes("rest", 7000, 9999)])
    assert {key: value for key, value in found.items() if key[0] in ("mine/money", "mine/rest")} == {
        ("mine/money", "1"): [("1900-01-01", "2020-06-14")],
        ("mine/money", "O"): [ALWAYS],
        ("mine/rest", "1"): [("2020-06-15", "2099-12-31")],
        ("mine/rest", "QUIET"): [ALWAYS],
    }
    assert found["mine", "1"] == [ALWAYS]
    assert ("mine/food", "BAC") in found and ("mine/food", "BACpL") not in found
