"""Moments of dividend growth, in the data and in samples simulated from a fitted model (section 5)."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import pandas as pd

MOMENTS = ("mean", "sd", "ac1", "ac2", "ac3")
_REPLICATIONS = 1000


def sample_moments(growth: np.ndarray) -> np.ndarray:
    """MOMENTS along the last axis, in place of the quarters. A missing quarter is NaN."""
    known = ~np.isnan(growth)
    count = known.sum(axis=-1)
    mean = np.where(known, growth, 0).sum(axis=-1) / count
    gaps = np.where(known, growth - mean[..., None], 0)
    squares = np.vecdot(gaps, gaps)
    correlations = [np.vecdot(gaps[..., lag:], gaps[..., :-lag]) / squares for lag in (1, 2, 3)]
    return np.stack([mean, np.sqrt(squares / (count - 1)), *correlations], axis=-1)


def simulate_growth(estimates: Mapping[str, float], shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Dividend growth by replication and quarter, from equations 15-17 in their stationary distribution."""
    e = estimates
    x_shocks = rng.standard_normal(shape)
    growth = e["mu_d"] + e["sigma_d"] * rng.standard_normal(shape)
    growth += e["phi"] * _stationary_path(e["delta_x"], e["sigma_x"], x_shocks)
    if "delta_y" in e:
        # The first values carry all earlier shocks, which two unequal persistences weight differently.
        overlap = np.sqrt((1 - e["delta_x"] ** 2) * (1 - e["delta_y"] ** 2)) / (1 - e["delta_x"] * e["delta_y"])
        rho = e["rho"] * np.r_[overlap, np.ones(shape[1] - 1)]
        y_shocks = rho * x_shocks + np.sqrt(1 - rho**2) * rng.standard_normal(shape)
        growth += _stationary_path(e["delta_y"], e["sigma_y"], y_shocks)
    return growth


def compare_moments(growth: np.ndarray, estimates: Mapping[str, float], rng: np.random.Generator) -> pd.DataFrame:
    """The data's moments beside those of simulated samples with the same length and gaps."""
    simulated = simulate_growth(estimates, (_REPLICATIONS, len(growth)), rng)
    simulated[:, np.isnan(growth)] = np.nan
    low, middle, high = np.quantile(sample_moments(simulated), (0.05, 0.5, 0.95), axis=0)
    return pd.DataFrame({"moment": MOMENTS, "data": sample_moments(growth), "p05": low, "median": middle, "p95": high})


def _stationary_path(persistence: float, sd: float, shocks: np.ndarray) -> np.ndarray:
    path = np.ascontiguousarray(sd * shocks.T)
    path[0] /= np.sqrt(1 - persistence**2)
    for before, now in pairwise(path):
        now += persistence * before
    return path.T
