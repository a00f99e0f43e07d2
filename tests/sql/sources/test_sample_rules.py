"""Which rows count: the universe, dirty rows, specials, and several sources at once."""

from datetime import date

import pytest

from tests.cases import Case

pytestmark = pytest.mark.xdist_group("sample_rules")

STEADY = [0.5] * 6


@pytest.fixture(scope="module")
def case():
    case = Case()
    for kind in ("reit", "fund", "adr", "other"):
        case.firm(kind, security_type=kind).pay(kind, "2019-03-05", 1)
    case.firm("OTC", exchange="other").pay("OTC", "2019-03-05", 1)
    case.firm("DELISTED", start_date=date(2010, 1, 4), end_date=date(2018, 1, 2)).pay("DELISTED", "2019-03-05", 1)
    case.pay("DIRTY", "2019-01-08", 0).pay("DIRTY", "2019-02-05", 1, currency="CAD")
    case.pay("DIRTY", "2019-03-05", 1, kind="other").pay("DIRTY", "2019-04-09", 1, ex=-3)
    case.pay("DIRTY", "2019-07-09", 1, declaration_date=None)
    case.pay("NO_SHARES", "2019-03-05", 1).shares("NO_SHARES", "2019-01-02", 0)
    case.pay_every("FLAGGED", "2019-01-15", 3, STEADY).pay("FLAGGED", "2020-04-15", 3, kind="special")
    case.pay_every("DUE_LATER", "2019-01-15", 3, [0.5] * 10).pay("DUE_LATER", "2020-04-15", 3, ex=50, kind="special")

    def unflagged(ticker, amounts):
        return case.pay_every(ticker, "2019-01-15", 3, amounts, kind="unflagged")

    unflagged("HUNDRED", [0.5] * 5 + [100, 0.5])
    unflagged("TOKEN", [0.01] * 4 + [0.05] * 2)
    unflagged("TOKEN_WINDFALL", [0.01] * 4 + [100, 0.01])
    unflagged("DOUBLES", [0.5] * 4 + [1, 1])
    unflagged("NEW_LEVEL", [0.5] * 4 + [2, 2])
    unflagged("CUT", [0.5] * 4 + [0.01, 0.01])
    unflagged("BESIDE", STEADY).pay("BESIDE", "2020-04-15", 0.2, kind="unflagged")
    unflagged("TWIN", STEADY).pay("TWIN", "2020-04-15", 0.5, kind="regular")
    unflagged("EXTRA", STEADY).pay("EXTRA", "2020-02-10", 1, kind="unflagged")
    unflagged("FIRST", [100, 0.5, 0.5, 0.5, 0.5, 0.5])
    unflagged("HALVES", [0.6] * 4).pay("HALVES", "2020-01-15", 0.39, kind="unflagged")
    case.pay("HALVES", "2020-01-15", 0.21, kind="unflagged")
    return case


@pytest.fixture(scope="module")
def built(case):
    return case.build()


@pytest.mark.parametrize(
    ("firm", "reasons"),
    [
        ("reit", "reit"),
        ("fund", "fund"),
        ("adr", "adr"),
        ("other", "not_us_common_stock"),
        ("OTC", "other_exchange"),
        ("DELISTED", "not_a_listed_security"),
        ("NO_SHARES", "no_share_count"),
        ("DIRTY", "no_positive_amount not_in_dollars not_a_cash_dividend declared_after_ex_date no_declaration_date"),
    ],
)
def test_rows_outside_the_sample_are_listed_with_their_reason(built, firm, reasons):
    assert built.reasons(firm) == reasons.split()


@pytest.mark.parametrize(
    ("firm", "ratios", "specials"),
    [
        ("FLAGGED", [1, 1], 1),
        ("HUNDRED", [1, 1], 1),
        ("TOKEN", [5, 5], 0),
        ("TOKEN_WINDFALL", [1], 1),
        ("DOUBLES", [2, 2], 0),
        ("NEW_LEVEL", [4], 1),
        ("CUT", [0.02, 0.02], 0),
        ("BESIDE", [1, 1], 1),
        ("TWIN", [1, 1], 1),
        ("EXTRA", [1, 1], 1),
        ("FIRST", [1], 1),
        ("HALVES", [1], 0),
    ],
)
def test_specials_are_no_growth_and_real_changes_are(built, firm, ratios, specials):
    assert list(built.ratios(firm).values()) == pytest.approx(ratios)
    assert sum("special" in reason for reason in built.reasons(firm)) == specials


def test_the_paper_preset_keeps_specials(case):
    built = case.build(preset="paper")

    assert built.ratios("FLAGGED") == {"2020-01-15": 1, "2020-04-15": 7}
    # A special with its own ex-date is no second period.
    assert list(built.ratios("DUE_LATER").values()) == pytest.approx([1, 7, 1, 1, 1, 1 / 7], abs=1e-6)


def two_sources():
    crsp = {"source": "crsp_ciz", "file": "crsp.csv"}
    feed = {"source": "polygon", "file": "feed.csv", "kind": "unflagged"}
    case = Case()
    # One ticker, held by one firm until 2015 and by another from 2016.
    case.firm("T", security_id="1", start_date=date(2000, 1, 3), end_date=date(2015, 6, 30), **crsp)
    case.firm("T", security_id="2", start_date=date(2016, 1, 4), end_date=date(2019, 12, 31), **crsp)
    case.firm("OLD", security_id="3", start_date=date(2000, 1, 3), end_date=date(2019, 12, 31), **crsp)
    case.shares("T", "2018-01-02", 1000, security_id="2", **crsp)
    case.shares(None, "2018-01-02", 500, security_id="3", **crsp)
    case.pay_every(None, "2018-08-14", 3, [1] * 6, security_id="2", **crsp)
    case.pay_every("T", "2019-08-14", 3, [1.5, 1.5, 1.1], **feed)
    case.pay_every(None, "2018-09-11", 12, [2, 2.2], security_id="3", **crsp)
    return case.pay_every("RENAMED", "2018-09-11", 12, [2, 2.2], **feed)


def test_a_feed_continues_crsp_and_no_dividend_counts_twice():
    built = two_sources().build()

    assert built.ratios("2") == {"2019-08-14": 1, "2019-11-14": 1, "2020-02-14": 1.1}
    assert built.reasons("2") == built.reasons("RENAMED") == ["superseded"] * 2
    assert set(built.index().n_firms) == {1}


def test_precedence_is_a_setting():
    built = two_sources().build(index={"precedence": ["polygon", "crsp_ciz"]})

    assert list(built.ratios("2").values()) == [1.5, 1.5, 1.1]
    assert set(built.index().n_firms) == {1}


def test_within_a_source_the_last_file_corrects_earlier_ones():
    case = Case().pay_every("A", "2019-03-05", 12, [1, 9], file="2020-03-05.csv")
    built = case.pay("A", "2020-03-05", 1.1, file="2020-03-06.csv").build()

    assert built.ratios("A") == {"2020-03-05": 1.1}
