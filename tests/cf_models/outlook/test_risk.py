"""The chance of a cut, on worked firms in a simulated market."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit

from cf_models.outlook import firms, risk, watch
from cf_models.outlook.learning import Prior, learn_around
from cf_models.outlook.sums import Month
from tests.cases import day
from tests.sticky_market import learned, outlook_tables, sessions_of, sticky_market

pytestmark = pytest.mark.xdist_group("risk")

TODAY = "2019-06-28"
DAYS = pd.to_datetime(sessions_of("2012", "2019-12-31"), unit="D")
CALM = pd.Series(40 * np.exp(0.03 * np.sin(np.arange(len(DAYS)) / 9) + 0.005 * (-1) ** np.arange(len(DAYS))), DAYS)
LOOKALIKES = ["SPLIT", "SPUN_OFF", "BAD_TICK", "ADJUSTED", "MONTH_ENDS"]


def with_worked_firms(case):
    slide = 0.4 ** np.clip((DAYS - pd.Timestamp("2019-01-02")).days.to_numpy() / 170, 0, 1)
    is_later = DAYS >= "2019-05-15"
    closes = {
        "CALM": CALM,
        "SLIDES": CALM * slide,
        "SPLIT": CALM / (1 + 3 * is_later),
        "ADJUSTED": CALM / 4,
        "SPUN_OFF": CALM / (1 + 0.613 * is_later),
        "BAD_TICK": CALM / (1 + 4 * (DAYS == TODAY)),
        "MONTH_ENDS": CALM.groupby(DAYS.to_period("M")).tail(1),
        "STALE": CALM[:"2019-03-01"],
        "SILENT": CALM,
    }
    for ticker, prices in closes.items():
        for when, price in prices.items():
            case.price(ticker, when.date(), price)
    for ticker in ("CALM", "SLIDES", "SPUN_OFF", "BAD_TICK", "MONTH_ENDS", "STALE", "UNPRICED"):
        case.pay_every(ticker, "2012-01-10", 3, [0.3] * 32)
    case.pay_every("SPLIT", "2012-01-10", 3, [0.3] * 30 + [0.075] * 2).split("SPLIT", "2019-05-15", 4)
    case.pay_every("ADJUSTED", "2012-01-10", 3, [0.3] * 20 + [0.075] * 12).split("ADJUSTED", "2016-11-15", 4)
    case.split("SPUN_OFF", "2019-05-15", 1.613, may_be_spin_off=True)
    case.pay_every("FIFTH", "2012-01-10", 3, [0.5] * 20 + [0.4] * 12)
    case.pay_every("TENTH", "2012-01-10", 3, [0.5] * 20 + [0.45] * 12)
    case.pay_every("DIPS", "2012-01-10", 3, [0.5] * 18 + [0.2] + [0.5] * 13)
    case.pay_every("ANNUALIZES", "2012-01-10", 12, [2] * 5, frequency=1)
    case.pay_every("ANNUALIZES", "2017-01-10", 3, [0.5] * 12, frequency=4)
    case.pay_every("STOPS", "2012-01-10", 3, [0.5] * 20).suspend("STOPS", "2016-12-01")
    case.pay_every("SILENT", "2012-01-10", 3, [0.5] * 20)
    case.pay_every("BOUGHT", "2012-01-10", 3, [0.5] * 20).firm("BOUGHT", end_date=day("2016-12-01"))
    return case


@pytest.fixture(scope="module")
def tables():
    return outlook_tables(with_worked_firms(sticky_market(0, firms=100)).raw())


@pytest.fixture(scope="module")
def chances(tables):
    return learned(tables, "2019-12-31")


@pytest.fixture(scope="module")
def risks(chances):
    return watch.cut_risks(chances.risk, chances.last_day)


@pytest.fixture(scope="module")
def today(risks):
    return risks[risks.date == TODAY].set_index("ticker")


def test_a_sliding_price_raises_the_chance_and_says_why(today):
    slides, price = today.loc["SLIDES"], 0.4 * CALM[TODAY]

    assert slides.p_cut > 5 * today.p_cut["CALM"]
    assert slides.dividend_yield == pytest.approx(1.2 / price, abs=1e-6)
    assert slides.usual_yield == pytest.approx(0.03, abs=0.001)
    assert {slides.driver_1, slides.driver_2, slides.driver_3} == {
        f"Yield of {1.2 / price:.1%}",
        f"Yield {slides.dividend_yield / slides.usual_yield - 1:.0%} above its usual level",
        f"Price {slides.fall_from_high:.0%} below its year's high",
    }


@pytest.mark.parametrize("ticker", LOOKALIKES)
def test_no_fall_that_costs_the_holder_nothing_reads_as_distress(today, ticker):
    assert today.has_price[ticker]
    assert today.p_cut[ticker] == pytest.approx(today.p_cut["CALM"], rel=0.1)


def test_a_firm_with_a_stale_price_is_judged_as_one_with_none(today):
    assert not today.has_price[["STALE", "UNPRICED"]].any()
    assert today.p_cut["STALE"] == today.p_cut["UNPRICED"]
    assert today.loc["STALE", ["dividend_yield", "usual_yield", "volatility"]].isna().all()


def test_rows_are_for_payers_on_month_ends_and_the_last_day(chances):
    rows = watch.cut_risks(chances.risk, sessions_of("2019-07-17", "2019-07-17")[0])

    assert list(rows.date[rows.ticker == "CALM"].dt.strftime("%F"))[-3:] == ["2019-05-31", TODAY, "2019-07-17"]
    assert rows.date[rows.ticker == "STOPS"].max() == pd.Timestamp("2016-11-30")


def test_an_outcome_is_a_rate_a_fifth_lower_or_stopped_a_year_on(chances):
    came = watch.cut_outcomes(chances.risk, chances.last_day).set_index(["date", "security_id"]).loc["2016-03-31"]
    rates = {"FIFTH": 0.8, "TENTH": 0.9, "DIPS": 1, "ANNUALIZES": 1, "ADJUSTED": 1, "STOPS": 0, "SILENT": 0}

    assert dict(came.rate_ratio[list(rates)]) == rates
    assert set(came.index[came.was_cut]) & set(rates) == {"FIFTH", "STOPS", "SILENT"}
    assert "BOUGHT" not in came.index


def test_the_payments_of_the_year_share_out_the_same_chance(chances, tables, today):
    def payments(chances):
        return firms.next_payments(Month(chances, sessions_of(TODAY, TODAY))).set_index("ticker")

    priced, unpriced = payments(chances), payments(learned(tables | {"usable_prices": None}, "2019-12-31"))
    slides = priced.loc["SLIDES"]
    still_paying = 1 - slides.p_stop.cumsum().shift(fill_value=0)

    # The payments' chances hold the lesser cuts too.
    assert 1 - (1 - (slides.p_stop + slides.p_cut) / still_paying).prod() == pytest.approx(
        today.p_cut["SLIDES"], abs=0.005
    )
    assert slides.expected_amount.sum() < 0.95 * unpriced.loc["SLIDES"].expected_amount.sum()
    assert list(priced.loc["UNPRICED"].expected_amount) == pytest.approx(
        list(unpriced.loc["UNPRICED"].expected_amount), rel=0.005
    )


@pytest.mark.parametrize("frequency", [1, 4, 12])
@pytest.mark.parametrize("chance", [0.01, expit(-1.8), 0.6])
def test_spreading_a_chance_over_payments_keeps_its_total(chance, frequency):
    each = risk.by_payment(np.array(logit(chance)), np.arange(1, frequency + 1), np.array(frequency))

    assert 1 - (1 - each).prod() == pytest.approx(chance)
    assert frequency == 1 or (each[0] > 1.01 * each[-1]) == (chance > 0.5)


def test_later_prices_and_dividends_change_no_row(risks):
    case, last = with_worked_firms(sticky_market(0, firms=100)), day("2019-05-31")
    for rows in case.rows.values():
        rows[:] = [row for row in rows if (row.get("declaration_date") or row.get("date") or last) <= last]

    kept = watch.cut_risks(learned(outlook_tables(case.raw()), last).risk, sessions_of("2019-05-31", "2019-05-31")[0])

    pd.testing.assert_frame_equal(kept, risks[risks.date <= "2019-05-31"], check_exact=True)


def test_learning_leaves_a_fitted_prior_for_the_data_and_drifts_back_without_any():
    rng = np.random.default_rng(0)
    month, prior = rng.integers(0, 24, 20_000), Prior({"constant": (-4, 0.5)})
    came = rng.random(len(month)) < expit(-2)

    path = learn_around(prior, np.ones((len(month), 1)), came, month, 3000, 1 / 12)[:, 0]

    assert [path[0], path[24], path[-1]] == pytest.approx([-4, -2, -4], abs=0.1)
