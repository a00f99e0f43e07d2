"""The Gibbs sweep behind consumption and dividends alike (equations 14-17):

    y[t] = mean + leverage x[t] + z[t] + noise,   z[t] = persistence z[t-1] + own_sd (ratio u[t] + e[t])

For consumption, z is X and x = u = 0. For dividends, z is Y, x is X and u its standardized shocks. Given z, the
parameters hardly move, so they are drawn with z integrated out, and z last, by forward filtering and backward sampling.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numba import njit

from cf_models.jit import cached_njit

# A chain's position. The standard deviations of the noise and of z's own part are exp(LOG_SIZE) times the cosine
# and the sine of ANGLE: the data pin down the size far better than the split.
PERSISTENCE, ANGLE, LOG_SIZE, MEAN, LEVERAGE, RATIO = range(6)
WIDTH = 6
_SLICE_WIDTHS = (1.0, 1.5, 0.8)

# For what only `run_chain` calls, and caches with itself. It compiles sooner with no entry point for Python.
_inner = partial(njit, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)


class Priors(NamedTuple):
    """Standard deviations of normals about zero. The persistence is uniform between 0 and 1."""

    mean: float
    leverage: float
    ratio: float
    # Half-normal, for the noise's standard deviation and for the long-run one of z's own part.
    size: float


@_inner(fastmath={"contract"})
def _whiten(y: np.ndarray, x: np.ndarray, u: np.ndarray, position: np.ndarray, sums: np.ndarray) -> None:
    """Kalman-filter the three regressors and y at unit size, and keep their cross products in the lower triangle.

    The first row's spare cells take the log-determinant and the number of observations.
    """
    persistence = position[PERSISTENCE]
    variance, noise = math.sin(position[ANGLE]) ** 2, math.cos(position[ANGLE]) ** 2
    shock = variance * (1 - persistence**2)
    a0 = a1 = a2 = a3 = driven = log_determinant = count = 0.0
    s00 = s10 = s11 = s20 = s21 = s22 = s30 = s31 = s32 = s33 = 0.0
    determinant = 1.0
    for t in range(len(y)):
        driven = persistence * driven + u[t]
        if not math.isnan(y[t]):
            weight = 1 / (variance + noise)
            determinant *= variance + noise
            if determinant < 1e-200:
                log_determinant, determinant = log_determinant + math.log(determinant), 1.0
            e0, e1, e2, e3 = 1 - a0, x[t] - a1, driven - a2, y[t] - a3
            w0, w1, w2, w3 = weight * e0, weight * e1, weight * e2, weight * e3
            s00, s10, s20, s30 = s00 + w0 * e0, s10 + w1 * e0, s20 + w2 * e0, s30 + w3 * e0
            s11, s21, s31 = s11 + w1 * e1, s21 + w2 * e1, s31 + w3 * e1
            s22, s32, s33 = s22 + w2 * e2, s32 + w3 * e2, s33 + w3 * e3
            a0, a1, a2, a3 = a0 + variance * w0, a1 + variance * w1, a2 + variance * w2, a3 + variance * w3
            variance = variance * noise * weight
            count += 1
        a0, a1, a2, a3 = persistence * a0, persistence * a1, persistence * a2, persistence * a3
        variance = persistence**2 * variance + shock
    sums[0, 0], sums[0, 1], sums[0, 2] = s00, log_determinant + math.log(determinant), count
    sums[1, 0], sums[1, 1] = s10, s11
    sums[2, 0], sums[2, 1], sums[2, 2] = s20, s21, s22
    sums[3, 0], sums[3, 1], sums[3, 2], sums[3, 3] = s30, s31, s32, s33


@_inner
def _own_sd(position: np.ndarray) -> float:
    return math.exp(position[LOG_SIZE]) * math.sin(position[ANGLE]) * math.sqrt(1 - position[PERSISTENCE] ** 2)


@_inner
def _log_density(sums: np.ndarray, position: np.ndarray, priors: Priors, has_state: bool, root: np.ndarray) -> float:
    """The posterior with the coefficients integrated out too. `root` takes the Cholesky factor of their precision."""
    size = math.exp(position[LOG_SIZE])
    scales = (priors.mean / size, priors.leverage / size, priors.ratio * _own_sd(position) / size, 1 / size)
    for i in range(4):
        for j in range(i + 1):
            value = sums[i, j] * scales[i] * scales[j] + (i == j and i < 3)
            for k in range(j):
                value -= root[i, k] * root[j, k]
            root[i, j] = np.sqrt(value) if i == j else value / root[j, j]
    log_prior = (2 if has_state else 1) * position[LOG_SIZE] - 0.5 * (size / priors.size) ** 2
    spread = sums[0, 2] * position[LOG_SIZE] + 0.5 * sums[0, 1] + np.log(root[0, 0] * root[1, 1] * root[2, 2])
    return log_prior - spread - 0.5 * root[3, 3] ** 2


@_inner
def _draw_parameters(
    y: np.ndarray,
    x: np.ndarray,
    u: np.ndarray,
    position: np.ndarray,
    priors: Priors,
    has_state: bool,
    sweeps: int,
    rng: np.random.Generator,
) -> None:
    sums, root = np.empty((4, 4)), np.empty((4, 4))
    _whiten(y, x, u, position, sums)
    density = _log_density(sums, position, priors, has_state, root)
    if not math.isfinite(density):  # no slice exists, and the search for one would never end
        position[MEAN] = np.nan
        return
    for _ in range(sweeps):
        for index in range(PERSISTENCE if has_state else LOG_SIZE, LOG_SIZE + 1):
            start, level = position[index], density + math.log(1 - rng.random())
            low = start - _SLICE_WIDTHS[index] * rng.random()
            high = low + _SLICE_WIDTHS[index]
            if index != LOG_SIZE:
                low, high = max(low, 0.0), min(high, 1.0 if index == PERSISTENCE else math.pi / 2)
            while True:
                position[index] = low + (high - low) * rng.random()
                if index != LOG_SIZE:
                    _whiten(y, x, u, position, sums)
                density = _log_density(sums, position, priors, has_state, root)
                if density >= level:
                    break
                low, high = (position[index], high) if position[index] < start else (low, position[index])
    ratio = (root[3, 2] + rng.standard_normal()) / root[2, 2]
    leverage = (root[3, 1] + rng.standard_normal() - root[2, 1] * ratio) / root[1, 1]
    mean = (root[3, 0] + rng.standard_normal() - root[1, 0] * leverage - root[2, 0] * ratio) / root[0, 0]
    position[MEAN], position[LEVERAGE] = priors.mean * mean, priors.leverage * leverage
    position[RATIO] = priors.ratio * ratio


@_inner
def _draw_path(
    y: np.ndarray, x: np.ndarray, u: np.ndarray, position: np.ndarray, rng: np.random.Generator, path: np.ndarray
) -> None:
    persistence, size, own_sd = position[PERSISTENCE], math.exp(position[LOG_SIZE]), _own_sd(position)
    variance, noise = (size * math.sin(position[ANGLE])) ** 2, (size * math.cos(position[ANGLE])) ** 2
    loading, shock = own_sd * position[RATIO], own_sd**2
    variances, state = np.empty(len(y)), 0.0
    for t in range(len(y)):
        state = persistence * state + loading * u[t]
        if not math.isnan(y[t]):
            gain = variance / (variance + noise)
            state += gain * (y[t] - position[MEAN] - position[LEVERAGE] * x[t] - state)
            variance = gain * noise
        path[t], variances[t] = state, variance
        variance = persistence**2 * variance + shock
    for t in range(len(y) - 1, -1, -1):
        variance = variances[t]
        if t + 1 < len(y):
            share = variance / (persistence**2 * variance + shock)
            path[t] += persistence * share * (path[t + 1] - persistence * path[t] - loading * u[t + 1])
            variance = share * shock
        path[t] += math.sqrt(variance) * rng.standard_normal()


@cached_njit()
def run_chain(
    y: np.ndarray,
    x: np.ndarray,
    u: np.ndarray,
    position: np.ndarray,
    priors: Priors,
    has_state: bool,
    sweeps: int,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """A draw of the position and of z for each row of x and u, after `sweeps` sweeps on that row.

    `position` moves with the chain. Without a state, its angle must be zero. A NaN in y is a missing quarter.
    """
    positions, paths = np.empty((len(x), WIDTH)), np.zeros((len(x), len(y)))
    for draw in range(len(x)):
        _draw_parameters(y, x[draw], u[draw], position, priors, has_state, sweeps, rng)
        if has_state:
            _draw_path(y, x[draw], u[draw], position, rng, paths[draw])
        for index in range(WIDTH):
            positions[draw, index] = position[index]
    return positions, paths
