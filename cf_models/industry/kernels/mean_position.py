"""From a position of the mean block to the Kalman filter's inputs, and from their gradients back.

A position holds mu_d, beta_mu, Phi by rows, and the lower triangle of Sigma's Cholesky factor by rows. The factor is
in units of `unit`, with its diagonal through a softplus: linear where the data place it, and never negative.
"""

import math

import numpy as np

from cf_models.jit import cached_njit

FOREVER = 30  # as a power of two, in days
FACTOR_UNITS = 10.0  # in one prior standard deviation of an entry of the factor


@cached_njit()
def _times(left: np.ndarray, right: np.ndarray, turn_left: int, turn_right: int) -> np.ndarray:
    """The product, with either side transposed if its flag is 1."""
    out = np.zeros(left.shape)
    for i in range(len(out)):
        for m in range(len(out)):
            weight = left[m, i] if turn_left else left[i, m]
            for j in range(len(out)):
                out[i, j] += weight * (right[j, m] if turn_right else right[m, j])
    return out


_AS_IS, _TURNED = np.int64(0), np.int64(1)


@cached_njit()
def _accumulate(phi: np.ndarray, total: np.ndarray, turned: int, doublings: int) -> bool:
    """Replace A by the sum of Phi^n A Phi'^n, or of Phi'^n A Phi^n, over n below 2 to the power `doublings`.

    False if the sum explodes or, over FOREVER, fails to settle.
    """
    for _ in range(doublings):
        term, largest = _times(_times(phi, total, turned, _AS_IS), phi, _AS_IS, 1 - turned), 0.0
        phi = _times(phi, phi, _AS_IS, _AS_IS)
        for i in range(len(phi)):
            for j in range(len(phi)):
                total[i, j] += term[i, j]
                largest += abs(phi[i, j])
        if not 1e-8 < largest < 1e8:
            return largest <= 1e-8
    return doublings < FOREVER


@cached_njit()
def lengthen_step(matrices: np.ndarray, steps: np.ndarray) -> None:
    """Make Phi and Sigma those of twice as many days, once for each of `steps`, which keeps what they were."""
    for step in steps:
        phi = _times(matrices[0], matrices[0], _AS_IS, _AS_IS)
        carried = _times(_times(matrices[0], matrices[1], _AS_IS, _AS_IS), matrices[0], _AS_IS, _TURNED)
        for i in range(len(phi)):
            for j in range(len(phi)):
                step[0, i, j], step[1, i, j] = matrices[0, i, j], matrices[1, i, j]
                matrices[0, i, j] = phi[i, j]
                matrices[1, i, j] += carried[i, j]


@cached_njit()
def shorten_gradient(d_matrices: np.ndarray, steps: np.ndarray) -> None:
    """The chain rule through `lengthen_step`."""
    for index in range(len(steps) - 1, -1, -1):
        phi, sigma = steps[index, 0], steps[index, 1]
        left, right = _times(d_matrices[0], phi, _AS_IS, _TURNED), _times(phi, d_matrices[0], _TURNED, _AS_IS)
        half = _times(d_matrices[1], phi, _AS_IS, _AS_IS)
        through_sigma, carried = _times(half, sigma, _AS_IS, _AS_IS), _times(phi, half, _TURNED, _AS_IS)
        for i in range(len(phi)):
            for j in range(len(phi)):
                d_matrices[0, i, j] = left[i, j] + right[i, j] + 2 * through_sigma[i, j]
                d_matrices[1, i, j] += carried[i, j]


@cached_njit()
def unpack(
    position: np.ndarray, unit: float, vectors: np.ndarray, matrices: np.ndarray, factor: np.ndarray, past: int
) -> bool:
    """Fill the inputs of the Kalman filter, for a mean that began 2 to the power `past` days ago. False if none can."""
    k = len(factor)
    for i in range(k):
        vectors[0, i], vectors[1, i] = position[i], position[k + i]
        row = k * (k + 2) + i * (i + 1) // 2
        for j in range(i):
            factor[i, j] = position[row + j]
        factor[i, i] = max(position[row + i], 0.0) + math.log1p(math.exp(-abs(position[row + i])))
    square = _times(factor, factor, _AS_IS, _TURNED)
    for i in range(k):
        for j in range(k):
            matrices[0, i, j] = position[k * (i + 2) + j]
            matrices[1, i, j] = matrices[2, i, j] = unit * unit * square[i, j]
    return _accumulate(matrices[0], matrices[2], _AS_IS, past)


@cached_njit(error_model="numpy")
def add_prior(
    position: np.ndarray,
    unit: float,
    centre: np.ndarray,
    sd: np.ndarray,
    is_inverse: bool,
    system: np.ndarray,
    factor: np.ndarray,
    d_vectors: np.ndarray,
    d_matrices: np.ndarray,
    gradient: np.ndarray,
    past: int,
) -> float:
    """Carry the filter's gradients back to the position, add the prior's, and return the log prior."""
    k = len(factor)
    # The first day's covariance is the stationary one, so it depends on Phi and Sigma too.
    d_start = d_matrices[2]
    _accumulate(system[0], d_start, _TURNED, past)
    through_start = _times(_times(d_start, system[0], _AS_IS, _AS_IS), system[2], _AS_IS, _AS_IS)
    inverse = np.zeros((k, k))
    for i in range(k):
        gradient[i], gradient[k + i] = d_vectors[0, i], d_vectors[1, i]
        for j in range(k):
            gradient[k * (i + 2) + j] = d_matrices[0, i, j] + 2 * through_start[i, j]
            d_start[i, j] += d_matrices[1, i, j]
            rest = 1.0 if i == j else 0.0
            for m in range(i):
                rest -= factor[i, m] * inverse[m, j]
            inverse[i, j] = rest / factor[i, i]
    height = 0.0
    for i in range(len(centre)):
        distance = (position[i] - centre[i]) / sd[i]
        height -= distance * distance / 2
        gradient[i] -= distance / sd[i]

    d_factor = _times(d_start, factor, _AS_IS, _AS_IS)
    d_inverse = _times(_times(inverse, inverse, _TURNED, _AS_IS), inverse, _AS_IS, _TURNED)
    weight = 2 * k * FACTOR_UNITS**2 if is_inverse else FACTOR_UNITS**-2
    at = len(centre)
    for i in range(k):
        for j in range(i + 1):
            entry = inverse[i, j] if is_inverse else factor[i, j]
            height -= weight * entry * entry / 2
            gradient[at] = 2 * unit * unit * d_factor[i, j] + weight * (d_inverse[i, j] if is_inverse else -entry)
            at += 1
        # The prior's power of the determinant, with the Jacobians of the factorization and the softplus.
        power = -(k + 4 + i) if is_inverse else k - 1 - i
        slope = 1 / (1 + math.exp(-position[at - 1]))
        height += power * math.log(factor[i, i]) + math.log(slope)
        gradient[at - 1] = (gradient[at - 1] + power / factor[i, i]) * slope + 1 - slope
    return height
