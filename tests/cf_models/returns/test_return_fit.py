"""On simulated dividends and returns."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_models.components import Sampling
from cf_models.errors import ModelError
from cf_models.returns.drawn import fit_drawn, pooled_summary
from cf_models.returns.fit import fit_returns
from cf_models.returns.hypotheses import probabilities
from cf_models.returns.simulate import PST_TABLE_5, simulate_dividends, simulate_returns
from cf_models.returns.spec import SLOPES, SPLIT_SLOPES, ReturnPriors

pytestmark = pytest.mark.filterwarnings("ignore::cf_models.errors.ConvergenceWarning")

SHORT = Sampling(chains=2, warmup=200, min_sweeps=400, max_sweeps=400)
# Large enough that a slope in the wrong equation, or in the wrong units, is far from its truth.
STRONG = PST_TABLE_5 | {
    "beta_1": 1.5, "beta_2": 0.03, "beta_3": 0.006, "beta_4": -0.01, "gamma_1": -70, "gamma_2": 0.05, "gamma_3": -0.4,
    "lambda_1": -0.6, "lambda_2": -0.04, "lambda_3": -1.2, "mu_h_r": -9, "phi_h_r": 0.9, "sigma_h_r": 0.1,
    "sigma_xi_r": 0.05,
}  # fmt: skip


@pytest.fixture(scope="module")
def world():
    rng = np.random.default_rng(3)
    regressors = simulate_dividends(3000, rng)
    regressors["jump"] = (rng.random(3000) < 0.1) * rng.normal(0, 1, 3000)
    return simulate_returns(STRONG, regressors, rng), regressors


def test_every_parameter_is_recovered_under_its_own_name_and_units(world):
    returns, regressors = world
    with_gaps = np.where(np.arange(3000) % 50, returns, np.nan)
    fit = fit_returns(with_gaps, regressors, sampling=replace(SHORT, target_ess=1e6))
    table, truth = fit.parameters.set_index("parameter"), pd.Series(STRONG)
    assert set(table.index) == set(STRONG)
    assert ((table["mean"] - truth).abs() < 3.5 * table.sd).all(), table
    assert (truth.abs() > 3.5 * table.sd)[list(SLOPES)].all(), "a slope of zero would have passed"
    np.testing.assert_allclose(fit.draws.mean(axis=(0, 1)), table["mean"])
    assert all(f" {name} (R-hat" in fit.message for name in STRONG)


def test_the_split_finds_which_volatility_is_priced(world):
    _, x = world
    expected = x.volatility.shift(fill_value=0.2)
    returns = simulate_returns(STRONG | {"beta_2": 0}, x, np.random.default_rng(4)) + 0.05 * expected
    split = x.assign(expected_volatility=expected, surprise_volatility=x.volatility - expected)
    table = fit_returns(returns, split, SPLIT_SLOPES, sampling=SHORT).parameters.set_index("parameter")
    for name, truth in {"beta_2_expected": 0.05, "beta_2_surprise": 0}.items():
        assert abs(table["mean"][name] - truth) < 3 * table.sd[name] < 0.025


def test_the_first_day_does_not_stand_for_all_earlier_ones(world):
    returns, regressors = world[0][:300], world[1][:300].copy()
    regressors.loc[0, "news"] = 0.05
    spreads = [
        fit_returns(returns, x, sampling=SHORT).parameters.set_index("parameter").sd["gamma_1"]
        for x in (regressors, world[1][:300])
    ]
    assert spreads[0] == pytest.approx(spreads[1], rel=0.3)


def test_a_draw_without_dividend_jumps_leaves_their_slopes_at_the_prior(world):
    table = fit_returns(world[0][:300], world[1][:300].assign(jump=0.0), sampling=SHORT).parameters
    for row in table[table.parameter.isin(["beta_3", "gamma_3"])].itertuples():
        assert row.sd == pytest.approx(ReturnPriors().of(row.parameter).sd, rel=0.1)


def test_a_regressor_with_gaps_is_named(world):
    with pytest.raises(ModelError, match="beta_4 cannot be estimated: its regressor, shock"):
        fit_returns(world[0], world[1].assign(shock=np.nan))


def test_pooling_gives_the_mixture_of_the_separate_posteriors(world):
    returns, x = world[0][:800], world[1][:800]
    halved = x.assign(shock=x.shock / 2)
    apart = [fit_returns(returns, each, sampling=SHORT) for each in (x, halved)]
    pooled = fit_drawn(returns, [x, halved] * 4, ReturnPriors(), SHORT, 50)
    first, second, both = (fit.parameters.set_index("parameter").loc["beta_4"] for fit in (*apart, pooled))
    half_gap = (second["mean"] - first["mean"]) / 2
    assert abs(half_gap) > 2 * first.sd
    assert both["mean"] == pytest.approx(first["mean"] + half_gap, rel=0.05)
    assert both.sd == pytest.approx(np.sqrt(half_gap**2 + (first.sd**2 + second.sd**2) / 2), rel=0.1)
    assert pooled.components.volatility.mean() == pytest.approx(apart[0].components.volatility.mean(), rel=0.05)
    assert not pooled.converged
    with pytest.raises(ModelError, match="got 2"):
        fit_drawn(returns, [x, x], ReturnPriors(), SHORT, 10)


def test_chains_that_share_first_stage_draws_do_not_multiply_them():
    rng = np.random.default_rng(0)
    draws = rng.normal(size=(100, 1, 1, 1)) + 0.01 * rng.normal(size=(100, 4, 20, 1))
    assert 50 < pooled_summary(draws, ["a"]).ess[0] < 160


def test_probabilities_of_a_worked_case():
    draws = pd.DataFrame(
        {
            "beta_1": [1, 1, 1, -1], "beta_2": [1, -1, -1, -1], "beta_3": [0.4, -0.6, 0, 0], "beta_4": [0, 0, 0.2, 0],
            "gamma_1": [-1, -1, -1, 1], "gamma_2": [1, 1, 1, 1], "gamma_3": [-1, -1, 1, -1],
            "lambda_2": [-1, -1, 1, 1], "lambda_3": [1, 1, -1, 1],
        }
    )  # fmt: skip
    found = probabilities(draws, pd.DataFrame({"jump": [-2, 0, 2], "shock": [-10, 0, 10]}), negligible=1)
    assert found[found.claim == "all"].probability.tolist() == [0.25, 0.25, 0.5, 0]
    assert found[found.claim != "all"].probability.tolist() == [0.75, 0.75, 0.75, 0.25, 0.75, 1, 0.75, 0.5, 0.25]
