"""A firm for each matching rule. They are built together, since each build costs a second."""

import numpy as np
import pytest

from tests.cases import Case

pytestmark = pytest.mark.xdist_group("matching")


@pytest.fixture(scope="module")
def built():
    case = Case()
    case.pay_every("QUARTERLY", "2019-02-12", 3, [1, 1, 1, 1, 1.1, 1.1, 1.2, 1.2])
    case.pay_every("MONTHLY", "2019-01-08", 1, [1 + month / 100 for month in range(24)])
    case.pay_every("SEMI", "2019-03-05", 6, [1, 2, 1.1, 2.4])
    case.pay_every("ANNUAL", "2019-06-04", 12, [4, 5])
    case.pay("DRIFT", "2019-03-28", 1).pay("DRIFT", "2019-06-27", 2).pay("DRIFT", "2020-04-02", 1.1)
    case.pay("EDGE", "2019-05-01", 1).pay("EDGE", "2020-06-15", 1.1)
    case.pay("BEYOND", "2019-05-01", 1).pay("BEYOND", "2020-06-16", 1.1)
    case.pay("TWICE", "2019-05-15", 1).pay("TWICE", "2020-04-06", 1.1).pay("TWICE", "2020-06-25", 1.2)
    case.pay("PARTS", "2019-11-21", 0.5).pay("PARTS", "2020-11-23", 0.39).pay("PARTS", "2020-11-23", 0.21)
    case.pay("REPEAT", "2019-08-06", 1).pay("REPEAT", "2020-08-06", 1.1).pay("REPEAT", "2020-08-06", 1.1)
    case.pay_every("SKIPS", "2018-02-13", 3, [1] * 4).pay_every("SKIPS", "2020-02-13", 3, [1] * 2)
    for declared, amount in (("2019-02-19", 0.5), ("2020-02-18", 0.55)):
        for ex in (21, 112, 203, 294):
            case.pay("FOUR", declared, amount, ex=ex)
    case.pay_every("BATCH", "2019-02-20", 3, [1] * 4)
    for ex in (14, 105, 196, 287):
        case.pay("BATCH", "2020-02-20", 1.05, ex=ex)
    case.pay_every("TO_ANNUAL", "2019-01-15", 3, [1] * 4, frequency=4).pay("TO_ANNUAL", "2020-01-15", 4.4, frequency=1)
    case.pay_every("TO_MONTHLY", "2018-10-16", 3, [0.3] * 5).pay_every("TO_MONTHLY", "2019-11-14", 1, [0.1] * 6)
    case.pay_every("UNCLEAR", "2019-01-17", 3, [1] * 4, frequency=4).pay("UNCLEAR", "2020-01-17", 0.4, frequency=1)
    case.pay_every("LATE", "2019-01-22", 3, [1] * 3).pay("LATE", "2020-01-22", 1)
    case.pay("LEAP", "2019-02-28", 1).pay("LEAP", "2020-02-29", 1.1)
    # The vendor dates November's dividend in January, so that February's seems to follow August's.
    case.pay_every("MISDATED", "2018-05-03", 3, [1, 1]).pay("MISDATED", "2018-01-01", 1, ex="2018-11-16")
    case.pay_every("MISDATED", "2019-02-15", 3, [1, 1, 1, 1, 0.6])
    # Two dividends of the year before lie in reach, and the one date that is nearer the wrong one is outweighed.
    case.pay("BY_EX_DATE", "2019-04-01", 1, ex="2019-04-15").pay("BY_EX_DATE", "2019-06-03", 2, ex="2019-07-15")
    case.pay("BY_EX_DATE", "2020-04-28", 2.2, ex="2020-06-24")
    case.pay("BY_DATE", "2019-04-01", 1, ex="2019-04-15").pay("BY_DATE", "2019-05-10", 2, ex="2019-07-15")
    case.pay("BY_DATE", "2020-05-11", 2.2, ex="2020-05-26")
    return case.build()


@pytest.mark.parametrize(
    ("firm", "ratios"),
    [
        ("QUARTERLY", [1.1, 1.1, 1.2, 1.2]),
        ("MONTHLY", [(1.12 + month / 100) / (1 + month / 100) for month in range(12)]),
        ("SEMI", [1.1, 1.2]),
        ("ANNUAL", [1.25]),
        ("DRIFT", [1.1]),
        ("EDGE", [1.1]),
        ("BEYOND", []),
        ("TWICE", [1.1]),
        ("BY_EX_DATE", [1.1]),
        ("BY_DATE", [1.1]),
        ("PARTS", [1.2]),
        ("REPEAT", [1.1]),
        ("SKIPS", []),
        ("FOUR", [1.1]),
        ("BATCH", [1.05]),
        ("TO_ANNUAL", [1.1]),
        ("TO_MONTHLY", [1, 1, 1]),
        ("UNCLEAR", []),
        ("LATE", [1]),
        ("LEAP", [1.1]),
        ("MISDATED", [1, 1, 0.6]),
    ],
)
def test_growth_is_against_the_same_period_a_year_earlier(built, firm, ratios):
    assert list(built.ratios(firm).values()) == pytest.approx(ratios, abs=1e-6)


@pytest.mark.parametrize(
    ("firm", "reasons"),
    [
        ("BEYOND", ["no_dividend_a_year_before"]),
        ("TWICE", ["prior_already_matched"]),
        ("REPEAT", ["repeat"]),
        ("SKIPS", ["no_dividend_a_year_before"] * 2),
        ("UNCLEAR", ["frequency_changed"]),
    ],
)
def test_what_is_not_matched_has_its_reason(built, firm, reasons):
    assert built.reasons(firm) == reasons


def test_a_day_is_the_ratio_of_summed_dollars_in_the_market_and_each_industry():
    case = Case().firm("BIG", sic=7372).shares("BIG", "2018-01-02", 9000).shares("BIG", "2020-01-02", 8100)
    case.pay("BIG", "2019-04-25", 1).pay("BIG", "2020-04-23", 1.2)
    case.pay("SMALL", "2019-04-18", 1).pay("SMALL", "2020-04-23", 0.5)
    case.pay("NEW", "2020-04-23", 50).pay("NEW", "2020-07-23", 50)
    case.price("BIG", "2020-03-31", 10).price("SMALL", "2020-04-22", 19)
    built = case.build()

    market = built.index().loc["2020-04-23"]
    assert list(built.index().index) == ["2020-04-23"]
    assert (market.n_firms, market.dividends, market.prior_dividends) == (2, 9720 + 500, 9000 + 1000)
    assert market.log_growth == pytest.approx(np.log(1.022))
    assert market.concentration == pytest.approx(0.9**2 + 0.1**2)
    assert built.index(scope="hitech").log_growth.item() == pytest.approx(np.log(1.08))
    assert built.index(scope="consumer").log_growth.item() == pytest.approx(np.log(0.5))
    assert built.index("cap_weighted").log_growth.item() == pytest.approx(np.log(0.81 * 1.08 + 0.19 * 0.5))
    assert built.index("paid").log_growth.to_dict() == pytest.approx({"2020-05-21": np.log(1.022)})
    moves = built["firm_contributions"].set_index("ticker").contribution
    assert moves.sum() == pytest.approx(np.log(1.022))
    assert moves["BIG"] / moves["SMALL"] == pytest.approx(720 / -500)


def test_weekends_and_holidays_count_on_the_next_trading_day_except_under_the_paper_preset():
    case = Case().pay("SUNDAY", "2013-06-21", 1).pay("SUNDAY", "2014-06-22", 1.15)
    case.pay("HOLIDAY", "2013-07-03", 1).pay("HOLIDAY", "2014-07-04", 1)

    assert list(case.build().index().index) == ["2014-06-23", "2014-07-07"]
    assert list(case.build(preset="paper").index().index) == ["2014-06-22", "2014-07-04"]
    assert list(case.build(as_of="2014-07-05").index().index) == ["2014-06-23"]
