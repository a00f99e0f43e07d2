"""On simulated dividends."""

import numpy as np
import pytest

from cf_models.components import Covariates, Priors, Sampling, fit_components
from cf_models.returns.first_stage import drawn_regressors, expected_volatility, mean_regressors, smooth_mean
from cf_models.returns.simulate import simulate_dividends

pytestmark = pytest.mark.filterwarnings("ignore::cf_models.errors.ConvergenceWarning")

MISSING = np.arange(600) % 7 == 3


@pytest.fixture(scope="module")
def stage():
    true = simulate_dividends(600, np.random.default_rng(1))
    growth, n_firms = (np.where(MISSING, np.nan, true[name]) for name in ("growth", "n_firms"))
    sampling = Sampling(chains=2, min_sweeps=4096, max_sweeps=4096, path_draws=1024)
    return growth, n_firms, fit_components(growth, Covariates(jump={"n": n_firms}), None, Priors(), sampling)


def test_the_smooth_mean_is_the_samplers_mean_without_its_noise(stage):
    growth, _, fit = stage
    smooth, sampled = smooth_mean(growth, fit.paths), fit.components.mu.to_numpy()
    assert (np.abs(smooth - sampled) < 0.15 * fit.components.mu_sd).all()
    assert np.diff(smooth, 2).std() < 0.7 * np.diff(fit.paths.mu.mean(axis=0), 2).std()


def test_regressors_add_up_to_growth_and_are_zero_on_days_without_announcements(stage):
    growth, n_firms, fit = stage
    means = mean_regressors(growth, n_firms, fit.components, fit.paths)
    drawn = next(drawn_regressors(growth, n_firms, fit.paths))
    for regressors in (means, drawn):
        assert np.isfinite(regressors.to_numpy()).all()
        assert not regressors.loc[MISSING, ["jump", "shock", "n_firms"]].to_numpy().any()
    total = fit.paths.mu[0, 0] + drawn.news.cumsum() + drawn.jump + drawn.shock
    np.testing.assert_allclose(total[~MISSING], growth[~MISSING], atol=1e-12)
    np.testing.assert_allclose(drawn.log_variance, fit.paths.h[0])
    np.testing.assert_allclose(means.expected_volatility + means.surprise_volatility, fit.components.volatility)


def test_expected_volatility_has_not_seen_its_own_day(stage):
    growth, n_firms, fit = stage
    changed = np.where(np.arange(600) >= 300, 2 * growth + 0.3, growth)
    before, after = (expected_volatility(each, n_firms, fit.paths.parameters) for each in (growth, changed))
    np.testing.assert_array_equal(before[:301], after[:301])
    assert before[301] != after[301]
    assert (after[350:] > before[350:]).mean() > 0.9
