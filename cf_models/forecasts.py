"""Forecasts of average growth from the filtered mean of the components model."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

HORIZONS = {"quarter": 63, "year": 252}  # in trading days
_NOISE_DAYS = 756


def averaged(phi: np.ndarray, sigma: np.ndarray, days: int) -> tuple[np.ndarray, np.ndarray]:
    """For an AR(1)'s average over the next `days`: the share of today's gap that it keeps, and its shocks' variance."""
    powers = phi[:, None] ** np.arange(days)
    # A shock j days before the end of the horizon adds 1 + phi + ... + phi^(j-1) to the sum.
    return phi * powers.mean(axis=1), sigma**2 * (np.cumsum(powers, axis=1) ** 2).sum(axis=1) / days**2


def drift(mu: pd.Series, days: float) -> pd.Series:
    """How far mu would go in `days` at its pace of the last quarter. An AR(1) has no momentum, and a crisis has."""
    quarter = HORIZONS["quarter"]
    return mu.diff(quarter).fillna(0) * days / quarter


def forecast_bands(y: pd.Series, learned: pd.DataFrame) -> pd.DataFrame:
    """For each of a learner's rows, by date, the mean of `y` over each horizon: date, horizon, forecast, p05 and p95.

    To the doubt about mu, its dynamics and its shocks to come, the band adds the daily noise that does not average
    out, and the chance that mu goes on at its present pace.
    """
    # The mean barely moves from one observation to the next, so their difference is two days' noise.
    noise = (y.dropna().diff() ** 2 / 2).reindex(y.index).rolling(_NOISE_DAYS, min_periods=1).mean().ffill()
    observed = y.notna().rolling(_NOISE_DAYS, min_periods=1).mean()
    bands = []
    for horizon, days in HORIZONS.items():
        unaveraged = (noise * _repeats(days) / np.maximum(days * observed, 1))[learned.index]
        variance = learned[f"{horizon}_sd"] ** 2 + unaveraged + drift(learned.mu, days / 2) ** 2
        forecast, half_band = learned[horizon], ndtri(0.95) * np.sqrt(variance)
        bands.append(
            pd.DataFrame(
                {"horizon": horizon, "forecast": forecast, "p05": forecast - half_band, "p95": forecast + half_band}
            )
        )
    return pd.concat(bands).reset_index()


def _repeats(days: int) -> float:
    """A raise shows in four quarters, so noise k quarters apart correlates 1 - k/4. This is what that does to a sum."""
    quarters = np.arange(max(days // HORIZONS["quarter"], 1))
    return float(np.maximum(1 - np.abs(quarters[:, None] - quarters) / 4, 0).sum() / len(quarters))


def forecast_growth(
    mu: np.ndarray, mu_sd: np.ndarray, draws: pd.DataFrame, days: int, noise_variance: float, observed_share: float
) -> pd.DataFrame:
    """For each day's mu, the mean of the series over the next `days`, under fixed draws: forecast, p05 and p95.

    The band is right if the model is, with noise that is independent from day to day. `noise_variance` is that of
    one day's jump and shock together.
    """
    level = draws.mu_d.to_numpy()[:, None]
    carried, future_shocks = (
        part[:, None] for part in averaged(draws.phi_mu.to_numpy(), draws.sigma_mu.to_numpy(), days)
    )
    expected = level + carried * (mu - level)
    variance = expected.var(axis=0) + (carried**2 * mu_sd**2 + future_shocks).mean(axis=0)
    half_band = ndtri(0.95) * np.sqrt(variance + noise_variance / max(days * observed_share, 1))
    forecast = expected.mean(axis=0)
    return pd.DataFrame({"forecast": forecast, "p05": forecast - half_band, "p95": forecast + half_band})


def daily_noise(y: np.ndarray, days: int = _NOISE_DAYS) -> tuple[float, float]:
    """The variance of a day's value about its mean, and the share of days observed, over the latest `days`.

    The mean barely moves from one observation to the next, so their difference is two days' noise.
    """
    recent = y[-days:]
    observed = recent[~np.isnan(recent)]
    steps = np.diff(observed if len(observed) > 30 else y[~np.isnan(y)])
    return float(np.mean(steps**2) / 2), len(observed) / len(recent)
