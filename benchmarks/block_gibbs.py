"""The block Gibbs sampler of PST's appendix A.3, in numba: the baseline, and an independent check.

It shares no code with the product and uses no normal mixture. Its misprints are mended, and the normal
approximation to the log-variance gets the Metropolis correction that makes it exact. Every step is linear in days.
"""

import math

import numpy as np
from numba import njit

from cf_models.components import HalfNormal, InverseGamma, Priors

NAMES = ["mu_d", "phi_mu", "sigma_mu", "mu_h", "phi_h", "sigma_h", "sigma_xi", "lambda_1", "lambda_2"]
_compiled = njit(cache=True, fastmath={"contract", "arcp"}, error_model="numpy")
Rng = np.random.Generator


def prior_table(priors: Priors) -> np.ndarray:
    """A row a parameter. It knows the default families only."""
    assert isinstance(priors.sigma_mu, HalfNormal) and isinstance(priors.sigma_h, HalfNormal)
    assert isinstance(priors.sigma_xi, InverseGamma)
    return np.array([[*vars(priors.of(name)).values(), 0.0][:2] for name in NAMES])


@_compiled
def _path_prior(theta: np.ndarray, days: int) -> tuple[np.ndarray, float, np.ndarray]:
    """An AR(1)'s precision matrix, as diagonal and off-diagonal, and that matrix times its mean."""
    level, phi, sigma = theta
    diagonal, linear = np.full(days, (1 + phi**2) / sigma**2), np.full(days, level * (1 - phi) ** 2 / sigma**2)
    diagonal[0] = diagonal[-1] = 1 / sigma**2
    linear[0] = linear[-1] = level * (1 - phi) / sigma**2
    return diagonal, -phi / sigma**2, linear


@_compiled
def _solve(diagonal: np.ndarray, off: float, linear: np.ndarray, noisy: bool, rng: Rng) -> np.ndarray:
    """The mean of a normal with this tridiagonal precision, or a draw from it."""
    inverse, out = np.empty(len(linear)), np.empty(len(linear))
    pivot = value = 0.0
    for t in range(len(out)):
        value = linear[t] - off * pivot * value
        pivot = 1 / (diagonal[t] - off * off * pivot)
        inverse[t], out[t] = pivot, value * pivot
    value = 0.0
    for t in range(len(out) - 1, -1, -1):
        noise = math.sqrt(inverse[t]) * rng.standard_normal() if noisy else 0.0
        out[t] = value = out[t] + noise - off * inverse[t] * value
    return out


@_compiled
def _draw_h(
    h: np.ndarray, mode: np.ndarray, squares: np.ndarray, seen: np.ndarray, theta: np.ndarray, block: int, rng: Rng
) -> None:
    """A.38 to A.46. A whole path would hardly ever be accepted, so it is proposed a block at a time."""
    days = len(h)
    prior_diagonal, off, prior_linear = _path_prior(theta, days)
    while True:
        curvature = 0.5 * squares * np.exp(-mode)
        diagonal, linear = prior_diagonal + curvature, prior_linear + curvature * (1 + mode) - 0.5 * seen
        step = _solve(diagonal, off, linear, False, rng) - mode
        if np.abs(step).max() < 1e-3:
            break
        mode += np.minimum(np.maximum(step, -2.0), 2.0)
    for start in range(-int(block * rng.random()), days, block):
        low, high = max(start, 0), min(start + block, days)
        linear[low] -= off * h[low - 1] if low else 0.0
        linear[high - 1] -= off * h[high] if high < days else 0.0
        offered, gain = _solve(diagonal[low:high], off, linear[low:high], True, rng), 0.0
        for t in range(low, high):
            new, old = offered[t - low] - mode[t], h[t] - mode[t]
            gain += curvature[t] * (math.exp(-old) + old - old * old / 2 - math.exp(-new) - new + new * new / 2)
        if math.log(rng.random()) < gain:
            for t in range(low, high):
                h[t] = offered[t - low]


@_compiled
def _draw_dynamics(path: np.ndarray, theta: np.ndarray, priors: np.ndarray, rng: Rng) -> None:
    """A.47 to A.58: the level, persistence and variance in turn, given the path."""
    days, (level, phi, sigma) = len(path), theta
    precision = 1 / priors[0, 1] ** 2 + (1 - phi**2 + (days - 1) * (1 - phi) ** 2) / sigma**2
    summed = (1 - phi) ** 2 * path.sum() + phi * (1 - phi) * (path[0] + path[-1])
    level = rng.normal((priors[0, 0] / priors[0, 1] ** 2 + summed / sigma**2) / precision, precision**-0.5)

    first, lagged, cross = (path[0] - level) ** 2, 0.0, 0.0
    for t in range(1, days):
        lagged += (path[t - 1] - level) ** 2
        cross += (path[t - 1] - level) * (path[t] - level)
    precision = 1 / priors[1, 1] ** 2 + lagged / sigma**2
    offered = rng.normal((priors[1, 0] / priors[1, 1] ** 2 + cross / sigma**2) / precision, precision**-0.5)
    if abs(offered) < 1:
        gain = 0.5 * math.log((1 - offered**2) / (1 - phi**2)) + 0.5 * (offered**2 - phi**2) * first / sigma**2
        phi = offered if math.log(rng.random()) < gain else phi

    squares = (1 + phi**2) * lagged - 2 * phi * cross - phi**2 * first + (path[-1] - level) ** 2
    offered = math.sqrt(0.5 * squares / rng.standard_gamma((days - 1) / 2))
    sigma = offered if math.log(rng.random()) < 0.5 * (sigma**2 - offered**2) / priors[2, 0] ** 2 else sigma
    theta[0], theta[1], theta[2] = level, phi, sigma


@_compiled
def _normal_above(edge: float, rng: Rng) -> float:
    rate = 0.5 * (edge + math.sqrt(edge * edge + 4)) if edge > 0 else 0.0
    while True:
        value = edge + rng.standard_exponential() / rate if edge > 0 else rng.standard_normal()
        if value > edge and (edge <= 0 or 2 * rng.standard_exponential() > (value - rate) ** 2):
            return value


@_compiled
def _draw_probit(
    jumped: np.ndarray, n: np.ndarray, seen: np.ndarray, theta: np.ndarray, priors: np.ndarray, rng: Rng
) -> None:
    """A.76 to A.83: a latent normal a day."""
    a, b, c = 1 / priors[0, 1] ** 2, 0.0, 1 / priors[1, 1] ** 2
    u, v = a * priors[0, 0], c * priors[1, 0]
    for t in range(len(n)):
        if seen[t]:
            index, sign = theta[0] + theta[1] * n[t], 1.0 if jumped[t] else -1.0
            latent = index + sign * _normal_above(-sign * index, rng)
            a, b, c, u, v = a + 1, b + n[t], c + n[t] * n[t], u + latent, v + n[t] * latent
    rest = c - b * b / a
    theta[1] = rng.normal((v - b * u / a) / rest, rest**-0.5)
    theta[0] = rng.normal((u - b * theta[1]) / a, a**-0.5)


@_compiled
def sample(
    y: np.ndarray,
    n: np.ndarray,
    theta: np.ndarray,
    state: np.ndarray,
    priors: np.ndarray,
    block: int,
    sweeps: int,
    rng: Rng,
) -> np.ndarray:
    """A row of `NAMES` a sweep. `theta` and `state`, whose rows are h, its mode, xi and J, move in place."""
    days, seen = len(y), np.where(np.isnan(y), 0.0, 1.0)
    y, trace = np.where(np.isnan(y), 0.0, y), np.empty((sweeps, len(theta)))
    h, mode, xi, jumped = state[0], state[1], state[2], state[3]
    chances = np.empty(n.max() + 1)
    for sweep in range(sweeps):
        weight = seen * np.exp(-h)
        diagonal, off, linear = _path_prior(theta[:3], days)
        mu = _solve(diagonal + weight, off, linear + weight * (y - jumped * xi), True, rng)

        for count in range(len(chances)):
            chances[count] = 0.5 * math.erfc(-(theta[7] + theta[8] * count) / math.sqrt(2))
        for t in range(days):
            residual, chance = y[t] - mu[t], chances[n[t]]
            calm = (1 - chance) * math.exp(min(weight[t] * xi[t] * (xi[t] / 2 - residual), 700.0))
            jumped[t] = seen[t] * (rng.random() * (chance + calm) < chance)
            if jumped[t]:
                variance = 1 / (weight[t] + 1 / theta[6] ** 2)
                xi[t] = variance * weight[t] * residual + math.sqrt(variance) * rng.standard_normal()
            else:
                xi[t] = theta[6] * rng.standard_normal()

        _draw_h(h, mode, seen * (y - mu - jumped * xi) ** 2, seen, theta[3:6], block, rng)
        _draw_dynamics(mu, theta[:3], priors[:3], rng)
        _draw_dynamics(h, theta[3:6], priors[3:6], rng)
        _draw_probit(jumped, n, seen, theta[7:], priors[7:], rng)
        theta[6] = math.sqrt((priors[6, 1] + 0.5 * (xi * xi).sum()) / rng.standard_gamma(priors[6, 0] + days / 2))
        for j in range(len(theta)):
            trace[sweep, j] = theta[j]
    return trace
