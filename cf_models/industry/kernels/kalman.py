"""The Kalman filter of a VAR(1) seen through independent noise, and the gradient of its likelihood.

    x[t] = Phi x[t-1] + beta s[t] + u[t],   u[t] ~ N(0, Sigma),   z[t] = level + x[t] + noise of variance v[t]

Series are absorbed one at a time, so nothing is inverted, Sigma may be singular, and a missing value, whose v
is infinite, is free. `size` is a tuple as long as there are series: its length is known when compiling.
"""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import kernel
from cf_models.industry.kernels.small_matrices import add_outer, add_product, add_row, product, transform

# How far `likelihood` goes.
HEIGHT, PULLS, GRADIENT = range(3)


class Observations(NamedTuple):
    z: np.ndarray  # (day, series)
    variance: np.ndarray
    rate: np.ndarray  # (day,)


class Work(NamedTuple):
    memory: np.ndarray  # for each day: Phi P, each series' gain, the filtered state, the errors and their precisions
    pulls: np.ndarray  # the gradient with respect to each day's shock
    squares: np.ndarray
    rows: np.ndarray

    @classmethod
    def sized(cls, days: int, k: int) -> "Work":
        return cls(np.empty((days, 2 * k + 3, k)), np.empty((days, k)), np.empty((8, k, k)), np.empty((6, k)))


@kernel
def likelihood(
    size: tuple[int, ...], seen: Observations, vectors: np.ndarray, matrices: np.ndarray, work: Work, depth: int
) -> float:
    """The log likelihood, up to a constant.

    `vectors` holds level and beta, and `matrices` Phi, Sigma and the covariance of x[0]. At the depth GRADIENT,
    both are overwritten with their gradients.
    """
    k, squares, rows = len(size), work.squares, work.rows
    phi, sigma, level, beta = matrices[0], matrices[1], vectors[0], vectors[1]
    phi_t, p, unit, n = squares[0], squares[1], squares[2], squares[3]
    half, both, d_phi, d_sigma = squares[4], squares[5], squares[6], squares[7]
    zero, a, r, spare, d_level, d_beta = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
    for i in range(k):
        zero[i] = a[i] = r[i] = d_level[i] = d_beta[i] = 0.0
        for j in range(k):
            phi_t[j, i], p[i, j], unit[i, j] = phi[i, j], matrices[2, i, j], i == j
            n[i, j] = both[i, j] = d_phi[i, j] = d_sigma[i, j] = 0.0

    total, precisions = 0.0, 1.0
    for t in range(len(seen.z)):
        day = work.memory[t if depth else 0]
        add_row(size, a, a, seen.rate[t], beta)
        for i in range(k):
            if seen.variance[t, i] < math.inf:
                precision, error = 1 / (p[i, i] + seen.variance[t, i]), seen.z[t, i] - level[i] - a[i]
                day[2 * k + 1, i], day[2 * k + 2, i] = error, precision
                add_row(size, day[k + i], zero, precision, p[i])
                add_row(size, a, a, error, day[k + i])
                add_outer(size, p, -precision, p[i], p[i])
                total -= error * error * precision
                precisions *= precision
                if not 1e-100 < precisions < 1e100:
                    total, precisions = total + math.log(precisions), 1.0
        add_row(size, day[2 * k], zero, 1.0, a)
        transform(size, a, a, phi_t)
        product(size, day, phi, p)
        add_product(size, p, sigma, day, phi_t)

    # r and (r r' - n) / 2 are the gradients with respect to the state's mean and covariance.
    for t in range(len(seen.z) - 1 if depth else -1, -1, -1):
        day = work.memory[t]
        if depth == GRADIENT:
            add_outer(size, d_phi, 1.0, r, day[2 * k])
            add_product(size, d_phi, d_phi, both, day)
            product(size, half, n, phi)
            product(size, n, phi_t, half)
        transform(size, r, r, phi)
        for i in range(k - 1, -1, -1):
            if seen.variance[t, i] < math.inf:
                corner = day[2 * k + 2, i]
                pull = day[2 * k + 1, i] * corner
                for j in range(k):
                    pull -= day[k + i, j] * r[j]
                add_row(size, r, r, pull, unit[i])
                d_level[i] += pull
                if depth == GRADIENT:
                    transform(size, spare, day[k + i], n)
                    for j in range(k):
                        corner += day[k + i, j] * spare[j]
                    add_row(size, spare, spare, -corner / 2, unit[i])
                    add_outer(size, n, -1.0, spare, unit[i])
                    add_row(size, n[i], n[i], -1.0, spare)
        add_row(size, work.pulls[t], zero, 1.0, r)
        if depth == GRADIENT:
            add_row(size, d_beta, d_beta, seen.rate[t], r)
            for i in range(k):
                add_row(size, d_sigma[i], d_sigma[i], 1.0, both[i])
                add_row(size, both[i], zero, -1.0, n[i])
            add_outer(size, both, 1.0, r, r)

    for i in range(k if depth == GRADIENT else 0):
        level[i], beta[i] = d_level[i], d_beta[i]
        for j in range(k):
            phi[i, j], sigma[i, j], matrices[2, i, j] = d_phi[i, j], d_sigma[i, j] / 2, both[i, j] / 2
    return (total + math.log(precisions)) / 2


@kernel
def propagate(size: tuple[int, ...], phi_t: np.ndarray, path: np.ndarray, carried: np.ndarray) -> None:
    """Turn shocks into the path that they drive, in place. `phi_t` is Phi transposed."""
    for t in range(1, len(path)):
        transform(size, carried, path[t - 1], phi_t)
        add_row(size, path[t], path[t], 1.0, carried)


@kernel
def average(daily: Observations, length: int, runs: Observations) -> None:
    """Fill the values and variances of `runs`, each of `length` days weighted by their precisions."""
    for run in range(len(runs.z)):
        for i in range(daily.z.shape[1]):
            total = weights = 0.0
            for t in range(run * length, min((run + 1) * length, len(daily.z))):
                weight = 1 / daily.variance[t, i]
                total, weights = total + weight * daily.z[t, i], weights + weight
            runs.z[run, i], runs.variance[run, i] = total / (weights + 1e-300), 1 / weights
