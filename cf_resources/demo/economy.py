"""The demo's true path of dividends, for the market and each industry."""

import numpy as np
import pandas as pd

from cf_resources.tables.industries import INDUSTRIES

LAST_DAY = pd.Timestamp("2024-12-31")
# The middle of each crisis, its half-width in days, and the yearly growth that it takes away at its worst.
CRISES = ((pd.Timestamp("2009-01-15"), 170, 0.30), (pd.Timestamp("2020-05-15"), 70, 0.32))

_MEAN_GROWTH = 0.08
_CRISIS_EXPOSURE = dict(zip(INDUSTRIES, (1.2, 1.0, 0.7, 0.4, 1.3), strict=True))


def crisis_severity(days: pd.DatetimeIndex) -> np.ndarray:
    return sum(depth * np.exp(-0.5 * ((days - middle).days.to_numpy() / width) ** 2) for middle, width, depth in CRISES)


def log_levels(first_day: pd.Timestamp, rng: np.random.Generator) -> pd.DataFrame:
    """The log level of dividends on each calendar day, a column for the market and each industry."""
    from scipy.signal import lfilter  # a second to import, which a run on files already written can spare

    days = pd.date_range(first_day - pd.DateOffset(years=2), LAST_DAY)

    def wander(sd: float) -> np.ndarray:
        persistence = 0.998
        return lfilter([sd * np.sqrt(1 - persistence**2)], [1, -persistence], rng.standard_normal(len(days)))

    common, crisis = _MEAN_GROWTH + wander(0.022), crisis_severity(days)
    rates = {"market": common - crisis}
    rates |= {name: common + wander(0.012) - exposure * crisis for name, exposure in _CRISIS_EXPOSURE.items()}
    return pd.DataFrame(rates, index=days).cumsum() / 365.25


def true_means(levels: pd.DataFrame, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Expected year-on-year log growth, which is what the model's `mu` estimates: date, scope, true_mu."""
    growth = levels.loc[days] - levels.loc[days - pd.DateOffset(years=1)].to_numpy()
    return growth.rename_axis("date").reset_index().melt("date", var_name="scope", value_name="true_mu")
