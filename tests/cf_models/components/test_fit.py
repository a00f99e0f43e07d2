"""`fit_components` as its callers see it. Every series is simulated."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_models.components import (
    PST_TABLE_1,
    Covariates,
    HalfNormal,
    InverseGamma,
    Model,
    Normal,
    Priors,
    SamplerState,
    Sampling,
    fit_components,
    simulate_components,
)
from cf_models.errors import ConvergenceWarning, ModelError
from tests.support import ROOT

BRIEF = Sampling(warmup=100, min_sweeps=64, max_sweeps=64, target_rhat=np.inf, target_ess=0)
Y = simulate_components(PST_TABLE_1, 600, np.random.default_rng(1)).y.to_numpy()


@pytest.fixture(scope="module")
def recovered():
    days, rng = 5000, np.random.default_rng(2)
    x, w, z = rng.normal(size=(3, days))
    covariates = Covariates(mean={"x": x}, volatility={"w": w}, scale={"z": z}, jump={"n": rng.integers(1, 40, days)})
    truth = PST_TABLE_1 | {"beta_x": 0.05, "beta_h_w": 0.1, "gamma_z": -0.4}
    simulated = simulate_components(truth, days, rng, covariates)
    simulated["y"] = simulated.y.where(rng.random(days) > 0.1)
    return truth, simulated, x, fit_components(simulated.y, covariates, sampling=Sampling(path_draws=400))


def test_a_fit_recovers_its_parameters(recovered):
    truth, _, _, fit = recovered
    found = fit.parameters.set_index("parameter")
    assert fit.converged and set(found.index) == set(truth)
    assert (((found["mean"] - pd.Series(truth)) / found.sd).abs() < 3.5).all()
    assert (found.rhat <= 1.01).all() and (found.ess >= 400).all()


def test_the_components_track_the_truth_and_add_up(recovered):
    _, simulated, x, fit = recovered
    parts, seen = fit.components, simulated.y.notna()
    assert 0.75 < simulated.mu.between(parts.mu_p05, parts.mu_p95).mean() <= 1
    assert np.corrcoef(np.log(parts.volatility), simulated.h)[0, 1] > 0.75
    assert parts.jump_prob[seen & (simulated.jump_size.abs() > 2)].mean() > 0.9
    assert parts.jump_prob[seen & ~simulated.jump].mean() < 0.02
    explained = parts.mu + fit.parameters.set_index("parameter")["mean"].beta_x * x + parts.jump_size + parts.shock
    np.testing.assert_allclose(explained, simulated.y, atol=1e-3)
    assert parts[["jump_prob", "jump_size", "shock"]][~seen].isna().all(axis=None)
    assert parts[["mu", "mu_sd", "volatility"]].notna().all(axis=None)


def test_path_draws_agree_with_the_summaries_and_with_their_own_parameters(recovered):
    *_, fit = recovered
    paths, parts = fit.paths, fit.components
    assert paths.mu.shape == paths.h.shape == paths.jump_size.shape == (400, 5000)
    assert (np.abs(paths.mu.mean(axis=0) - parts.mu) < 0.3 * parts.mu_sd).all()
    np.testing.assert_allclose(paths.mu.std(axis=0), parts.mu_sd, rtol=0.25)
    inside = (paths.mu > parts.mu_p05.to_numpy()) & (paths.mu < parts.mu_p95.to_numpy())
    assert inside.mean() == pytest.approx(0.9, abs=0.01)
    np.testing.assert_allclose(np.diff(paths.mu).std(axis=1), paths.parameters.sigma_mu, rtol=0.06)


def test_the_seed_decides_the_draws_and_the_thread_count_does_not():
    one, two, three = (fit_components(Y, sampling=replace(BRIEF, threads=count)) for count in (1, 2, 3))
    for other in (two, three):
        np.testing.assert_array_equal(one.draws, other.draws)
        pd.testing.assert_frame_equal(one.components, other.components, check_exact=True)
    assert not np.isin(fit_components(Y, sampling=replace(BRIEF, seed=2)).draws, one.draws).any()


def test_hitting_the_cap_is_said():
    with pytest.warns(ConvergenceWarning, match="cap of 50 sweeps.*sigma_h"):
        fit = fit_components(Y, sampling=Sampling(max_sweeps=50))
    assert not fit.converged and fit.sweeps == 50


def test_a_stored_state_continues_the_same_chains():
    whole = fit_components(Y, sampling=replace(BRIEF, min_sweeps=128, max_sweeps=128))
    stored = SamplerState.from_bytes(fit_components(Y, sampling=BRIEF).state.to_bytes())
    rest = fit_components(Y, sampling=replace(BRIEF, warmup=0), start=stored)
    np.testing.assert_allclose(rest.draws[:, :8], whole.draws[:, 64:72], rtol=1e-5)


def test_a_continued_fit_of_a_longer_series_matches_a_fresh_one():
    before, priors = fit_components(Y[:560], priors=Priors()), Priors()
    continued, fresh = (fit_components(Y, priors=priors, start=start) for start in (before.state, None))
    assert (np.abs(continued.parameters["mean"] - fresh.parameters["mean"]) < 0.3 * fresh.parameters.sd).all()
    assert (np.abs(continued.components.mu - fresh.components.mu) < 0.2 * fresh.components.mu_sd).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"y": Y[:500]}, "longer series"),
        ({"y": Y + 0.1}, "another series"),
        ({"model": Model(jumps=False)}, "another model"),
        ({"sampling": replace(BRIEF, chains=3)}, "4 chains, not 3"),
    ],
)
def test_a_state_of_something_else_is_refused(change, message):
    state = fit_components(Y, sampling=BRIEF).state
    with pytest.raises(ModelError, match=message):
        fit_components(**{"y": Y, "sampling": BRIEF, "start": state} | change)


def test_a_damaged_state_is_refused():
    stored = fit_components(Y, sampling=BRIEF).state.to_bytes()
    for damaged in (b"", stored[:-1], stored[:900] + bytes([stored[900] ^ 1]) + stored[901:]):
        with pytest.raises(ModelError, match="damaged"):
            SamplerState.from_bytes(damaged)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Normal(0, 0), "no prior"),
        (lambda: Normal(np.nan, 1), "no prior"),
        (lambda: HalfNormal(-1), "no prior"),
        (lambda: InverseGamma(2, np.inf), "no prior"),
        (lambda: Priors(sigma_h=Normal(0, 1)), "sigma_h must be HalfNormal or InverseGamma"),
        (lambda: Sampling(chains=1), "two chains"),
        (lambda: Sampling(path_draws=5000), "cannot give 5000"),
        (lambda: fit_components(Y, Covariates(jump={"n": Y[1:]})), "covariate n"),
        (lambda: fit_components(Y, Covariates(mean={"x": np.r_[np.nan, Y[1:]]})), "covariate x"),
        (lambda: fit_components(Y, Covariates(mean={"h_x": Y})), "h_x.*Rename"),
    ],
)
def test_bad_options_are_named(attempt, message):
    with pytest.raises(ModelError, match=message):
        attempt()


def test_the_example_in_the_manual_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "sampler.md").read_text(), re.DOTALL)
    names = {}
    exec(code, names)
    assert names["fit"].converged and names["later"].converged
    assert len(names["later"].components) == len(names["fit"].components) + 1
    assert names["later"].paths.mu.shape == (200, len(names["later"].components))
