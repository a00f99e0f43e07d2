from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_models.components import SamplerState, Sampling
from cf_models.errors import ConvergenceWarning, ModelError
from cf_models.industry import Model, Panel, Parameters, Priors, fit_industries
from cf_models.industry.identification import identification
from tests.industry_cases import TRUTH, simulated

pytestmark = pytest.mark.filterwarnings("ignore::cf_models.errors.ConvergenceWarning")
NAMES = ("a", "b")
SHORT = Sampling(chains=2, warmup=60, min_sweeps=100, max_sweeps=100)
TINY = Sampling(chains=2, warmup=14, min_sweeps=10, max_sweeps=10)


def first_days(panel, days):
    return replace(panel, growth=panel.growth[:days], firms=panel.firms[:days], rate=panel.rate[:days])


def flags(fit, names):
    prior = Priors.default(len(names)).sample(len(names), Model(), 2000, np.random.default_rng(1))
    return identification(fit.draws, prior.to_frame(names, Model())).set_index(["scope", "parameter"]).identified


@pytest.fixture(scope="module")
def case():
    """The second series is missing on nine days in ten."""
    panel, truth = simulated(1500, NAMES, seen=np.array([0.9, 0.1]))
    return panel, truth, fit_industries(first_days(panel, 1497), sampling=SHORT)


def test_a_fit_recovers_the_parameters_and_paths_even_of_a_series_that_is_mostly_missing(case):
    _, truth, fit = case
    own = fit.parameters[fit.parameters.parameter.isin(TRUTH)]
    mu = truth.mu[:1497].T.ravel()

    assert len(own) == 2 * len(TRUTH)
    assert ((own["mean"] - own.parameter.map(TRUTH)) / own.sd).abs().max() < 3.5
    assert 0.78 < ((fit.components.mu_p05 < mu) & (mu < fit.components.mu_p95)).mean() < 0.98
    assert flags(fit, NAMES)["a"][["beta_mu", "beta_h1", "lambda_3", "phi_h"]].all()
    assert fit.grid_error.max() < 0.1
    assert (fit.residuals.observed - fit.residuals.normal)[fit.residuals.normal.abs() < 1.5].abs().max() < 0.3


def test_components_add_up_and_are_empty_on_missing_days(case):
    panel, _, fit = case
    parts, y = fit.components, panel.growth[:1497].T.ravel()

    assert (parts.mu + parts.jump_size + parts.shock).to_numpy() == pytest.approx(y, nan_ok=True)
    assert (parts.jump_prob.isna() == np.isnan(y)).all()
    assert parts[["mu", "volatility"]].notna().all(axis=None)


def test_stored_chains_go_on_where_they_stopped(case):
    panel, _, fit = case
    start = SamplerState.from_bytes(fit.state.to_bytes())

    later = fit_industries(panel, sampling=replace(SHORT, warmup=None, max_sweeps=40), start=start)
    both = fit.components.merge(later.components, on=["scope", "day"])

    assert len(later.components) == 3000
    assert ((both.mu_x - both.mu_y) / both.mu_sd_x).abs().mean() < 0.25
    with pytest.raises(ModelError, match="another model"):
        fit_industries(panel, Model(suspensions=False), sampling=SHORT, start=start)


def test_effects_of_a_rate_that_is_all_but_always_zero_are_flagged():
    panel, _ = simulated(600, suspending=0)
    panel.rate[300] = 0.01

    identified = flags(fit_industries(panel, sampling=SHORT), ["a"])["a"]

    assert not identified[["beta_mu", "beta_h1", "lambda_3"]].any()
    assert identified[["mu_h", "lambda_1"]].all()


def test_draws_do_not_depend_on_threads_and_a_capped_fit_says_so():
    panel, _ = simulated(100, NAMES)

    with pytest.warns(ConvergenceWarning, match="cap of 10 sweeps"):
        one, two = (fit_industries(panel, sampling=replace(TINY, threads=threads)) for threads in (1, 2))

    assert not one.converged
    pd.testing.assert_frame_equal(one.draws, two.draws, check_exact=True)
    pd.testing.assert_frame_equal(Parameters.from_frame(one.draws, NAMES).to_frame(NAMES, Model()), one.draws)


@pytest.mark.parametrize(("sv", "jumps"), [(True, False), (False, True), (False, False)])
def test_parts_can_be_left_out(sv, jumps):
    fit = fit_industries(simulated(300)[0], Model(sv=sv, jumps=jumps), Priors.paper(1), TINY)

    assert ("sigma_h" in set(fit.parameters.parameter)) == sv
    assert (fit.components.volatility.std() > 1e-9) == sv
    assert (fit.components.jump_prob.max() > 0) == jumps


def test_residual_quantiles_show_the_tails_that_a_plain_model_misses():
    panel, _ = simulated(600, sigma_xi=0.4, beta_h1=0.0)

    full, plain = (fit_industries(panel, Model(sv=on, jumps=on), sampling=SHORT).residuals for on in (True, False))

    assert (full.observed - full.normal).abs().mean() < 0.2
    assert (plain.observed - plain.normal).abs().mean() > 0.4


def test_a_gross_error_is_named_or_leaves_the_fit_unconverged():
    panel, _ = simulated(800)
    panel.growth[400], panel.firms[400] = 1e6, 1

    try:
        message = fit_industries(panel, sampling=replace(TINY, warmup=30, target_ess=1, target_rhat=1.5)).message
    except ModelError as error:
        message = str(error)

    assert message.startswith(("Sampling overflowed", "Not converged"))


@pytest.mark.parametrize(
    ("growth", "firms", "rate", "cause"),
    [
        (np.inf, 1, 0, "finite"),
        (0.1, np.nan, 0, "number of firms"),
        (0.1, 1, 1.5, "between 0 and 1"),
        (0.1, 1, 0, "health: The series is constant"),
        (np.nan, 1, 0, "health: The series has 0 observed days"),
    ],
)
def test_bad_input_is_named(growth, firms, rate, cause):
    with pytest.raises(ModelError, match=cause):
        fit_industries(Panel.of(pd.DataFrame({"health": [growth] * 40}), np.full((40, 1), firms), np.full(40, rate)))
