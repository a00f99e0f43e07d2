from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_models.components import Covariates, Normal
from cf_models.components.filter import filter_components
from cf_models.errors import ModelError
from cf_models.industry import Model, Panel, Priors
from cf_models.industry.filter import filter_series
from cf_models.industry.responses import respond, respond_to_lasting_rates
from cf_models.industry.simulate import simulate_days
from tests.industry_cases import TRUTH, parameters, simulated


def test_the_filter_agrees_with_particles_where_the_models_are_the_same():
    shared = dict.fromkeys(("beta_mu", "beta_h1", "beta_h2", "sigma_xi_h", "lambda_3", "lambda_4", "lambda_5"), 0.0)
    panel, _ = simulated(400, **shared)
    jump = Covariates(jump={"n": panel.firms[:, 0]})

    ours = filter_series(panel, parameters(**shared))
    theirs = filter_components(panel.growth[:, 0], pd.DataFrame([TRUTH]), jump, particles=8000)

    assert ((ours.mu - theirs.mu) / theirs.mu_sd).abs().mean() < 0.07  # merging the mean's mixture costs a little
    assert (ours.mu_sd / theirs.mu_sd - 1).abs().mean() < 0.02
    assert (ours.volatility / theirs.volatility - 1).abs().mean() < 0.02
    assert (ours.jump_prob - theirs.jump_prob).abs().max() < 0.06


def test_the_filter_is_calibrated_with_every_feature_on():
    strong = {"phi_mu": 0.9, "sigma_mu": 0.02, "beta_mu": -0.1, "rho_j": 0.8, "sigma_xi": 0.5, "sigma_xi_h": 1.2}
    panel, truth = simulated(20_000, lambda_4=0.8, **strong)

    rows = filter_series(panel, parameters(lambda_4=0.8, **strong))
    errors = (truth.mu[:, 0] - rows.mu) / rows.mu_sd

    assert abs(errors.mean()) < 0.08
    assert errors.std() == pytest.approx(1, abs=0.04)
    assert rows.jump_prob.sum() == pytest.approx(truth.jump.sum(), rel=0.04)
    for days in (rows.jump_size > 0.2, rows.jump_size < -0.2):  # rho_j sets these far apart
        assert (np.exp(truth.h[:, 0] / 2) / rows.volatility)[days].mean() == pytest.approx(1, abs=0.06)


def test_a_filtered_row_is_the_same_whatever_follows():
    panel, _ = simulated(300)
    early = replace(panel, growth=panel.growth[:203], firms=panel.firms[:203], rate=panel.rate[:203])

    whole, part = (filter_series(days, parameters()) for days in (panel, early))

    pd.testing.assert_frame_equal(whole[:203], part, check_exact=True)


def test_responses_are_the_averages_of_simulated_futures():
    names, rates = ("a", "b"), [0.3] * 20 + [0.0] * 10
    truth = parameters(names, beta_h2=0.0, lambda_4=0.9)
    truth.phi[0, 0, 1] = 0.015
    calm = Panel.of(pd.DataFrame(0.1, index=range(50), columns=names), np.full((50, 2), 4))
    futures = list(simulate_days(truth.take([0] * 4000), calm.firms, np.array(rates), np.random.default_rng(1)))

    rows = respond(truth, calm, truth.mu_d[0], rates).set_index("day")

    for day in (10, 20, 30):
        future = futures[day - 1]
        assert rows.mu[day].to_numpy() == pytest.approx(future.mu.mean(axis=0), abs=0.002)
        assert rows.jump_prob[day].to_numpy() == pytest.approx(future.jump.mean(axis=0), abs=0.025)
        assert rows.volatility[day].to_numpy() == pytest.approx(np.exp(future.h.mean(axis=0) / 2), rel=0.04)


def test_a_lasting_rate_has_a_closed_form_and_is_flagged_beyond_the_data():
    panel = replace(simulated(300)[0], rate=np.full(300, 0.1))

    rows = respond_to_lasting_rates(parameters(), panel, np.array([0.06]))

    assert (rows.rate.min(), rows.rate.max()) == (0, 0.5)
    assert rows.mu.to_numpy() == pytest.approx(0.06 - 0.02 * rows.rate * (1 - 0.98**252) / 0.02)
    assert (rows.is_extrapolated == (rows.rate > 0.1)).all()
    with pytest.raises(ModelError, match="between 0 and 1"):
        respond(parameters(), panel, np.array([0.06]), [20.0])


def test_a_lasting_rate_ends_where_a_scenario_of_that_rate_does():
    panel, first_mu = simulated(300, ("a", "b"))[0], np.array([0.06, 0.02])
    slow = replace(Priors(), phi_h=Normal(0.995, 0.002), beta_h1=Normal(0, 0.05), beta_h2=Normal(0, 0.01))
    draws = slow.sample(2, Model(), 50, np.random.default_rng(1))

    lasting = respond_to_lasting_rates(draws, panel, first_mu).query("rate == 0.2").reset_index(drop=True)

    scenario = respond(draws, panel, first_mu, [0.2] * 252, from_day=252)
    pd.testing.assert_frame_equal(lasting, scenario.drop(columns="day"), rtol=1e-9, atol=1e-12)
