"""The exact Gaussian likelihood of dividend growth and the price-dividend ratio, from their autocovariances.

It is conditional on the first year, which stands for the past: a ratio this persistent would otherwise pull its own
long-run mean towards wherever the sample happens to start.

`theta` holds delta_1, gamma_1, sigma_g, sigma_d, the loadings of the expected-return shock on the growth shock, the
dividend shock and a shock of its own, and for ARFIMA the fractional orders of expected returns and expected growth.
Any values of the five in the middle give a valid covariance, with growth and dividend shocks uncorrelated.
"""

import numpy as np

from cf_models.jit import cached_njit

AR1_SIZE, ARFIMA_SIZE = 7, 9
# What an impossible parameter costs. Finite, so that a line search can step back from it.
REJECTED = 1e10

# Lets sums run in vector lanes, and keeps NaN meaningful.
_compiled = cached_njit(nogil=True, fastmath={"reassoc", "contract"}, error_model="numpy")


@_compiled
def autocovariances(theta: np.ndarray, rho: float, truncation: int, years: int) -> np.ndarray:
    """[k, i, j] is the covariance of series i with series j, k years earlier. Series 0 is growth and 1 the ratio."""
    var_g, var_d, var_m = theta[2] ** 2, theta[3] ** 2, theta[4] ** 2 + theta[5] ** 2 + theta[6] ** 2
    cov_mg, cov_md = theta[4] * theta[2], theta[5] * theta[3]
    found = np.zeros((years, 2, 2))
    if len(theta) == AR1_SIZE:
        delta, gamma = theta[0], theta[1]
        load_m, load_g = 1 / (1 - rho * delta), 1 / (1 - rho * gamma)
        gg, mm, mg = var_g / (1 - gamma**2), var_m / (1 - delta**2), cov_mg / (1 - delta * gamma)
        g_ratio, m_ratio = load_g * gg - load_m * mg, load_g * mg - load_m * mm
        # Each state's covariance with dividend growth of the same year.
        g_growth, m_growth = gamma * gg, delta * mg + cov_md
        left_g, left_m = 1.0, 1.0
        for k in range(years):
            found[k, 1, 0] = load_g * left_g * g_growth - load_m * left_m * m_growth
            found[k, 1, 1] = load_g * left_g * g_ratio - load_m * left_m * m_ratio
            found[k, 0, 0] = left_g * gg
            if k + 1 < years:
                found[k + 1, 0, 1] = left_g * g_ratio
            left_g, left_m = left_g * gamma, left_m * delta
    else:
        _, present_m = responses(theta[0], theta[7], rho, truncation)
        of_g, present_g = responses(theta[1], theta[8], rho, truncation)
        # How each series responds to three independent unit shocks. Growth lags its expectation by a year.
        growth, ratio = np.zeros(truncation + years + 1), np.zeros(truncation + years + 1)
        rest = np.zeros(truncation + years + 1)
        for j in range(truncation):
            growth[j + 1] = theta[2] * of_g[j]
            ratio[j] = theta[2] * present_g[j] - theta[4] * present_m[j]
            rest[j] = present_m[j]
        for k in range(years):
            later_growth, later_ratio, later_rest = growth[k:], ratio[k:], rest[k:]
            gg, gr, rg, rr, mm = 0.0, 0.0, 0.0, 0.0, 0.0
            for j in range(truncation + 1):
                gg += later_growth[j] * growth[j]
                gr += later_growth[j] * ratio[j]
                rg += later_ratio[j] * growth[j]
                rr += later_ratio[j] * ratio[j]
                mm += later_rest[j] * rest[j]
            found[k, 0, 0], found[k, 0, 1] = gg, gr
            found[k, 1, 0] = rg - cov_md * rest[k]
            found[k, 1, 1] = rr + (theta[5] ** 2 + theta[6] ** 2) * mm
    found[0, 0, 0] += var_d
    found[0, 0, 1] = found[0, 1, 0]
    return found


# Reordering its arithmetic would put a division into each step of the recursion.
@cached_njit(nogil=True, fastmath={"contract"}, error_model="numpy")
def responses(slope: float, order: float, rho: float, truncation: int) -> tuple[np.ndarray, np.ndarray]:
    """The moving-average weights of an ARFIMA(1, order, 0) process, and those of its discounted future sum."""
    weights, present = np.zeros(truncation), np.zeros(truncation)
    weights[0] = weight = fractional = 1.0
    for j in range(1, truncation):
        fractional *= (j - 1 + order) / j
        weights[j] = weight = slope * weight + (fractional + 1e-100)  # arithmetic on subnormal numbers is very slow
    total = 0.0
    for j in range(truncation - 1, -1, -1):
        total = weights[j] + rho * total
        present[j] = total
    return weights, present


@_compiled
def whiten(lagged: np.ndarray, series: np.ndarray) -> tuple[float, np.ndarray]:
    """Turn each row of `series` into unit shocks.

    Return half the log determinant of the covariance after year one, which is NaN if it is not positive definite, and
    the last row's forecast errors, years × 2. Schur's algorithm factors a block Toeplitz matrix in time that grows with
    the square of its size, not the cube.
    """
    size = series.shape[1]
    upper, lower, errors = np.zeros((2, size)), np.zeros((2, size)), np.zeros((size // 2, 2))
    first = np.sqrt(lagged[0, 0, 0])
    across = lagged[0, 1, 0] / first
    second = np.sqrt(lagged[0, 1, 1] - across**2)
    for i in range(size):
        upper[0, i] = lower[0, i] = lagged[i // 2, i % 2, 0] / first
        upper[1, i] = lower[1, i] = (lagged[i // 2, i % 2, 1] - across * upper[0, i]) / second
    half_log_determinant = 0.0
    for row in range(size):
        side = row % 2
        factor = upper[side, side : side + size - row]
        for other in range(2 if row > 1 else 0):
            rest = lower[other, row:]
            tilt = rest[0] / factor[0]
            shrink = np.sqrt(1 - tilt**2)
            stretch = 1 / shrink
            for i in range(len(factor)):
                factor[i] = (factor[i] - tilt * rest[i]) * stretch
                rest[i] = shrink * rest[i] - tilt * factor[i]
        if row > 1:
            half_log_determinant += np.log(factor[0])
        if side == 0:  # what earlier years explain has been taken out, and nothing of this year's yet
            errors[row // 2, 0], errors[row // 2, 1] = series[-1, row], series[-1, row + 1]
        for which in range(len(series)):
            values = series[which, row:]
            shock = values[0] / factor[0]
            for i in range(len(factor)):
                values[i] -= shock * factor[i]
            values[0] = shock
    return half_log_determinant, errors


@_compiled
def profile(theta: np.ndarray, observed: np.ndarray, rho: float, truncation: int) -> tuple[float, float, float]:
    """Minus the log likelihood at the best means, and those means of growth and the ratio. `observed` is years × 2."""
    years = len(observed)
    series = np.zeros((3, 2 * years))
    for i in range(2 * years):
        series[i % 2, i], series[2, i] = 1.0, observed[i // 2, i % 2]
    cost = whiten(autocovariances(theta, rho, truncation, years), series)[0] + (years - 1) * np.log(2 * np.pi)
    gg, gr, rr, gy, ry = 0.0, 0.0, 0.0, 0.0, 0.0
    for i in range(2, 2 * years):
        g, r, y = series[0, i], series[1, i], series[2, i]
        gg, gr, rr, gy, ry = gg + g * g, gr + g * r, rr + r * r, gy + g * y, ry + r * y
    growth, ratio = (rr * gy - gr * ry) / (gg * rr - gr**2), (gg * ry - gr * gy) / (gg * rr - gr**2)
    for i in range(2, 2 * years):
        cost += 0.5 * (series[2, i] - growth * series[0, i] - ratio * series[1, i]) ** 2
    return cost if abs(cost) < REJECTED else REJECTED, growth, ratio


def log_likelihood(theta: np.ndarray, means: np.ndarray, observed: np.ndarray, rho: float, truncation: int) -> float:
    shocks = (observed - means).reshape(1, -1)
    half_log_determinant, _ = whiten(autocovariances(theta, rho, truncation, len(observed)), shocks)
    return -half_log_determinant - 0.5 * (shocks[:, 2:] ** 2).sum() - (len(observed) - 1) * np.log(2 * np.pi)


def forecasts(theta: np.ndarray, means: np.ndarray, observed: np.ndarray, rho: float, truncation: int) -> np.ndarray:
    """Next year's growth and ratio after each year, from the years up to it."""
    extended = np.vstack([observed, means])  # any figures would do for the year to come
    _, errors = whiten(autocovariances(theta, rho, truncation, len(extended)), (extended - means).reshape(1, -1))
    return (extended - errors)[1:]


def covariance_matrix(theta: np.ndarray, rho: float, truncation: int, years: int) -> np.ndarray:
    """Of growth and the ratio in year 1, then in year 2, and so on."""
    lagged = autocovariances(theta, rho, truncation, years)
    both_ways = np.concatenate([lagged[:0:-1].transpose(0, 2, 1), lagged])
    gaps = np.subtract.outer(np.arange(years), np.arange(years))
    return both_ways[gaps + years - 1].transpose(0, 2, 1, 3).reshape(2 * years, 2 * years)
