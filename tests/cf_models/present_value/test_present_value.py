from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag, solve_discrete_lyapunov
from scipy.optimize import minimize
from scipy.signal import fftconvolve, lfilter
from scipy.special import binom
from scipy.stats import multivariate_normal

from cf_models.errors import ModelError
from cf_models.long_memory import order_table
from cf_models.present_value import bootstrap
from cf_models.present_value.annual import annual_market, fittable_samples
from cf_models.present_value.fit import LOWER, SCALES, UPPER, Fit, Search, confirmed_models, fit_models, maximize
from cf_models.present_value.forecasts import in_sample, out_of_sample
from cf_models.present_value.identification import identified_covariances
from cf_models.present_value.likelihood import log_likelihood, profile
from cf_models.present_value.summary import parameter_table

RHO = 0.968
MEANS = np.array([0.06, np.log(RHO / (1 - RHO))])
AR1 = np.array([0.85, 0.4, 0.05, 0.03, 0.005, -0.004, 0.014])
ARFIMA = np.r_[0.6, 0.2, AR1[2:], 0.25, -0.3]
LITTLE_SHORT_MEMORY = np.array([0.3, 0.1, 0.05, 0.02, 0.01, -0.01, 0.08])
QUICK = Search(starts=3, truncation=200)


def weights(slope, order, lags):
    return lfilter([1], [1, -slope], binom(-order, np.arange(lags)) * (-1) ** np.arange(lags))


def shock_root(theta):
    """Rows: the shocks to expected returns, expected growth and dividends."""
    return np.array([theta[4:7], [theta[2], 0, 0], [0, theta[3], 0]])


def simulated(theta, years, seed, lags=200):
    """From the model's definition, sharing no code with the likelihood."""
    m, g, d = shock_root(theta) @ np.random.default_rng(seed).standard_normal((3, years + lags))
    of_m, of_g = (weights(slope, order, lags) for slope, order in zip(theta, [*theta[7:], 0, 0][:2], strict=False))

    def present(response):
        return [response[j:] @ RHO ** np.arange(lags - j) for j in range(lags)]

    growth = fftconvolve(g, of_g, "valid")[:-1] + d[lags:]
    ratio = (fftconvolve(g, present(of_g), "valid") - fftconvolve(m, present(of_m), "valid"))[1:]
    return np.column_stack([growth, ratio]) + MEANS


def as_years(observed):
    years = pd.DataFrame(observed, pd.date_range("1700-12-31", periods=len(observed), freq="YE"))
    years.columns = ["dividend_growth", "price_dividend"]
    ratio = np.exp(years.price_dividend)
    return years.assign(**{"return": (np.log((1 + ratio) / ratio.shift()) + years.dividend_growth).fillna(0.1)})


def dense_kalman(theta, observed, lags):
    """The log likelihood after the first year, and each year's forecast of the next year's growth and return.

    The state is the expected paths of returns and growth, last year's expected growth, and the dividend shock.
    """
    shift = np.eye(lags, k=1)
    transition = block_diag(shift, shift, np.zeros((2, 2)))
    transition[-2, lags] = 1
    loadings = np.zeros((2 * lags + 2, 3))
    loadings[:lags, 0], loadings[lags:-2, 1] = weights(theta[0], theta[7], lags), weights(theta[1], theta[8], lags)
    loadings[-1, 2] = 1
    noise = loadings @ shock_root(theta) @ shock_root(theta).T @ loadings.T
    discounts = RHO ** np.arange(lags)
    design = np.array([np.r_[np.zeros(2 * lags), 1, 1], np.r_[-discounts, discounts, 0, 0]])
    state, variance, terms, expected = np.zeros(len(noise)), solve_discrete_lyapunov(transition, noise), [], []
    for year in observed - MEANS:
        error, spread = year - design @ state, design @ variance @ design.T
        terms.append(multivariate_normal.logpdf(error, cov=spread))
        gain = variance @ design.T @ np.linalg.inv(spread)
        state, variance = state + gain @ error, variance - gain @ design @ variance
        expected.append((state[lags], state[0]))
        state, variance = transition @ state, transition @ variance @ transition.T + noise
    return sum(terms[1:]), np.array(expected)


def test_the_arfima_likelihood_at_order_zero_is_the_ar1_models():
    observed = simulated(AR1, 80, 0)

    assert log_likelihood(np.r_[AR1, 0, 0], MEANS, observed, RHO, 1000) == pytest.approx(
        log_likelihood(AR1, MEANS, observed, RHO, 1000), abs=1e-8
    )


@pytest.mark.parametrize("orders", [(0.25, -0.3), (-0.8, 0.45)])
def test_the_likelihood_and_the_expectations_are_a_dense_kalman_filters(orders):
    theta = np.r_[ARFIMA[:7], orders]
    observed = simulated(theta, 50, 1, lags=15)
    likelihood, expected = dense_kalman(theta, observed, 15)
    fit = Fit(observed, theta, MEANS, likelihood, 0.14, RHO, 15, 1)
    mean_return = 0.14 + MEANS[0] - (1 - RHO) * MEANS[1]

    assert log_likelihood(theta, MEANS, observed, RHO, 15) == pytest.approx(likelihood, abs=1e-8)
    assert fit.expectations().to_numpy() == pytest.approx(expected + np.array([MEANS[0], mean_return]))


def test_the_profiled_means_are_the_best_and_an_impossible_point_costs_dearly():
    observed = simulated(AR1, 60, 2)
    cost, *means = profile(AR1, observed, RHO, 200)
    nearby = [log_likelihood(AR1, means + step, observed, RHO, 200) for step in 1e-3 * np.r_[np.eye(2), -np.eye(2)]]

    assert log_likelihood(AR1, np.array(means), observed, RHO, 200) == pytest.approx(-cost)
    assert max(nearby) < -cost
    assert profile(np.zeros(7), observed, RHO, 200)[0] > 1e9


def test_known_orders_are_recovered_from_one_long_sample():
    """The slopes are negative, since a positive slope and a fractional order can mimic each other."""
    orders = np.array([0.3, 0.2])
    observed = simulated(np.r_[-0.5, -0.5, 0.05, 0.02, 0.01, -0.01, 0.12, orders], 400, 3)
    observed[:, 1] += MEANS[1] - observed[:, 1].mean()  # the fit takes rho from this mean
    table = parameter_table(fit_models(observed, QUICK)["arfima"], as_years(observed)).set_index("parameter")
    found = table.loc[["order_mu", "order_g"]]

    assert (np.abs(found.estimate - orders) < 2.5 * found.std_error).all()
    assert list(found.estimate) == pytest.approx(orders, abs=0.15)


@pytest.mark.parametrize("orders", [(0.3, -0.3), (-0.3, 0.3)])
def test_negative_orders_are_recovered_from_many_samples_together(orders):
    """One sample of a few centuries cannot tell a negative order from short memory."""
    samples = simulated(np.r_[LITTLE_SHORT_MEMORY, orders], 12_000, 3, lags=100).reshape(-1, 60, 2)

    def cost(point):
        return np.nan_to_num(-sum(log_likelihood(point * SCALES, MEANS, each, RHO, 100) for each in samples), nan=1e9)

    start, bounds = np.r_[LITTLE_SHORT_MEMORY, 0, 0] / SCALES, np.c_[LOWER, UPPER] / SCALES[:, None]
    best = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-7, "maxcor": 20})

    assert list((best.x * SCALES)[7:]) == pytest.approx(orders, abs=0.1)


def test_standard_errors_match_the_spread_of_estimates():
    samples = [simulated(AR1, 120, seed) for seed in range(50)]
    tables = [parameter_table(maximize(each, [AR1], QUICK), as_years(each)).set_index("parameter") for each in samples]
    found = pd.concat(tables).loc[["delta_0", "gamma_0", "delta_1"]].groupby("parameter")

    assert list(found.std_error.median() / found.estimate.std()) == pytest.approx([1, 1, 1], abs=0.3)
    assert dict(found.estimate.median()[["gamma_0", "delta_1"]]) == pytest.approx(
        {"gamma_0": 0.06, "delta_1": 0.85}, rel=0.07
    )


@pytest.mark.parametrize(
    ("slopes", "orders", "rank"), [((0.9, 0.3), (0, 0), 5), ((0.9, 0.3), (0.2, -0.3), 6), ((0, 0), (0.3, 0.3), 6)]
)
def test_long_memory_identifies_the_sixth_covariance(slopes, orders, rank):
    assert identified_covariances(slopes, orders, RHO) == rank


@pytest.fixture(scope="module")
def years():
    return as_years(simulated(AR1, 44, 4))


@pytest.fixture(scope="module")
def fits(years):
    return fit_models(years.to_numpy()[:, :2].copy(), QUICK)


def test_out_of_sample_forecasts_ignore_later_years(years):
    changed = years.copy()
    changed.iloc[-2:] += 0.2
    first, second = (out_of_sample(each, 39, QUICK).drop(columns="actual") for each in (years, changed))
    early = first.date < years.index[-2]

    assert early.sum() == 3 * 4
    pd.testing.assert_frame_equal(first[early], second[early], check_exact=True)
    assert (first.forecast != second.forecast)[~early].all()


def test_a_forecast_stands_beside_the_next_years_outcome(years, fits):
    rows = in_sample(fits, years).query("model == 'ar1' and target == 'dividend_growth'")

    assert list(rows.actual) == pytest.approx([*years.dividend_growth[1:], np.nan], nan_ok=True)
    assert set(rows.known_on) == {years.index[-1]}


def test_the_bootstrap_does_not_depend_on_how_it_is_cut(years, fits):
    null = fits["ar1"]
    ratios = bootstrap.replicate_ratios(null, QUICK, 1, range(3))
    orders = bootstrap.replicate_orders(null, 11, 1, range(40))
    table = bootstrap.summarize(-1.0, ratios, order_table(years[1:], 0.65).assign(estimate=9.0), orders)

    assert ratios[2] == bootstrap.replicate_ratios(null, QUICK, 1, range(2, 3))[0]
    assert orders["return", "shimotsu"][30:] == pytest.approx(
        bootstrap.replicate_orders(null, 11, 1, range(30, 40))["return", "shimotsu"]
    )
    assert ratios.min() > -1e-3
    assert dict(table.groupby("series").p_value.max()) == pytest.approx(
        {"both": 1, "dividend_growth": 1, "return": 1, "price_dividend": 1 / 41}
    )


def test_a_bootstrap_sample_gets_the_second_search_that_the_data_get(fits):
    lone = replace(QUICK, starts=1)
    samples = bootstrap.simulate(fits["ar1"], 1, range(2, 3))
    as_data, hurried = (
        [bootstrap.likelihood_ratio(search(sample, lone)) for sample in samples]
        for search in (confirmed_models, fit_models)
    )

    assert list(bootstrap.replicate_ratios(fits["ar1"], lone, 1, range(2, 3))) == as_data
    assert as_data != pytest.approx(hurried, abs=0.01)


def test_bootstrap_samples_have_the_models_dynamics(fits):
    null = replace(fits["ar1"], theta=AR1, means=MEANS, rho=RHO)
    samples = bootstrap.simulate(null, 1, range(3000))

    assert samples[:, 0] == pytest.approx(np.tile(null.observed[0], (3000, 1)))
    assert np.cov(samples[:, -1].T) == pytest.approx(np.cov(simulated(AR1, 100_000, 5).T), rel=0.1, abs=5e-4)


def test_the_search_finds_a_peak_where_a_low_order_undoes_a_high_slope():
    theta = np.array([0.6, 0.5, 0.035, 0.005, 0.06, -0.15, 0.0, -0.7, 0.15])
    observed = simulated(theta, 62, 6)
    from_the_truth = maximize(observed, [theta], QUICK)

    assert fit_models(observed, QUICK)["arfima"].log_likelihood > from_the_truth.log_likelihood - 0.01


def test_a_peak_that_one_start_found_is_searched_for_again():
    observed, lone = simulated(ARFIMA, 60, 1), replace(QUICK, starts=1)

    first, again = fit_models(observed, lone)["ar1"], confirmed_models(observed, lone)["ar1"]

    assert first.starts_at_best == 1 < again.starts_at_best
    assert again.log_likelihood > first.log_likelihood - 1e-6


def test_a_search_that_is_cut_short_is_refused(monkeypatch):
    def hurried(*arguments, options, **others):
        return minimize(*arguments, options=options | {"maxiter": 2}, **others)

    monkeypatch.setattr("cf_models.present_value.fit.minimize", hurried)

    with pytest.raises(ModelError, match="did not converge on 59 years"):
        maximize(simulated(AR1, 60, 2), [AR1], QUICK)


def test_a_correlation_has_no_standard_error_if_its_shock_may_be_nil():
    """Through a size of zero, the correlation changes sign at next to no cost in likelihood."""
    theta = np.array([0.9, 0.3, 0.1, 0.005, 0.002, -0.01, 0.0])
    observed = simulated(theta, 90, 4)
    fit = maximize(observed, [theta], QUICK)
    table = parameter_table(fit, as_years(observed)).set_index("parameter")
    flipped = profile(fit.theta * [1, 1, 1, -1, 1, 1, 1], observed, fit.rho, 200)[0]

    assert 2 * (fit.log_likelihood + flipped) < 3.84
    assert list(table.std_error[["corr_mu_d", "corr_mu_g", "sigma_d"]].isna()) == [True, False, False]


def test_short_or_constant_data_is_refused():
    with pytest.raises(ModelError, match="19 years"):
        fit_models(simulated(AR1, 20, 0), QUICK)
    with pytest.raises(ModelError, match="must both vary"):
        fit_models(np.ones((50, 2)), QUICK)


def test_dividends_earn_the_bill_rate_to_the_years_end_and_a_gap_breaks_the_sample():
    dates = pd.date_range("2000-01-31", "2009-12-31", freq="ME")
    months = pd.DataFrame({"price": 100.0, "risk_free": 0.01, "dividend": 1.0 * (dates.month == 10)}, dates)
    months.loc["2003-05-31"] = np.nan
    annual = annual_market(months)

    assert list(annual.index.year) == [2001, 2002, 2005, 2006, 2007, 2008, 2009]
    assert list(annual.iloc[0]) == pytest.approx([0, np.log(100 / 1.0201), np.log(1.010201)])
    assert [*map(str, fittable_samples(["full", "2002-2007", "2005-2008", "2007-2008"], annual))] == [
        "2006-2009",
        "2007-2008",
    ]
