"""The block of the persistent means. Its parameters are drawn with the paths integrated out, then the paths."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg.lapack import dsyev

from cf_models.industry.hamiltonian import Force
from cf_models.industry.kernels import kalman, windows
from cf_models.industry.kernels.mean_position import (
    FACTOR_UNITS,
    FOREVER,
    add_prior,
    lengthen_step,
    shorten_gradient,
    unpack,
)
from cf_models.industry.priors import InverseWishart, Priors
from cf_models.industry.spec import Model, Panel

_RECENT = 11  # as a power of two, in days
_SHARED_DAYS = 160  # by two windows: the filter all but forgets its start in as many

# Takes the vectors and matrices of `kalman.likelihood`, and returns the log likelihood or leaves its gradient in them.
_Filter = Callable[[np.ndarray, np.ndarray], float]


class MeanBlock:
    """One chain's view of the means. Call `observe` first."""

    def __init__(self, panel: Panel, model: Model, priors: Priors, doublings: int) -> None:
        """`coarse_gradient` takes days in runs of 2 to the power `doublings`."""
        days, k = panel.growth.shape
        self.series, self.rate, self._size = k, panel.rate, (0,) * k
        self._is_inverse = isinstance(priors.covariance, InverseWishart)
        self._unit = priors.covariance.scale / math.sqrt(k) / FACTOR_UNITS
        phi_centre, phi_sd = priors.of_phi(k)
        self._centre = np.r_[[priors.mu_d.mean] * k, [priors.beta_mu.mean] * k, phi_centre.ravel()]
        self._sd = np.r_[[priors.mu_d.sd] * k, [priors.beta_mu.sd] * k, phi_sd.ravel()]
        spreads = np.r_[self._sd, [FACTOR_UNITS] * (k * (k + 1) // 2)]
        is_free = np.ones(len(spreads), dtype=bool)
        is_free[k : 2 * k] = model.suspensions
        self.prior_scale = np.ascontiguousarray(np.diag(spreads)[:, is_free])
        self._work = kalman.Work.sized(days, k)
        self._doublings = doublings
        middles = np.arange(0, days, 2**doublings) + (2**doublings - 1) / 2
        self._coarse_rate = np.diff(np.interp(middles, np.arange(days), np.cumsum(panel.rate)), prepend=0)
        self._daily_windows = windows.Windows.sized(days, k, _SHARED_DAYS)
        self._coarse_windows = windows.Windows.sized(len(middles), k, _SHARED_DAYS >> doublings)

    def observe(self, z: np.ndarray, variance: np.ndarray) -> None:
        """Growth less its expected jump, and its variance about the mean: zero and infinite on a missing day."""
        self._daily = self._coarse = kalman.Observations(z, variance, self.rate)
        if self._doublings:
            averages, variances = np.empty((2, len(self._coarse_rate), self.series))
            self._coarse = kalman.Observations(averages, variances, self._coarse_rate)
            kalman.average(self._daily, 2**self._doublings, self._coarse)

    def position_of(self, mu_d: np.ndarray, beta_mu: np.ndarray, phi: np.ndarray, covariance: np.ndarray) -> np.ndarray:
        factor = np.linalg.cholesky(covariance) / self._unit
        np.fill_diagonal(factor, np.diag(factor) + np.log(-np.expm1(-np.diag(factor))))
        return np.r_[mu_d, beta_mu, phi.ravel(), factor[np.tril_indices(self.series)]]

    def parameters_at(self, positions: np.ndarray) -> tuple[np.ndarray, ...]:
        """mu_d, beta_mu, Phi and Sigma, for each row."""
        k = self.series
        mu_d, beta_mu, phi, triangle = np.split(positions, [k, 2 * k, k * (k + 2)], axis=1)
        factor = np.zeros((len(positions), k, k))
        factor[:, *np.tril_indices(k)] = triangle
        factor[:, range(k), range(k)] = np.logaddexp(0, factor[:, range(k), range(k)])
        return mu_d, beta_mu, phi.reshape(-1, k, k), self._unit**2 * factor @ factor.mT

    def density(self, position: np.ndarray) -> float:
        return self._evaluate(position, self._exact(self._daily, kalman.HEIGHT), 0, FOREVER)[0]

    def gradient(self, position: np.ndarray) -> np.ndarray | None:
        return self._slope(position, self._exact(self._daily), 0, FOREVER)

    def coarse_gradient(self, position: np.ndarray) -> np.ndarray | None:
        """As it would be if each run of days were one observation at its middle, and the mean began eight years ago.

        That start makes a slope of the wall at a unit root, which would otherwise end many trajectories.
        """
        return self._slope(position, self._exact(self._coarse), self._doublings, _RECENT)

    def force_near(self, centre: np.ndarray) -> Force:
        """The coarse gradient, less its error at `centre`. Nearly all of that error is the same everywhere."""
        by_runs, by_days = (
            self._quick(self._coarse, self._coarse_windows),
            self._quick(self._daily, self._daily_windows),
        )
        steer = partial(self._slope, run=by_runs, doublings=self._doublings, past=_RECENT)
        coarse, daily = steer(centre), self._slope(centre, by_days, 0, _RECENT)
        error = 0.0 if coarse is None or daily is None else coarse - daily
        return lambda position: None if (gradient := steer(position)) is None else gradient - error

    def draw_paths(self, position: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Smooth the gap between the data and a simulated copy, and add it back (Durbin and Koopman 2002)."""
        (z, variance, rate), (vectors, matrices, factor) = self._daily, self._system(position)
        (mu_d, beta_mu), (phi, sigma, start) = vectors, matrices
        shocks = rng.standard_normal(z.shape) @ (self._unit * factor.T)
        shocks[0] = _draw_normal(start, rng)
        gap, seen = np.ascontiguousarray(z - self._driven_by(shocks, phi)), np.flatnonzero(variance < np.inf)
        gap.ravel()[seen] -= np.sqrt(variance.ravel()[seen]) * rng.standard_normal(len(seen))
        self._exact(self._daily._replace(z=gap), kalman.PULLS)(vectors, matrices)
        shocks[0] += start @ self._work.pulls[0]
        shocks[1:] += self._work.pulls[1:] @ sigma
        return mu_d + self._driven_by(shocks + rate[:, None] @ beta_mu[None], phi)

    def redraw_level(self, position: np.ndarray, mu: np.ndarray, rng: np.random.Generator) -> None:
        """Draw mu_d given the paths, in place. Near a unit root its posterior is far wider than any tuned step."""
        k = self.series
        (_, beta_mu), (phi, sigma, start), _ = self._system(position)
        lasting, days = np.eye(k) - phi, len(mu) - 1
        total = np.ones(len(mu)) @ mu
        average = (total - mu[0] - phi @ (total - mu[-1]) - beta_mu * self.rate[1:].sum()) / days
        # The prior's draw, corrected by a draw of the error in the first day and the later days' average.
        loadings, noise = np.vstack([np.eye(k), lasting]), np.zeros((2 * k, 2 * k))
        noise[:k, :k], noise[k:, k:] = start, sigma / days
        guess, spread = self._centre[:k] + self._sd[:k] * rng.standard_normal(k), self._sd[:k, None] ** 2 * loadings.T
        miss = np.concatenate([mu[0] - beta_mu * self.rate[0], average]) - loadings @ guess - _draw_normal(noise, rng)
        position[:k] = guess + spread @ np.linalg.solve(loadings @ spread + noise, miss)

    def _system(self, position: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        k = self.series
        vectors, matrices, factor = np.empty((2, k)), np.empty((3, k, k)), np.zeros((k, k))
        unpack(position, self._unit, vectors, matrices, factor, FOREVER)
        return vectors, matrices, factor

    def _driven_by(self, shocks: np.ndarray, phi: np.ndarray) -> np.ndarray:
        path = shocks.copy()
        kalman.propagate(self._size, phi.T.copy(), path, np.empty(self.series))
        return path

    def _exact(self, seen: kalman.Observations, depth: int = kalman.GRADIENT) -> _Filter:
        return lambda vectors, matrices: kalman.likelihood(self._size, seen, vectors, matrices, self._work, depth)

    def _quick(self, seen: kalman.Observations, memory: windows.Windows) -> _Filter:
        """Near the gradient. A lone series' exact one is so cheap that windows would not repay their compilation."""
        if self.series == 1:
            return self._exact(seen)
        windows.lay_out(seen, memory)

        def run(vectors: np.ndarray, matrices: np.ndarray) -> float:
            windows.run_filter(self._size, memory, vectors, matrices)
            windows.pull_back(self._size, memory, vectors, matrices)
            return 0.0

        return run

    def _slope(self, position: np.ndarray, run: _Filter, doublings: int, past: int) -> np.ndarray | None:
        height, gradient = self._evaluate(position, run, doublings, past)
        return gradient if math.isfinite(height) and np.isfinite(gradient).all() else None

    def _evaluate(self, position: np.ndarray, run: _Filter, doublings: int, past: int) -> tuple[float, np.ndarray]:
        k, gradient = self.series, np.empty(len(position))
        vectors, matrices, factor = np.empty((2, k)), np.empty((3, k, k)), np.zeros((k, k))
        if not unpack(position, self._unit, vectors, matrices, factor, past):
            return -math.inf, gradient
        system, steps = matrices.copy(), np.empty((doublings, 2, k, k))
        lengthen_step(matrices, steps)
        height = run(vectors, matrices)
        shorten_gradient(matrices, steps)
        prior = self._unit, self._centre, self._sd, self._is_inverse
        return height + add_prior(position, *prior, system, factor, vectors, matrices, gradient, past), gradient


def _draw_normal(covariance: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    values, axes, _ = dsyev(covariance)  # numpy's wrapper takes several times as long as the work
    return axes @ (np.sqrt(np.maximum(values, 0)) * rng.standard_normal(len(values)))
