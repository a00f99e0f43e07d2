"""A stock dividend counts once however the vendor states it, and a spin-off that is listed as one never does."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from cf_resources.tables.raw import SPLITS
from tests.cases import Case

pytestmark = pytest.mark.xdist_group("stock_dividends")

DECLARED = pd.date_range("2016-01-20", periods=24, freq=pd.DateOffset(months=3))
MONTH_ENDS = pd.date_range("2015-12-31", "2022-12-31", freq="ME")
DAYS = {"once": ["2018-09-10"], "yearly": [f"{year}-09-10" for year in range(2016, 2022)]}
AMOUNTS = {"level": [0.37] * 24, "raised": [0.37 + 0.02 * ((quarter + 1) // 4) for quarter in range(24)]}
SHARES = 60e6
RATIOS = [1.02, 1.025, 1.03, 1.05, 1.1, 1.2, 1.25]
RESTATED = list(product(RATIOS, DAYS, AMOUNTS, [4, 6], ["reported", "restated"]))
AS_PAID = list(product(RATIOS, DAYS, AMOUNTS, [0, 70, 200]))
SPIN_OFFS = list(product([1.05, 1.1, 1.125, 1.2, 1.25, 1.5], AMOUNTS, [True, False]))


def grown(ratio, days, dates):
    return ratio ** np.searchsorted(pd.to_datetime(days), dates, side="right")


def firm(case, ticker, ratio, days, amounts, counts, may_be_spin_off=True):
    case.pay_every(ticker, DECLARED[0], 3, amounts)
    for end, count in zip(MONTH_ENDS, counts, strict=False):
        case.shares(ticker, end.date(), round(count))
    for day in days:
        case.split(ticker, day, ratio, may_be_spin_off=may_be_spin_off)
    return case


def name(*parts):
    return "_".join(str(part).replace(".", "") for part in parts).upper()


def true_dollars(ratio, days, amounts):
    return np.array(AMOUNTS[amounts]) * SHARES * grown(ratio, DAYS[days], DECLARED)


def misstated(built, firms):
    """The firms whose dollars are off by over a thousandth on any day."""
    events = built["event_matches"].query("timing == 'announced'").sort_values("date").groupby("security_id").dollars
    return [
        name(*parts)
        for parts in firms
        if list(events.get_group(name(*parts))) != pytest.approx(true_dollars(*parts[:3]), rel=1e-3)
    ]


def doubts(built, ticker):
    return set(built["doubts"].query("security_id == @ticker").reason)


def queued(case):
    return case.build(marts=["exclusions", "review_queue", "repairs"])


@pytest.fixture(scope="module")
def restated():
    case = Case()
    for ratio, days, amounts, decimals, counts in RESTATED:
        final = ratio ** len(DAYS[days])
        stated = (AMOUNTS[amounts] * grown(ratio, DAYS[days], DECLARED) / final).round(decimals)
        factors = grown(ratio, DAYS[days], MONTH_ENDS) if counts == "reported" else [final] * len(MONTH_ENDS)
        firm(case, name(ratio, days, amounts, decimals, counts), ratio, DAYS[days], stated, SHARES * np.array(factors))
    return queued(case)


@pytest.fixture(scope="module")
def as_paid():
    case = Case()
    for ratio, days, amounts, lag in AS_PAID:
        counts = SHARES * grown(ratio, DAYS[days], MONTH_ENDS - pd.Timedelta(days=lag))
        firm(case, name(ratio, days, amounts, lag), ratio, DAYS[days], AMOUNTS[amounts], counts)
    for ratio, amounts, is_feed in SPIN_OFFS:
        ticker, counts = name("SPUN", ratio, amounts, is_feed), [SHARES] * len(MONTH_ENDS)
        firm(case, ticker, ratio, DAYS["once"], AMOUNTS[amounts], counts, is_feed)
    yearly, counts = grown(1.05, DAYS["yearly"], DECLARED), SHARES * grown(1.05, DAYS["yearly"], MONTH_ENDS)
    firm(case, "LOWERED", 1.05, DAYS["yearly"], (0.37 / yearly).round(4), counts)
    firm(case, "COMPOUNDED", 1.05, DAYS["yearly"], (0.4 * yearly).round(4), counts)
    firm(case, "COUNTS_RESTATED", 1.05, DAYS["yearly"], AMOUNTS["level"], [counts[-1]] * len(counts))
    return queued(case)


def test_restated_amounts_count_a_stock_dividend_once(restated):
    assert misstated(restated, RESTATED) == []


def test_a_restated_amount_is_among_the_repairs(restated):
    rows = restated["repairs"].query("security_id == '105_ONCE_LEVEL_6_REPORTED'")

    assert list(zip(rows.reason, rows.used_value.round(5), strict=True)) == [("restated_for_split", 0.37)] * 11


def test_amounts_as_paid_stay_right_however_the_counts_lag(as_paid):
    assert misstated(as_paid, AS_PAID) == []


@pytest.mark.parametrize(("ticker", "growth"), [("LOWERED", 1), ("COMPOUNDED", 1.05**2), ("COUNTS_RESTATED", 1.05)])
def test_a_board_may_lower_or_raise_the_amount_by_just_the_ratio(as_paid, ticker, growth):
    assert list(as_paid.ratios(ticker).values()) == pytest.approx([growth] * 20, rel=1e-3)


def test_a_raise_of_just_the_ratio_is_queued_and_a_plain_stock_dividend_is_not(as_paid):
    assert "raised_or_restated" in doubts(as_paid, "COMPOUNDED")
    assert not doubts(as_paid, name(1.05, "yearly", "level", 0))


@pytest.mark.parametrize(("ratio", "amounts", "is_feed"), SPIN_OFFS)
def test_a_split_that_moves_neither_count_nor_amount_is_no_growth(as_paid, ratio, amounts, is_feed):
    ticker, paid = name("SPUN", ratio, amounts, is_feed), np.array(AMOUNTS[amounts])

    assert list(as_paid.ratios(ticker).values()) == pytest.approx(paid[4:] / paid[:-4], rel=1e-5)
    assert as_paid.reasons(ticker, "split") == ["spin_off"] * is_feed
    assert "split_or_spin_off" not in doubts(as_paid, ticker)


@pytest.mark.parametrize("ratio", [1.1, 1.5])
def test_it_is_ignored_and_queued_while_the_counts_cannot_tell(ratio):
    built = queued(firm(Case(), "A", ratio, DAYS["once"], [0.37] * 12, [SHARES] * 35))

    assert set(built.ratios("A").values()) == {1}
    assert list(built["review_queue"].reason) == ["split_or_spin_off"]


def test_with_no_earlier_count_it_stands_and_is_queued():
    case = firm(Case(), "A", 1.1, DAYS["once"], AMOUNTS["level"], []).shares("A", "2021-06-30", SHARES)
    built = queued(case)

    assert list(built["splits"].ratio) == [1.1]
    assert "split_or_spin_off" in doubts(built, "A")


@pytest.mark.parametrize(("listed", "divided_by"), [(4, 6), (6, 4)])
def test_the_amounts_may_be_divided_by_more_stock_dividends_than_are_listed_or_fewer(listed, divided_by):
    amounts = (0.37 / 1.04**divided_by * grown(1.04, DAYS["yearly"][:divided_by], DECLARED[:19])).round(6)
    counts = SHARES * grown(1.04, DAYS["yearly"], MONTH_ENDS[:56])
    built = firm(Case(), "A", 1.04, DAYS["yearly"][:listed], amounts, counts).build()

    assert list(built.ratios("A").values()) == pytest.approx([1.04] * 15, rel=1e-4)


@pytest.mark.parametrize("source", ["plain", "crsp_ciz"])
def test_amounts_that_were_never_round_show_their_restatement_by_their_steps(source):
    paid = 0.37123 * 1.0317 ** (np.arange(24) // 4)
    factors = grown(1.05, DAYS["yearly"], DECLARED)
    counts = SHARES * grown(1.05, DAYS["yearly"], MONTH_ENDS)
    case = firm(Case(), "AS_PAID", 1.05, DAYS["yearly"], paid.round(4), counts)
    firm(case, "RESTATED", 1.05, DAYS["yearly"], (paid * factors / 1.05**6).round(4), counts)
    for split in case.rows[SPLITS]:
        split["source"] = source
    built = case.build()

    for ticker in ("AS_PAID", "RESTATED"):
        assert list(built.ratios(ticker).values()) == pytest.approx([1.0317 * 1.05] * 20, rel=1e-3)


def test_a_sixth_decimal_that_ends_at_a_stock_dividend_is_a_restatement():
    amounts = [round(0.37123 / 1.1, 6)] * 11 + [0.39246] * 13
    built = firm(Case(), "A", 1.1, DAYS["once"], amounts, SHARES * grown(1.1, DAYS["once"], MONTH_ENDS)).build()

    assert built.ratios("A")["2018-10-20"] == pytest.approx(0.39246 / 0.37123 * 1.1, rel=1e-5)
