import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from cf_models.components import PST_TABLE_1, Covariates, simulate_components
from cf_models.components.filter import filter_components
from cf_models.errors import ModelError
from cf_models.forecasts import forecast_growth


def simulated(days, seed=0):
    rng = np.random.default_rng(seed)
    covariates = Covariates(jump={"n": rng.integers(1, 40, days)})
    series = simulate_components(PST_TABLE_1, days, rng, covariates)
    return series.assign(y=series.y.mask(rng.random(days) < 0.2)), covariates


def test_without_jumps_or_changing_volatility_it_is_the_kalman_filter():
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    truth = {"mu_d": 0.05, "phi_mu": 0.9, "sigma_mu": 0.02, "mu_h": -5.0}
    y = simulate_components(truth, 200, np.random.default_rng(1)).y.to_numpy().copy()
    y[[0, 50, 51]] = np.nan
    exact = SARIMAX(y - 0.05, order=(1, 0, 0), measurement_error=True).filter([0.9, np.exp(-5), 0.02**2])

    found = filter_components(y, pd.DataFrame([truth]), particles=4)

    np.testing.assert_allclose(found.mu, 0.05 + exact.filtered_state[0], atol=1e-6)
    np.testing.assert_allclose(found.mu_sd**2, exact.filtered_state_cov[0, 0], rtol=1e-4)
    assert found.log_score.sum() == pytest.approx(exact.llf, abs=1e-3)


def test_one_day_agrees_with_quadrature():
    truth = {"mu_d": 0.0, "mu_h": -3.0, "phi_h": 0.0, "sigma_h": 1.0, "sigma_xi": 1.5, "lambda_1": -1.5, "gamma_z": 0.5}
    chance = stats.norm.cdf(-1.5)

    def density(extra):
        def given(h):
            return stats.norm.pdf(0.9, 0, np.sqrt(np.exp(h + 0.5 * 0.8) + extra)) * stats.norm.pdf(h, -3, 1)

        return integrate.quad(given, -12, 6)[0]

    calm, jump = (1 - chance) * density(0), chance * density(1.5**2)
    found = filter_components([0.9], pd.DataFrame([truth]), Covariates(scale={"z": [0.8]}), particles=200_000)

    assert found.log_score[0] == pytest.approx(np.log(calm + jump), abs=0.02)
    assert found.jump_prob[0] == pytest.approx(jump / (calm + jump), abs=0.01)


def test_many_days_agree_with_weighing_whole_paths_of_volatility_and_jumps():
    """Given a path of both, the Kalman filter is exact. Prior paths, weighed by likelihood, need no resampling."""
    truth = {"mu_d": 0.1, "phi_mu": 0.9, "sigma_mu": 0.2, "mu_h": -2.0, "phi_h": 0.95, "sigma_h": 0.5}
    truth |= {"sigma_xi": 2.0, "lambda_1": -1.3}
    y = [0.9, -0.8, 1.4, np.nan, -1.1, 4.0, 0.3, 0.2, 0.25, 0.3]
    rng, paths, expected = np.random.default_rng(0), 400_000, []
    h = rng.normal(0, 0.5 / np.sqrt(1 - 0.95**2), paths)
    mean, variance, weight = np.zeros(paths), np.full(paths, 0.2**2 / (1 - 0.9**2)), np.full(paths, 1 / paths)
    for value in y:
        h, jumps = 0.95 * h + rng.normal(0, 0.5, paths), rng.random(paths) < stats.norm.cdf(-1.3)
        mean, variance, day = 0.9 * mean, 0.9**2 * variance + 0.2**2, {}
        if not np.isnan(value):
            total, error = variance + np.exp(h - 2) + jumps * 2.0**2, value - 0.1 - mean
            weight = weight * stats.norm.pdf(error, 0, np.sqrt(total))
            day["log_score"], weight = np.log(weight.sum()), weight / weight.sum()
            day |= {"jump_prob": weight @ jumps, "jump_size": weight @ (jumps * 2.0**2 / total * error)}
            mean, variance = mean + variance / total * error, variance * (1 - variance / total)
        spread = np.sqrt(weight @ (variance + mean**2) - (weight @ mean) ** 2)
        expected.append(day | {"mu": 0.1 + weight @ mean, "mu_sd": spread, "volatility": weight @ np.exp(h / 2 - 1)})
    expected = pd.DataFrame(expected)

    found = filter_components(y, pd.DataFrame([truth]), particles=100_000)

    pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=0.02, atol=0.005)


def test_a_row_does_not_depend_on_later_days():
    series, covariates = simulated(400)
    draws = pd.DataFrame([PST_TABLE_1] * 3)
    whole = filter_components(series.y, draws, covariates)
    start = filter_components(series.y[:250], draws, Covariates(jump={"n": covariates.jump["n"][:250]}))

    pd.testing.assert_frame_equal(start, whole[:250], check_exact=True)


def test_bands_cover_the_true_mean_and_the_growth_that_follows():
    series, covariates = simulated(60_000)
    draws = pd.DataFrame([PST_TABLE_1])
    found = filter_components(series.y, draws, covariates, particles=64)
    noise = (series.y - series.mu).var()
    ahead = forecast_growth(found.mu.to_numpy(), found.mu_sd.to_numpy(), draws, 252, noise, 0.8)[:-252]
    realized = series.y.rolling(252, min_periods=1).mean().shift(-252)[:-252]

    assert 0.86 < series.mu.between(found.mu_p05, found.mu_p95).mean() < 0.94
    assert 0.85 < realized.between(ahead.p05, ahead.p95).mean() < 0.95


def test_a_huge_outlier_is_a_jump():
    series, covariates = simulated(100)
    found = filter_components(series.y.mask(series.index == 60, 1e4), pd.DataFrame([PST_TABLE_1]), covariates)

    assert found.jump_prob[60] == 1
    assert np.isfinite(found.mu).all()


def test_a_covariate_without_a_coefficient_is_named():
    with pytest.raises(ModelError, match="gamma_z"):
        filter_components([0.1], pd.DataFrame([PST_TABLE_1]), Covariates(scale={"z": [1.0]}))
