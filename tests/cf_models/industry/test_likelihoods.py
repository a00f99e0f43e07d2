"""Each block's likelihood against a slow and obvious way to the same number."""

import numpy as np
import pytest
from scipy import linalg, stats

from cf_models.industry import Model, Priors
from cf_models.industry.hidden_chain import series_rows
from cf_models.industry.mean import MeanBlock
from cf_models.industry.volatility import Pass
from tests.industry_cases import TRUTH, parameters, simulated


def test_the_grid_agrees_with_averaging_over_simulated_histories():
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
    series = np.pad([residual, firms, rate, lagged], ((0, 0), (0, 3)))

    assert Pass(5).run(series, parameters(**p).own[0, 0]).sum() == pytest.approx(np.log(weight.mean()), abs=0.01)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"phi_h": 0.98, "sigma_h": 0.2},
        {"phi_h": 0.99, "sigma_h": 0.04, "sigma_xi_h": 0.14},
        {"phi_h": -0.3, "sigma_h": 1.6},
        {"sigma_xi": 0, "sigma_xi_h": 0},
    ],
    ids=["usual", "persistent", "finer_than_the_grid", "wild", "no_jumps"],
)
def test_a_finer_grid_changes_nothing_that_matters(changes):
    panel, truth = simulated(2000, beta_h1=0.5, beta_h2=-0.05, **changes)
    series, own = series_rows(panel, 0), parameters(beta_h1=0.5, beta_h2=-0.05, **changes).own[0, 0]
    series[0] -= truth.mu[:, 0]

    assert Pass(2000).run(series, own).sum() == pytest.approx(Pass(2000).run(series, own, 3.0).sum(), abs=0.15)


def test_without_volatility_or_jumps_the_likelihood_is_normal_even_far_out():
    series = np.zeros((4, 8))
    series[0, :3] = 0.3, -60.0, np.nan
    own = parameters(**dict.fromkeys(TRUTH, 0.0) | {"mu_h": 0.5}).own[0, 0]
    expected = stats.norm.logpdf([0.3, -60.0], scale=np.exp(0.25)) + np.log(2 * np.pi) / 2

    assert Pass(3).run(series, own) == pytest.approx([*expected, 0], abs=1e-6)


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


def test_an_explosive_mean_has_no_density_even_if_its_eigenvalues_have_real_parts_below_one():
    block, _, (mu_d, beta, _, covariance), _ = _mean_block(30, Priors())

    assert block.density(block.position_of(mu_d, beta, np.array([[0.9, 0.5], [-0.5, 0.9]]), covariance)) == -np.inf
