"""The likeliest amounts and the size of raises, on worked firms in a simulated market."""

import numpy as np
import pandas as pd
import pytest

from cf_assets.groups.outlook.inputs import per_share_on
from cf_assets.groups.outlook.report.scores import amount_scores
from cf_models.outlook import firms
from cf_models.outlook.splits import split_factors
from cf_models.outlook.sums import Month
from tests.cases import Case
from tests.sticky_market import learned, outlook_tables, sessions_of, sticky_market

pytestmark = pytest.mark.xdist_group("amounts")

TODAY = pd.Timestamp("2019-06-28")
YEARS = np.arange(8)
# Each firm's amount in eight years, and the one that should follow.
HABITS = {
    "CENT": (0.40 + 0.01 * YEARS, 0.48),
    "HALF_CENT": (0.205 + 0.015 * YEARS, 0.325),
    "ANNUAL_RATE": ((1.03 + 0.07 * YEARS) / 4, 0.3975),
    "NICKELS": (0.5 + 0.05 * YEARS, 0.9),
    "TENTH": ([1, 1.1, 1.21, 1.33, 1.46, 1.61, 1.77, 1.95], 2.15),
    "TOKEN": (0.001 + 0.001 * YEARS, 0.009),
}


def each_quarter(amounts):
    """Raised each October, so that the next payment repeats and the one after is due a raise."""
    return np.repeat(np.round(amounts, 6), 4)[:31]


def market():
    case = sticky_market(0, firms=40, first_year=2010, years=10)
    for ticker, (amounts, _) in HABITS.items():
        case.pay_every(ticker, "2011-10-10", 3, each_quarter(amounts))
    case.pay_every("ADJUSTED", "2011-10-10", 3, each_quarter((0.3 + 0.02 * YEARS) / 7))
    case.pay_every("SPLIT", "2011-10-10", 3, each_quarter(np.r_[0.6 + 0.04 * YEARS[:6], 0.42, 0.44]))
    case.pay_every("JUST_SPLIT", "2011-10-10", 3, each_quarter(0.5 + 0.05 * YEARS))
    case.split("SPLIT", "2017-09-15", 2).split("JUST_SPLIT", "2019-06-14", 4)
    case.pay_every("MONTHLY", "2011-10-05", 1, np.repeat(0.1 + 0.005 * YEARS, 12)[:93].round(3))
    case.pay_every("EVERY_TIME", "2011-10-10", 3, (0.3 + 0.005 * np.arange(31)).round(3))
    case.pay_every("VARIABLE", "2011-10-10", 3, ([0.3, 0.3, 0.47, 0.3] * 8)[:31])
    return case.pay_every("NEW", "2019-04-10", 3, [0.0833])


@pytest.fixture(scope="module")
def tables():
    return outlook_tables(market().raw())


@pytest.fixture(scope="module")
def chances(tables):
    return learned(tables, "2019-12-31")


@pytest.fixture(scope="module")
def payments(tables, chances):
    month, splits = Month(chances, sessions_of(TODAY, TODAY)), tables["splits"]
    return per_share_on(TODAY, firms.next_payments(month, split_factors(TODAY, splits)), splits).set_index("ticker")


@pytest.mark.parametrize("ticker", HABITS)
def test_a_raise_is_in_the_firms_own_steps_to_the_last_digit(payments, ticker):
    amounts, raised = HABITS[ticker]

    assert list(payments.amount[ticker]) == [round(amounts[-1], 6), raised, raised, raised]


def test_a_raise_is_on_the_grid_of_the_days_share(payments):
    repeated, raised = payments.amount["JUST_SPLIT"].iloc[:2]

    assert list(payments.amount["SPLIT"]) == [0.44, 0.46, 0.46, 0.46]
    assert repeated == 0.2125
    assert raised in (0.22, 0.23)


def test_amounts_on_no_grid_keep_their_step(payments):
    assert list(payments.amount["ADJUSTED"]) == [0.062857, 0.0657, 0.0657, 0.0657]


def test_other_rhythms_and_payers_have_amounts_of_their_own(payments):
    assert list(payments.amount["MONTHLY"]) == [0.135] * 3 + [0.14] * 9
    assert list(payments.amount["EVERY_TIME"]) == [0.455, 0.46, 0.465, 0.47]
    assert list(payments.amount["VARIABLE"]) == [0.3] * 4
    assert payments.amount["NEW"].iloc[0] == 0.0833


def test_a_panel_with_no_raise_repeats_its_amounts():
    chances = learned(outlook_tables(Case().pay_every("A", "2017-01-10", 3, [0.07] * 10).raw()), TODAY)

    assert set(firms.past_forecasts(chances, 0).amount) == {0.07}


def test_the_expected_raise_of_a_large_payer_follows_its_habit_among_small_ones_that_leap():
    case, rng = Case(), np.random.default_rng(0)
    for number in range(40):
        rises = np.where(rng.random(8) < 0.2, 0.6, rng.uniform(0.03, 0.25))
        case.pay_every(f"S{number}", "2011-10-10", 3, each_quarter(np.cumprod(1 + rises) / 10))
    habits = pd.Series({f"L{percent}": percent / 100 for percent in range(3, 13)})
    for ticker, rise in habits.items():
        case.pay_every(ticker, "2011-10-10", 3, each_quarter((1 + rise) ** YEARS)).shares(ticker, "2011-01-03", 1e7)
    chances = learned(outlook_tables(case.raw()), TODAY)
    due = firms.next_payments(Month(chances, sessions_of(TODAY, TODAY))).query("payment == 2").set_index("ticker")
    said = due.expected_amount[habits.index] / (1 + habits) ** 7 - 1

    assert said.mean() == pytest.approx(habits.mean(), abs=0.01)
    assert said.is_monotonic_increasing
    assert said.iloc[-1] > 2 * said.iloc[0]


def test_past_amounts_are_for_the_share_of_their_day_and_scored_as_exact(chances):
    made = firms.past_forecasts(chances, sessions_of("2015", "2016")[0])
    security = chances.panel.rows.groupby("ticker").security_id.first()
    across = made[(made.security_id == security["SPLIT"]) & (made.date.dt.strftime("%Y-%m") == "2017-07")]
    scores = amount_scores(made[made.security_id == security["CENT"]].iloc[:16]).set_index("Forecast")

    assert across[["last_amount", "amount", "actual_amount"]].to_numpy().tolist() == [[0.8, 0.84, 0.84]]
    assert list(scores["Exact"]) == [1, 0, 0.75]
    assert list(scores["Exact, of raises"]) == [1, 0, 0]
    assert "Exact" not in amount_scores(made.drop(columns=["last_amount", "amount", "actual_amount"]))


def test_deleting_later_dividends_changes_no_forecast(tables, chances):
    last = pd.Timestamp("2016-11-15")
    dividends, states = tables["regular_dividends"], tables["payer_states"]
    known = {"regular_dividends": dividends[dividends.known_on <= last], "payer_states": states[states.date <= last]}

    then, now = (firms.past_forecasts(each, 0) for each in (learned(known, last), chances))
    both = then.merge(now, on=["security_id", "date"])

    assert (both.change_x > 0).sum() > 100
    assert list(both.amount_x) == list(both.amount_y)
    assert list(both.expected_change_x) == pytest.approx(list(both.expected_change_y), abs=1e-10)
