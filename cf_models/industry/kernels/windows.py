"""The gradient of the Kalman filter's likelihood, nearly, from sixteen windows of the days side by side in singles.

Each window starts afresh some days before the last one ends. The filter forgets its start, so the likelihood is near
the windows' own, less that of the days which two of them share. It only steers: no draw is accepted on it.
"""

from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import kernel
from cf_models.components.kernels.lanes import SINGLE_WIDTH, lane, load, repeat_single, store
from cf_models.industry.kernels.kalman import Observations
from cf_models.industry.kernels.singles import aligned


class Windows(NamedTuple):
    """Observations and memory, each with a last axis of windows."""

    z: np.ndarray  # (day, series)
    variance: np.ndarray
    rate: np.ndarray  # (day,)
    shared: int  # days
    memory: np.ndarray  # for each day: Phi P, each series' gain, the filtered state, the errors and their precisions
    scratch: np.ndarray
    numbers: np.ndarray  # with no axis of windows: Phi less the identity, which keeps its digits; Sigma; level and beta

    @classmethod
    def sized(cls, days: int, k: int, shared: int) -> "Windows":
        shared = min(shared, days)
        rows = shared + -(-(days - shared) // SINGLE_WIDTH)
        seen, numbers = (aligned(rows, k), aligned(rows, k), aligned(rows)), np.empty((2 * k + 2, k), np.float32)
        return cls(*seen, shared, aligned(rows, 2 * k + 3, k), aligned(5 * k + 4, k), numbers)


@kernel
def lay_out(seen: Observations, windows: Windows) -> None:
    rows, k, count = windows.z.shape
    for window in range(count):
        for row in range(rows):
            day = window * (rows - windows.shared) + row
            is_day = day < len(seen.z)
            windows.rate[row, window] = seen.rate[day] if is_day else 0.0
            for i in range(k):
                windows.z[row, i, window] = seen.z[day, i] if is_day else 0.0
                windows.variance[row, i, window] = seen.variance[day, i] if is_day else np.inf


@kernel
def run_filter(size: tuple[int, ...], windows: Windows, vectors: np.ndarray, matrices: np.ndarray) -> None:
    """Fill `memory`. The arguments are those of `kalman.likelihood`."""
    k, memory, s, numbers = len(size), windows.memory, windows.scratch, windows.numbers
    a, column = k * k, k * k + k  # in the scratch, after the lower triangle of P
    for i in range(k):
        numbers[2 * k, i], numbers[2 * k + 1, i] = vectors[0, i], vectors[1, i]
        store(s, a + i, 0.0)
        for j in range(k):
            numbers[i, j], numbers[k + i, j] = matrices[0, i, j] - (i == j), matrices[1, i, j]
            store(s, i * k + j, matrices[2, i, j])
    for t in range(len(memory)):
        day = t * (2 * k + 3) * k
        gains, state, errors = day + k * k, day + 2 * k * k, day + (2 * k + 1) * k
        for i in range(k):
            store(s, a + i, load(s, a + i) + numbers[2 * k + 1, i] * load(windows.rate, t))
        for i in range(k):
            precision = 1.0 / (load(s, i * k + i) + load(windows.variance, t * k + i))
            error = load(windows.z, t * k + i) - numbers[2 * k, i] - load(s, a + i)
            store(memory, errors + i, error)
            store(memory, errors + k + i, precision)
            for j in range(k):
                store(s, column + j, load(s, max(i, j) * k + min(i, j)))
            for j in range(k):
                gain = precision * load(s, column + j)
                store(memory, gains + i * k + j, gain)
                store(s, a + j, load(s, a + j) + error * gain)
                for m in range(j + 1):
                    store(s, j * k + m, load(s, j * k + m) - gain * load(s, column + m))
        for i in range(k):
            store(memory, state + i, load(s, a + i))
        for i in range(k):
            total = load(memory, state + i)
            for m in range(k):
                total += numbers[i, m] * load(memory, state + m)
            store(s, a + i, total)
            for j in range(k):
                total = load(s, max(i, j) * k + min(i, j))
                for m in range(k):
                    total += numbers[i, m] * load(s, max(m, j) * k + min(m, j))
                store(memory, day + i * k + j, total)
        for i in range(k):
            for j in range(i + 1):
                total = numbers[k + i, j] + load(memory, day + i * k + j)
                for m in range(k):
                    total += numbers[j, m] * load(memory, day + i * k + m)
                store(s, i * k + j, total)


@kernel
def pull_back(size: tuple[int, ...], windows: Windows, d_vectors: np.ndarray, d_matrices: np.ndarray) -> None:
    """After `run_filter`, overwrite its arguments with their gradients, as `kalman.likelihood` does."""
    k, memory, s, numbers = len(size), windows.memory, windows.scratch, windows.numbers
    # In the scratch, after the lower triangle of n. `both` is r r' - n, twice the gradient of the state's covariance.
    half, d_phi, d_sigma, both = k * k, 2 * k * k, 3 * k * k, 4 * k * k
    d_level, d_beta, r, spare = 5 * k * k, 5 * k * k + k, 5 * k * k + 2 * k, 5 * k * k + 3 * k
    for is_shared in range(2):
        for index in range((5 * k + 4) * k):
            store(s, index, 0.0)
        for t in range((windows.shared if is_shared else len(memory)) - 1, -1, -1):
            day = t * (2 * k + 3) * k
            gains, state, errors = day + k * k, day + 2 * k * k, day + (2 * k + 1) * k
            for i in range(k):
                for j in range(k):
                    total = load(s, d_phi + i * k + j) + load(s, r + i) * load(memory, state + j)
                    carried = load(s, max(i, j) * k + min(i, j))
                    for m in range(k):
                        total += load(s, both + max(i, m) * k + min(i, m)) * load(memory, day + m * k + j)
                        carried += numbers[m, j] * load(s, max(i, m) * k + min(i, m))
                    store(s, d_phi + i * k + j, total)
                    store(s, half + i * k + j, carried)
                store(s, spare + i, load(s, r + i))
            for i in range(k):
                total = load(s, spare + i)
                for m in range(k):
                    total += numbers[m, i] * load(s, spare + m)
                store(s, r + i, total)
                for j in range(i + 1):
                    total = load(s, half + i * k + j)
                    for m in range(k):
                        total += numbers[m, i] * load(s, half + m * k + j)
                    store(s, i * k + j, total)
            for i in range(k - 1, -1, -1):
                corner = load(memory, errors + k + i)
                pull = load(memory, errors + i) * corner
                for j in range(k):
                    total = repeat_single(0.0)
                    for m in range(k):
                        total += load(memory, gains + i * k + m) * load(s, max(m, j) * k + min(m, j))
                    store(s, spare + j, total)
                    pull -= load(memory, gains + i * k + j) * load(s, r + j)
                    corner += load(memory, gains + i * k + j) * total
                store(s, r + i, load(s, r + i) + pull)
                store(s, d_level + i, load(s, d_level + i) + pull)
                store(s, spare + i, 2.0 * load(s, spare + i) - corner)
                for j in range(k):
                    store(s, max(i, j) * k + min(i, j), load(s, max(i, j) * k + min(i, j)) - load(s, spare + j))
            for i in range(k):
                store(s, d_beta + i, load(s, d_beta + i) + load(windows.rate, t) * load(s, r + i))
                for j in range(i + 1):
                    store(s, d_sigma + i * k + j, load(s, d_sigma + i * k + j) + load(s, both + i * k + j))
                    store(s, both + i * k + j, load(s, r + i) * load(s, r + j) - load(s, i * k + j))
        if not is_shared:
            d_vectors[:], d_matrices[:] = 0.0, 0.0
        # The first window shares no days with one before it.
        for window in range(is_shared, SINGLE_WIDTH):
            sign = 1.0 - 2.0 * is_shared
            for i in range(len(d_matrices[0])):
                d_vectors[0, i] += sign * lane(load(s, d_level + i), window)
                d_vectors[1, i] += sign * lane(load(s, d_beta + i), window)
                for j in range(len(d_matrices[0])):
                    below = max(i, j) * k + min(i, j)
                    d_matrices[0, i, j] += sign * lane(load(s, d_phi + i * k + j), window)
                    d_matrices[1, i, j] += sign / 2 * lane(load(s, d_sigma + below), window)
                    d_matrices[2, i, j] += sign / 2 * lane(load(s, both + below), window)
