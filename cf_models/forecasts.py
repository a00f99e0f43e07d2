"""Forecasts of average growth from the filtered mean of the components model."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

HORIZONS = {"quarter": 63, "year": 252}  # in trading days


def forecast_growth(
    mu: np.ndarray, mu_sd: np.ndarray, draws: pd.DataFrame, days: int, noise_variance: float, observed_share: float
) -> pd.DataFrame:
    """For each day's mu, the mean of the daily series over the next `days`: forecast, p05 and p95.

    The band covers doubt about today's mu, the parameters and shocks to come, and the daily noise that does
    not average out. `noise_variance` is that of one day's jump and shock together.
    """
    level, phi, sigma = (draws[name].to_numpy()[:, None] for name in ("mu_d", "phi_mu", "sigma_mu"))
    powers = phi ** np.arange(days)
    carried = (phi * powers).mean(axis=1, keepdims=True)
    # A shock j days before the end of the horizon adds 1 + phi + ... + phi^(j-1) to the sum.
    future_shocks = sigma**2 * (np.cumsum(powers, axis=1) ** 2).sum(axis=1, keepdims=True) / days**2
    expected = level + carried * (mu - level)
    variance = expected.var(axis=0) + (carried**2 * mu_sd**2 + future_shocks).mean(axis=0)
    half_band = ndtri(0.95) * np.sqrt(variance + noise_variance / max(days * observed_share, 1))
    forecast = expected.mean(axis=0)
    return pd.DataFrame({"forecast": forecast, "p05": forecast - half_band, "p95": forecast + half_band})


def daily_noise(y: np.ndarray, days: int = 756) -> tuple[float, float]:
    """The variance of a day's value about its mean, and the share of days observed, over the latest `days`.

    The mean barely moves from one observation to the next, so their difference is two days' noise.
    """
    recent = y[-days:]
    observed = recent[~np.isnan(recent)]
    steps = np.diff(observed if len(observed) > 30 else y[~np.isnan(y)])
    return float(np.mean(steps**2) / 2), len(observed) / len(recent)
