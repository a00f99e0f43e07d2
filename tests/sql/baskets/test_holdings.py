"""What a list holds today, what it was worth, and why each holding is or is not covered."""

import pandas as pd
import pytest

from tests.cases import Case, day
from tests.holding_cases import Tables

pytestmark = pytest.mark.xdist_group("holdings")

TODAY, LISTED = "2021-06-30", "2020-06-30"


@pytest.fixture(scope="module")
def market():
    case = Case().pay_every("STEADY", "2016-01-15", 1, [1] * 66).pay_every("REIT", "2016-01-20", 3, [1] * 22)
    case.pay_every("SPLITS", "2016-01-20", 3, [2] * 19 + [0.5] * 3).split("SPLITS", "2020-09-15", 4)
    case.pay_every("SPINS", "2016-01-20", 3, [1] * 22).split("SPINS", "2020-09-15", 1.253, may_be_spin_off=True)
    case.firm("QUIET").split("QUIET", LISTED, 2).split("QUIET", "2021-01-15", 0.1).split("QUIET", "2021-09-15", 15)
    case.pay_every("STOPS", "2016-02-10", 3, [2] * 17).suspend("STOPS", "2020-03-16")
    case.pay_every("BOUGHT", "2016-01-12", 3, [1] * 21).firm("BOUGHT", end_date=day("2021-03-01"))
    case.pay_every("ENDS", "2016-01-12", 3, [1] * 16).pay("ONCE", "2016-05-02", 5, kind="special")
    case.pay_every("LATE", "2016-02-20", 3, [1] * 21).pay("SPECIALS", "2020-11-02", 5, kind="special")
    case.pay_every("EUROS", "2016-01-12", 3, [1] * 22, currency="EUR").pay_every("FUND", "2016-01-12", 3, [1] * 22)
    case.firm("FUND", security_type="fund").firm("REIT", security_type="reit").firm("UNPRICED")
    for ticker, close in (("STEADY", 200), ("SPLITS", 400), ("QUIET", 50), ("ONCE", 10)):
        case.price(ticker, LISTED, close)
    return Tables.of_case(case, TODAY)


def held(market, lines, on=LISTED):
    tables = market.holding(lines, on)
    return tables.read("basket_holdings").set_index("ticker"), tables.read("basket_coverage").iloc[0]


def each(column, **values):
    return [{"ticker": ticker, column: value} for ticker, value in values.items()]


STATUSES = {
    "STEADY": ("covered", "monthly"),
    "REIT": ("covered", "quarterly"),
    "LATE": ("covered", "overdue"),
    "STOPS": ("pays_nothing", "suspended its dividend on 2020-03-16"),
    "ONCE": ("pays_nothing", "no dividend since 2016-05-16"),
    "QUIET": ("pays_nothing", "If it does pay, they lack its rows"),
    "ENDS": ("unknown", "end on 2019-10-26"),
    "BOUGHT": ("unknown", "2021-03-01"),
    "SPECIALS": ("unknown", "no regular dividend"),
    "EUROS": ("unknown", "not in dollars"),
    "FUND": ("unknown", "a fund"),
    "NOBODY": ("unknown", "no security with this ticker"),
}


@pytest.fixture(scope="module")
def judged(market):
    return held(market, [{"ticker": ticker} for ticker in STATUSES])[0]


@pytest.mark.parametrize("ticker", STATUSES)
def test_each_holding_has_its_status_and_reason(judged, ticker):
    assert judged.status[ticker] == STATUSES[ticker][0]
    assert STATUSES[ticker][1] in judged.reason[ticker]


def test_silence_is_no_evidence_where_few_listed_firms_have_dividends():
    case = Case().pay_every("STEADY", "2018-01-15", 1, [1] * 42)
    for number in range(9):
        case.firm(f"QUIET{number}")

    holdings, _ = held(Tables.of_case(case, TODAY), [{"ticker": "QUIET0"}])

    assert holdings.status.item() == "unknown"


def test_quantities_follow_later_splits_but_not_spin_offs(market):
    holdings, _ = held(market, each("quantity", SPLITS=100, SPINS=100, QUIET=100))

    assert holdings.quantity.to_dict() == {"QUIET": 10, "SPINS": 100, "SPLITS": 400}
    assert holdings.market_value[["QUIET", "SPLITS"]].tolist() == [5000, 40_000]


def test_a_list_from_after_today_has_its_splits_undone(market):
    holdings, _ = held(market, each("quantity", SPLITS=100, QUIET=150), on="2021-12-31")

    assert holdings.quantity.to_dict() == {"QUIET": 10, "SPLITS": 100}


def test_lots_are_summed_and_only_those_in_force_count(market):
    sold, planned = {"end_date": day("2021-06-29")}, {"start_date": day("2021-07-01")}
    lots = [
        {"ticker": "STEADY", "quantity": count} | more for count, more in ((1, {}), (2, {}), (4, sold), (8, planned))
    ]

    assert held(market, lots)[0].quantity.item() == 3


def test_cash_and_derivatives_are_accounted_for(market):
    lines = [
        {"ticker": "STEADY", "quantity": 3, "price": 250},
        {"ticker": "STEADY", "kind": "cash", "name": "Sweep", "quantity": 50},
        {"kind": "cash", "market_value": 100},
        {"ticker": "CALL", "kind": "other", "quantity": 1, "price": 1, "market_value": 100},
    ]
    holdings, coverage = held(market, lines)

    assert holdings.market_value.to_dict() == {"(Sweep)": 50, "(cash)": 100, "CALL": 100, "STEADY": 750}
    assert coverage[["covered_share", "pays_nothing_share", "unknown_share"]].tolist() == [0.75, 0.15, 0.1]
    assert coverage[["n_covered", "n_pays_nothing", "n_unknown", "market_value"]].tolist() == [1, 2, 1, 1000]


def test_weights_value_what_the_home_cannot_price(market):
    lines = [{"ticker": "STEADY", "quantity": 30, "weight": 0.6}, {"ticker": "NOBODY", "quantity": 7, "weight": 0.4}]
    holdings, coverage = held(market, lines)

    assert holdings.valued_by.tolist() == ["weight", "close"]
    assert (coverage.market_value, coverage.unknown_share) == pytest.approx((10_000, 0.4))


def test_weights_alone_are_a_notional_million(market):
    holdings, coverage = held(market, each("weight", STEADY=0.2, SPLITS=0.2, REIT=0.1))

    assert (coverage.is_notional, coverage.market_value) == (True, 1e6)
    assert holdings.quantity[["STEADY", "SPLITS"]].tolist() == [2000, 4000]
    assert holdings.status["REIT"] == "unknown"


def test_a_holding_with_no_price_is_not_taken_to_be_worthless(market):
    _, coverage = held(market, each("quantity", STEADY=1, NOBODY=1000))

    assert (coverage.weighed_by, coverage.unknown_share) == ("count", 0.5)
    assert pd.isna(coverage.market_value)


def test_a_short_position_counts_by_its_size(market):
    holdings, coverage = held(market, each("quantity", STEADY=-1, QUIET=4))

    assert holdings.weight.tolist() == [0.5, -0.5]
    assert (coverage.covered_share, coverage.market_value) == (0.5, 0)


def test_tickers_alone_count_alike(judged):
    assert judged.quantity.isna().all()
    assert judged.weight.tolist() == pytest.approx([1 / len(STATUSES)] * len(STATUSES))
