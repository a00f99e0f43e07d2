"""The Gaussian block against dense linear algebra and statsmodels, on simulated series."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

from cf_models.components import Covariates, Model, Normal, Priors
from cf_models.components.chains import Runner
from cf_models.components.kernels import kalman
from cf_models.components.problem import build_problem, to_days, to_lanes

PRIORS = Priors(mu_h=Normal(0.5, 2.0), gamma=Normal(-0.3, 0.7), beta_h=Normal(0.1, 0.2))
DRAWS = 4000


@njit
def evidence_and_draw(design, part, work, streams, phi, sigma):
    slot = np.intp(0)
    result = kalman.evidence(design, work.z, work.weight, phi, sigma, work.filtering, slot)
    kalman.draw(design, part, phi, sigma, work, slot, streams)
    return result


class Block:
    """z = level + gamma x + s + noise of known variance, where w pushes s."""

    def __init__(self, days, covariates, missing=0.2):
        rng = np.random.default_rng(days)
        self.z, self.x, self.w = rng.normal(size=(3, days))
        self.noise, self.seen = np.exp(rng.normal(size=days)), rng.random(days) >= missing
        self.priors = [PRIORS.mu_h, PRIORS.gamma, PRIORS.beta_h][: 3 if covariates else 1]
        given = Covariates(scale={"x": self.x}, volatility={"w": self.w}) if covariates else Covariates()
        self.runner = Runner(build_problem(np.where(self.seen, self.z, np.nan), given, Model(), PRIORS))
        self.runner.start(np.random.SeedSequence(1))
        self.runner.work.z[:], self.runner.work.weight[:] = to_lanes(self.z), to_lanes(self.seen / self.noise)

    def run(self, phi, sigma):
        """The log likelihood, with the terms that the kernel leaves out, and a draw of (coefficients, s)."""
        runner, part = self.runner, self.runner.chain.volatility
        result = evidence_and_draw(runner.problem.volatility, part, runner.work, runner.chain.streams, phi, sigma)
        result -= 0.5 * np.log(2 * np.pi * self.noise[self.seen]).sum()
        result -= sum(np.log(prior.sd) + 0.5 * (prior.mean / prior.sd) ** 2 for prior in self.priors)
        return result, np.r_[part.coefficients, to_days(part.path)[: len(self.z)]]

    def dense(self, phi, sigma):
        days, count = len(self.z), len(self.priors)
        lags = np.subtract.outer(np.arange(days), np.arange(days))
        response = np.tril(phi ** np.abs(lags))
        loading = np.zeros((count + days, count + days))  # of (coefficients, s) on (coefficients, shocks)
        loading[:count, :count] = np.eye(count)
        loading[count:, count:] = sigma * response * np.r_[1 / np.sqrt(1 - phi**2), np.ones(days - 1)]
        if count > 1:
            loading[count:, 2] = response @ np.r_[self.w[0] / (1 - phi), self.w[1:]]
        mean = loading[:, :count] @ [prior.mean for prior in self.priors]
        covariance = loading * np.r_[[prior.sd**2 for prior in self.priors], np.ones(days)] @ loading.T
        view = np.column_stack([*[np.ones(days), self.x, np.zeros(days)][:count], np.eye(days)])[self.seen]
        total, error = view @ covariance @ view.T + np.diag(self.noise[self.seen]), self.z[self.seen] - view @ mean
        gain = np.linalg.solve(total, view @ covariance).T
        likelihood = -0.5 * (np.linalg.slogdet(2 * np.pi * total)[1] + error @ np.linalg.solve(total, error))
        return likelihood, mean + gain @ error, covariance - gain @ view @ covariance


@pytest.mark.parametrize("covariates", [False, True])
@pytest.mark.parametrize(("days", "missing"), [(5, 0), (16, 0.2), (131, 0.9), (700, 0.2)])
@pytest.mark.parametrize(("phi", "sigma"), [(0.998, 0.002), (0.96, 0.2), (0.0, 1.4), (-0.7, 30.0)])
def test_likelihood_matches_dense_algebra(days, missing, covariates, phi, sigma):
    block = Block(days, covariates, missing)
    assert block.run(phi, sigma)[0] == pytest.approx(block.dense(phi, sigma)[0], abs=1e-6)


@pytest.mark.parametrize(("days", "phi", "sigma"), [(13, 0.5, 1.0), (45, 0.99, 0.05), (300, -0.3, 0.7)])
def test_draws_have_the_dense_mean_and_covariance(days, phi, sigma):
    block = Block(days, covariates=True)
    _, mean, covariance = block.dense(phi, sigma)
    draws = np.array([block.run(phi, sigma)[1] for _ in range(DRAWS)])
    white = np.linalg.solve(np.linalg.cholesky(covariance), (draws - mean).T)
    assert np.abs(white.mean(axis=1)).max() < 4.5 / np.sqrt(DRAWS)
    identity = np.eye(len(white))
    assert (np.abs(np.cov(white) - identity) < 5.5 * np.sqrt((1 + identity) / DRAWS)).all()
    assert stats.kstest(white.ravel(), "norm").pvalue > 1e-4


def test_likelihood_and_draws_match_the_smoother_of_statsmodels():
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    block, phi, sigma = Block(3000, covariates=False), 0.98, 0.1
    smoother = KalmanSmoother(k_endog=1, k_states=2, k_posdef=1, tolerance=0)
    smoother.bind(np.where(block.seen, block.z, np.nan))
    smoother["design"], smoother["obs_cov"] = np.ones((1, 2)), block.noise[None, None]
    smoother["transition"], smoother["selection"] = np.diag([1, phi]), np.array([[0.0], [1.0]])
    smoother["state_cov"] = np.array([[sigma**2]])
    smoother.initialize_known([PRIORS.mu_h.mean, 0], np.diag([PRIORS.mu_h.sd**2, sigma**2 / (1 - phi**2)]))
    smoothed = smoother.smooth()
    mean, sd = smoothed.smoothed_state.sum(axis=0), np.sqrt(smoothed.smoothed_state_cov.sum(axis=(0, 1)))

    assert block.run(phi, sigma)[0] == pytest.approx(smoothed.llf_obs.sum(), abs=1e-6)
    draws = np.array([block.run(phi, sigma)[1] for _ in range(DRAWS)])
    paths = draws[:, :1] + draws[:, 1:]
    assert np.abs((paths.mean(axis=0) - mean) / sd).max() < 5 / np.sqrt(DRAWS)
    assert np.abs(paths.std(axis=0) / sd - 1).max() < 5 / np.sqrt(2 * DRAWS)
