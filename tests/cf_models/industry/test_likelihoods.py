"""Each block's likelihood against a slow and obvious way to the same number."""

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

from cf_models.industry import Model, Panel, Priors
from cf_models.industry.hamiltonian import Tuning, transition
from cf_models.industry.histories import HiddenChain, History, memory_for
from cf_models.industry.kernels.backward import link_error
from cf_models.industry.mean import MeanBlock
from cf_models.industry.own_position import OwnPositions
from tests.industry_cases import TRUTH, parameters, simulated


def hidden(residual, firms=1, rate=0.0, refinement=1.0, growth=None):
    growth = np.array(residual if growth is None else growth)
    panel = Panel.of(pd.DataFrame(growth), np.resize(firms, (len(growth), 1)), np.resize(rate, len(growth)))
    chain = HiddenChain(panel, 0, memory_for(panel, refinement))
    chain.observe(np.nan_to_num(residual))
    return chain


def test_the_grid_and_its_correction_agree_with_averaging_over_simulated_histories():
    p = TRUTH | {"mu_h": -2.0, "sigma_xi": 0.6, "sigma_xi_h": 1.2, "rho_j": 0.7, "lambda_1": -0.3, "lambda_4": 0.8}
    p |= {"lambda_5": 0.4, "beta_h1": 1.0, "beta_h2": 0.4}
    residual, firms, rate = [0.2, 1.4, np.nan, -0.9, 0.1], [2, 1, 0, 5, 3], [0.0, 0.4, 0.2, 0.0, 0.1]
    lagged, rng, count = [0.0, 0.2, 1.4, 0.0, 0.9], np.random.default_rng(1), 400_000
    h, jump, weight = rng.normal(0, p["sigma_h"] / np.sqrt(1 - p["phi_h"] ** 2), count), 0, 1.0
    for r, n, s, lag in zip(residual, firms, rate, lagged, strict=True):
        index = p["lambda_1"] + p["lambda_2"] * n + p["lambda_3"] * s + p["lambda_4"] * jump + p["lambda_5"] * lag
        jump = (rng.standard_normal(count) < index) & (n > 0)
        zeta = jump * rng.normal(0, p["sigma_xi_h"], count)
        h = p["phi_h"] * h + zeta + p["beta_h1"] * s + p["beta_h2"] * lag + rng.normal(0, p["sigma_h"], count)
        spread = np.sqrt(np.exp(p["mu_h"] + h) + jump * p["sigma_xi"] ** 2)
        weight *= np.sqrt(2 * np.pi) * stats.norm.pdf(r, p["rho_j"] * zeta, spread) if n else 1
    chain, own = hidden(residual, firms, rate), parameters(**p).own[0, 0]

    histories = [chain.draw(own, rng) for _ in range(4000)]
    corrections = np.exp([link_error(own, history, chain.series) for history in histories])
    last_h = np.average([np.log(History(*history).variance[-1]) for history in histories], weights=corrections)

    assert chain.log_likelihood(own) + np.log(corrections.mean()) == pytest.approx(np.log(weight.mean()), abs=0.02)
    assert last_h == pytest.approx(p["mu_h"] + np.average(h, weights=weight), abs=0.06)


VOLATILITIES = {
    "usual": {},
    "persistent": {"phi_h": 0.98, "sigma_h": 0.2},
    "finer_than_the_grid": {"phi_h": 0.99, "sigma_h": 0.04, "sigma_xi_h": 0.14},
    "wild": {"phi_h": -0.3, "sigma_h": 1.6},
    "no_jumps": {"sigma_xi": 0, "sigma_xi_h": 0},
}


@pytest.fixture(params=VOLATILITIES)
def sample(request):
    """A series' arguments for `hidden`, and its true parameters."""
    changes = {"beta_h1": 0.5, "beta_h2": -0.05} | VOLATILITIES[request.param]
    panel, truth = simulated(2000, **changes)
    columns = {"residual": panel.growth - truth.mu, "firms": panel.firms, "rate": panel.rate, "growth": panel.growth}
    return {name: values.ravel() for name, values in columns.items()}, parameters(**changes).own[0, 0]


def test_a_finer_grid_changes_nothing_that_matters(sample):
    series, own = sample

    assert hidden(**series).log_likelihood(own) == pytest.approx(
        hidden(**series, refinement=3.0).log_likelihood(own), abs=0.15
    )


def test_segments_join_as_if_the_series_were_not_cut(sample):
    series, own = sample
    # With fifteen times as many missing days after it, the whole series is in the first segment.
    filler = {"residual": np.nan, "growth": np.nan, "firms": 0, "rate": 0}
    uncut = hidden(**{name: np.r_[values, np.full(30_000, filler[name])] for name, values in series.items()})
    cut, rng = hidden(**series), np.random.default_rng(1)

    def steps_at_the_cuts(chain):
        h = np.log([History(*chain.draw(own, rng)).variance[:2000] for _ in range(40)])
        return (h[:, 125::125] - h[:, 124:-1:125]).std()

    assert cut.log_likelihood(own) == pytest.approx(uncut.log_likelihood(own), abs=0.05)
    assert steps_at_the_cuts(cut) == pytest.approx(steps_at_the_cuts(uncut), rel=0.2)


@pytest.mark.parametrize("phi_h", [-0.5, 0.3, 0.95])
def test_absurd_parameters_gain_nothing_from_the_limits_of_singles(phi_h):
    panel, truth = simulated(1000, sigma_xi=2.0)
    chain = hidden((panel.growth - truth.mu).ravel(), panel.firms, panel.rate, growth=panel.growth.ravel())
    absurd = (
        parameters(phi_h=phi_h, sigma_xi=0.3, sigma_xi_h=s, rho_j=r) for s in (4, 8, 12) for r in (-0.3, 0.2, 0.9)
    )

    assert max(chain.log_likelihood(p.own[0, 0]) for p in absurd) < chain.log_likelihood(
        parameters(sigma_xi=2.0).own[0, 0]
    )


def test_without_volatility_or_jumps_the_likelihood_is_normal_even_far_out():
    own = parameters(**dict.fromkeys(TRUTH, 0.0) | {"mu_h": 0.5}).own[0, 0]
    expected = stats.norm.logpdf([0.3, -60.0], scale=np.exp(0.25)) + np.log(2 * np.pi) / 2

    assert hidden([0.3, -60.0, np.nan]).daily_scores(own, own)[:3] == pytest.approx([*expected, 0], rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("priors", [Priors(), Priors.paper(2)], ids=["default", "paper"])
def test_a_positions_prior_is_that_of_its_parameters(priors):
    positions, rng = OwnPositions(Model(), priors), np.random.default_rng(1)
    own = priors.sample(1, Model(), 5000, rng).own[:, 0]
    drawn = positions.of(own)
    # Stein's identity: under the right density, the mean of f times the score is minus the mean of f's slope.
    slopes = [(positions.evaluate(drawn + d)[1] - positions.evaluate(drawn - d)[1]) / 2e-6 for d in 1e-6 * np.eye(13)]
    f = np.tanh(drawn - np.median(drawn, axis=0)).T
    errors = slopes * f + 1 - f**2

    assert np.allclose(positions.evaluate(drawn)[0], own)
    assert np.abs(errors.mean(axis=1) / stats.sem(errors, axis=1)).max() < 4


def _mean_block(days, priors, doublings=0):
    panel, truth = simulated(days, ("a", "b"))
    block = MeanBlock(panel, Model(), priors, doublings)
    z, variance = np.nan_to_num(panel.growth), np.where(np.isnan(panel.growth), np.inf, np.exp(truth.h) + truth.jump)
    block.observe(z, variance)
    phi, covariance = np.array([[0.97, 0.02], [-0.01, 0.98]]), np.array([[4e-5, 2e-5], [2e-5, 3e-5]])
    values = np.array([0.05, 0.07]), np.array([-0.02, 0.01]), phi, covariance
    return block, block.position_of(*values), values, (z.ravel(), variance.ravel(), panel.rate)


def test_the_means_paths_have_the_dense_posterior():
    block, position, (mu_d, beta, phi, covariance), (z, variance, rate) = _mean_block(30, Priors())
    carry = np.linalg.inv(np.eye(60) - np.kron(np.eye(30, k=-1), phi))
    shocks = linalg.block_diag(linalg.solve_discrete_lyapunov(phi, covariance), *[covariance] * 29)
    prior_mean, prior_precision = (
        np.tile(mu_d, 30) + carry @ np.kron(rate, beta),
        np.linalg.inv(carry @ shocks @ carry.T),
    )
    spread = np.linalg.inv(prior_precision + np.diag(1 / variance))
    mean, rng = spread @ (prior_precision @ prior_mean + z / variance), np.random.default_rng(1)

    draws = np.array([block.draw_paths(position, rng).ravel() for _ in range(2000)])
    whitened = np.linalg.solve(np.linalg.cholesky(spread), (draws - mean).T)

    assert np.abs(whitened.mean(axis=1)).max() < 0.09
    assert np.abs(np.cov(whitened) - np.eye(60)).max() < 0.12


@pytest.mark.parametrize("priors", [Priors.default(2), Priors.paper(2)], ids=["default", "paper"])
def test_the_means_gradient_is_that_of_its_density_and_the_coarse_one_is_near(priors):
    block, position, *_ = _mean_block(1000, priors, doublings=2)
    nudges = 1e-6 * block.prior_scale.T
    differences = np.array([(block.density(position + d) - block.density(position - d)) / 2e-6 for d in nudges])
    exact, coarse = (gradient(position) @ block.prior_scale for gradient in (block.gradient, block.coarse_gradient))

    assert exact == pytest.approx(differences, rel=1e-4, abs=1e-4)
    assert np.linalg.norm(coarse - exact) < 0.1 * np.linalg.norm(exact)


@pytest.mark.parametrize(("days", "doublings"), [(30, 0), (999, 0), (3001, 2)])
def test_the_force_from_windows_starts_at_the_gradient_and_changes_like_the_coarse_one(days, doublings):
    block, centre, *_ = _mean_block(days, Priors.default(2), doublings)
    elsewhere = centre + 0.02 * block.prior_scale @ np.random.default_rng(1).standard_normal(len(centre))
    force, exact = block.force_near(centre), block.gradient(centre) @ block.prior_scale

    found, coarse = ((each(elsewhere) - each(centre)) @ block.prior_scale for each in (force, block.coarse_gradient))
    assert np.linalg.norm(force(centre) @ block.prior_scale - exact) < 0.01 * np.linalg.norm(exact)
    assert np.linalg.norm(found - coarse) < 0.02 * np.linalg.norm(coarse)


def test_several_trajectories_keep_a_density_whose_force_is_wrong():
    rng, tuning = np.random.default_rng(1), Tuning(np.eye(2), 0.5, trajectories=3)
    before = rng.standard_normal((3000, 2))
    after = before.copy()

    for position in after:
        transition(lambda x: -x @ x / 2, lambda x: 0.3 - 0.7 * x, position, tuning, rng)

    assert (after != before).mean() > 0.6
    assert stats.kstest(after.ravel(), "norm").pvalue > 0.01


def test_an_explosive_mean_has_no_density_even_if_its_eigenvalues_have_real_parts_below_one():
    block, _, (mu_d, beta, _, covariance), _ = _mean_block(30, Priors())

    assert block.density(block.position_of(mu_d, beta, np.array([[0.9, 0.5], [-0.5, 0.9]]), covariance)) == -np.inf
