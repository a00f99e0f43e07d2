"""Semiparametric estimators of a series' order of fractional integration.

Each takes a series a row and the number of lowest Fourier frequencies to use, and returns the orders and their
asymptotic standard error.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

_ORDERS = np.linspace(-1.5, 2.0, 176)


def gph(series: np.ndarray, bandwidth: int) -> tuple[np.ndarray, float]:
    """Geweke and Porter-Hudak's (1983) regression on the log periodogram."""
    regressor = -2 * np.log(2 * np.sin(_frequencies(series, bandwidth) / 2))
    regressor -= regressor.mean()
    spread = regressor @ regressor
    return np.log(_periodogram(series, bandwidth)) @ regressor / spread, np.pi / np.sqrt(6 * spread)


def robinson(series: np.ndarray, bandwidth: int) -> tuple[np.ndarray, float]:
    """Robinson's (1995) Gaussian semiparametric, or local Whittle, estimator."""
    frequencies, power = _frequencies(series, bandwidth), _periodogram(series, bandwidth)
    return _whittle(lambda order: power * frequencies ** (2 * order), frequencies)


def shimotsu(series: np.ndarray, bandwidth: int) -> tuple[np.ndarray, float]:
    """Shimotsu's (2010) exact local Whittle estimator with an unknown mean. It also suits a nonstationary series."""
    length, frequencies = series.shape[1], _frequencies(series, bandwidth)
    lags = np.arange(1, length)
    waves = np.exp(1j * np.outer(np.arange(length), frequencies))

    def differenced_power(order: float) -> np.ndarray:
        # The average estimates the level of a stationary series, and the first value that of a wandering one.
        weight = (1 + np.cos(4 * np.pi * np.clip(order, 0.5, 0.75))) / 2
        level = weight * series.mean(axis=1) + (1 - weight) * series[:, 0]
        difference = np.cumprod(np.r_[1, (lags - 1 - order) / lags])
        # A value enters the differences from its own date to the last, and so each frequency by a partial sum.
        differenced_waves = waves * np.cumsum(difference[:, None] * waves, axis=0)[::-1]
        return np.abs((series - level[:, None]) @ differenced_waves) ** 2

    return _whittle(differenced_power, frequencies)


ESTIMATORS = {"gph": gph, "robinson": robinson, "shimotsu": shimotsu}


def order_table(series: pd.DataFrame, bandwidth_power: float) -> pd.DataFrame:
    """series, estimator, estimate, std_error and bandwidth, for each column."""
    bandwidth = bandwidth_for(len(series), bandwidth_power)
    parts = []
    for name, estimator in ESTIMATORS.items():
        orders, error = estimator(series.to_numpy().T, bandwidth)
        parts.append(
            pd.DataFrame({"series": series.columns, "estimator": name, "estimate": orders, "std_error": error})
        )
    return pd.concat(parts).assign(bandwidth=bandwidth)


def bandwidth_for(length: int, power: float) -> int:
    return min(int(length**power), (length - 1) // 2)


def _frequencies(series: np.ndarray, bandwidth: int) -> np.ndarray:
    return 2 * np.pi * np.arange(1, bandwidth + 1) / series.shape[1]


def _periodogram(series: np.ndarray, bandwidth: int) -> np.ndarray:
    return np.abs(np.fft.fft(series)[:, 1 : bandwidth + 1]) ** 2


def _whittle(flattened: Callable[[float], np.ndarray], frequencies: np.ndarray) -> tuple[np.ndarray, float]:
    """A grid finds the lowest of several minima, and a parabola through its neighbours refines it."""
    costs = np.array([np.log(flattened(d).mean(axis=1)) - 2 * d * np.log(frequencies).mean() for d in _ORDERS])
    best = np.clip(costs.argmin(axis=0), 1, len(_ORDERS) - 2)
    left, middle, right = (costs[best + side, np.arange(len(best))] for side in (-1, 0, 1))
    shift = np.clip((left - right) / (2 * np.maximum(left - 2 * middle + right, 1e-300)), -1, 1)
    return _ORDERS[best] + shift * (_ORDERS[1] - _ORDERS[0]), 0.5 / np.sqrt(len(frequencies))
