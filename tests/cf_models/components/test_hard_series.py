"""Hard simulated series give an answer or a named cause."""

import numpy as np
import pytest

from cf_models.components import (
    PST_TABLE_1,
    Covariates,
    Model,
    Priors,
    Sampling,
    fit_components,
    simulate_components,
)
from cf_models.errors import ModelError

pytestmark = pytest.mark.filterwarnings("ignore::cf_models.errors.ConvergenceWarning", "error::RuntimeWarning")

DAYS = 800
SIMULATED = simulate_components(PST_TABLE_1, DAYS, np.random.default_rng(1))
Y, LUCK = SIMULATED.y.to_numpy(), np.random.default_rng(2).random(DAYS)
CAPPED = Sampling(max_sweeps=500)


def changed(where, value):
    y = Y.copy()
    y[where] = value
    return y


ANSWERED = {
    "a month of zeros": changed(slice(200, 220), 0),
    "60% missing": changed(LUCK < 0.6, np.nan),
    "missing at both ends": changed(np.abs(np.arange(DAYS) - 400) > 100, np.nan),
    "a huge outlier": changed(300, 1e6),
    "50 points": Y[:50],
}


@pytest.mark.parametrize("model", [Model(), Model(jumps=False), Model(sv=False), Model(sv=False, jumps=False)], ids=str)
@pytest.mark.parametrize("name", ANSWERED)
def test_the_answer_is_finite_and_near_the_truth(name, model):
    y = ANSWERED[name]
    fit = fit_components(y, model=model, sampling=CAPPED)
    parts = fit.components[~np.isnan(y)]
    assert np.isfinite(fit.draws).all() and np.isfinite(parts).all(axis=None)
    assert ((parts.mu - SIMULATED.mu[parts.index]).abs() < 4 * parts.mu_sd).mean() > 0.9


@pytest.mark.parametrize("continued", [False, True])
def test_a_huge_outlier_is_a_jump(continued):
    start = fit_components(Y[:-1], priors=Priors(), sampling=CAPPED).state if continued else None
    last = fit_components(changed(-1, 1e6), priors=Priors(), sampling=CAPPED, start=start).components.iloc[-1]
    assert last.jump_prob > 0.99 and last.jump_size == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize("factor", [1e-4, 1e4])
def test_a_change_of_units_changes_nothing_else(factor):
    plain, scaled = (fit_components(y).components for y in (Y, factor * Y))
    assert ((scaled.mu / factor - plain.mu).abs() < 0.2 * plain.mu_sd).all()
    np.testing.assert_allclose(scaled.volatility / factor, plain.volatility, rtol=0.1)
    np.testing.assert_allclose(scaled.jump_prob, plain.jump_prob, atol=0.1)


@pytest.mark.parametrize(
    ("y", "cause"),
    [
        (changed(slice(200, 400), 0), "collapses to zero.*0, occurs 200 times"),
        (changed(LUCK < 0.4, 0), "collapses to zero.*leave those days empty"),
        (np.full(DAYS, 0.07), "constant"),
        (np.full(DAYS, np.nan), "0 observed days"),
        (Y[:29], "29 observed days"),
        (changed(3, np.inf), "finite numbers"),
        (changed(3, -1e12), "Value 4 .* billion times"),
        (1e40 * Y, "Rescale"),
        (["a"] * 50, "numbers only"),
        (Y.reshape(-1, 2), "one column"),
    ],
)
def test_a_series_without_an_answer_has_a_named_cause(y, cause):
    with pytest.raises(ModelError, match=cause):
        fit_components(y)


def test_a_covariate_that_is_the_series_has_a_named_cause():
    with pytest.raises(ModelError, match="covariate repeats the series"):
        fit_components(Y, Covariates(mean={"y": Y}))
