"""A bank of Kalman filters for an AR(1) with unknown parameters.

Persistence and shock size lie on a grid, with a filter and a weight for each cell. The level and the covariates'
slopes enter linearly, so each filter carries them in its state, after the process itself.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import allocating
from cf_models.components.priors import Normal
from cf_models.learning.priors import Dynamics

VALUE, LEVEL, SLOPES = 0, 1, 2
_LEAST_WEIGHT = math.exp(-100)  # a cell whose weight underflowed could never return


class Bank(NamedTuple):
    phi: np.ndarray  # (cell,)
    sigma: np.ndarray  # (cell,)
    weight: np.ndarray  # (cell,), summing to one
    mean: np.ndarray  # (cell, state)
    covariance: np.ndarray  # (cell, state, state)


def new_bank(phi: np.ndarray, stationary_sd: np.ndarray, priors: Dynamics, slopes: Sequence[Normal]) -> Bank:
    """Before any day is seen, with a cell for each pair of the values given."""
    mass = priors.mass(phi, stationary_sd)
    phi, stationary_sd = (values.ravel() for values in np.meshgrid(phi, stationary_sd, indexing="ij"))
    normals = [priors.level, priors.level, *slopes]
    covariance = np.tile(np.diag([normal.sd**2 for normal in normals]), (len(phi), 1, 1))
    covariance[:, :SLOPES, :SLOPES] = priors.level.sd**2
    covariance[:, VALUE, VALUE] += stationary_sd**2
    mean = np.tile([float(normal.mean) for normal in normals], (len(phi), 1))
    return Bank(phi, stationary_sd * np.sqrt(1 - phi**2), mass.ravel() / mass.sum(), mean, covariance)


def draw(bank: Bank, count: int, rng: np.random.Generator) -> np.ndarray:
    """Rows of the level, phi, sigma and the slopes. Phi and sigma take the values of the grid."""
    cells = rng.choice(len(bank.weight), count, p=bank.weight)
    roots = np.linalg.cholesky(bank.covariance[cells, LEVEL:, LEVEL:])
    linear = bank.mean[cells, LEVEL:] + (roots @ rng.standard_normal((*roots.shape[:2], 1)))[..., 0]
    return np.column_stack([linear[:, 0], bank.phi[cells], bank.sigma[cells], linear[:, 1:]])


@allocating
def predict(bank: Bank, pushes: np.ndarray) -> None:
    """Move every filter on by a day."""
    mean, covariance, size = bank.mean, bank.covariance, bank.mean.shape[1]
    row, shared = np.empty(size), np.empty(size)
    for j in range(SLOPES, size):
        row[j] = pushes[j - SLOPES]
    for cell in range(len(mean)):
        row[VALUE], row[LEVEL] = bank.phi[cell], 1 - bank.phi[cell]
        value, variance = 0.0, bank.sigma[cell] ** 2
        for i in range(size):
            shared[i] = 0.0
            for j in range(size):
                shared[i] += row[j] * covariance[cell, i, j]
            value += row[i] * mean[cell, i]
            variance += row[i] * shared[i]
        for i in range(LEVEL, size):
            covariance[cell, VALUE, i] = covariance[cell, i, VALUE] = shared[i]
        mean[cell, VALUE], covariance[cell, VALUE, VALUE] = value, variance


@allocating
def update(bank: Bank, evidence: np.ndarray) -> float:
    """`evidence` has each cell's likelihood, and the first two derivatives of its log by the predicted value.

    Returns how far the new weights alone move the bank's value.
    """
    mean, covariance, weight, size = bank.mean, bank.covariance, bank.weight, bank.mean.shape[1]
    shared, total = np.empty(size), 0.0
    for cell in range(len(mean)):
        for i in range(size):
            shared[i] = covariance[cell, VALUE, i]
        for i in range(size):
            mean[cell, i] += shared[i] * evidence[cell, 1]
            for j in range(size):
                covariance[cell, i, j] += shared[i] * shared[j] * evidence[cell, 2]
        total += weight[cell] * evidence[cell, 0]
    moved = 0.0
    for cell in range(len(mean)):
        renewed = max(weight[cell] * evidence[cell, 0] / total, _LEAST_WEIGHT)
        moved += (renewed - weight[cell]) * mean[cell, VALUE]
        weight[cell] = renewed
    return moved


@allocating
def blend(bank: Bank, kept: np.ndarray, added: np.ndarray) -> tuple[float, float]:
    """Mean and variance, over the bank, of level + kept × (value - level) + a shock of variance `added`."""
    first = second = 0.0
    for cell in range(len(bank.weight)):
        a, b = kept[cell], 1 - kept[cell]
        mean = a * bank.mean[cell, VALUE] + b * bank.mean[cell, LEVEL]
        variance = a * a * bank.covariance[cell, VALUE, VALUE] + b * b * bank.covariance[cell, LEVEL, LEVEL]
        variance += 2 * a * b * bank.covariance[cell, VALUE, LEVEL] + added[cell]
        first += bank.weight[cell] * mean
        second += bank.weight[cell] * (mean * mean + variance)
    return first, max(second - first * first, 0.0)
