"""Out-of-sample forecasts, and how they are scored. Every series has a row for every period."""

import numpy as np
import pandas as pd

from cf_models.regressions.estimation import mean_t_stat


def recursive_forecasts(outcome: pd.Series, predictor: pd.Series | None, known_after: int, fewest: int) -> pd.Series:
    """At each date, the forecast from a regression on the earlier dates whose outcome had been published.

    `outcome` stands on the date of its forecast, and is known `known_after` periods later. With no predictor the
    forecast is the mean of those outcomes.
    """
    if predictor is None:
        return outcome.expanding(fewest).mean().shift(known_after)
    y, x = outcome.where(predictor.notna()), predictor.where(outcome.notna())
    past_y, past_x = y.expanding(fewest), x.expanding(fewest)
    spread = past_x.var()
    slope = past_y.cov(x) / spread.where(spread > 0)
    intercept = past_y.mean() - slope * past_x.mean()
    return intercept.shift(known_after) + slope.shift(known_after) * predictor


def out_of_sample_r2(outcome: pd.Series, forecast: pd.Series, benchmark: pd.Series) -> float:
    """The share of the benchmark's squared error that the forecast removes. Negative when it loses."""
    errors = pd.concat([outcome - forecast, outcome - benchmark], axis=1).dropna() ** 2
    return float(1 - errors.iloc[:, 0].sum() / errors.iloc[:, 1].sum())


def clark_west(outcome: pd.Series, forecast: pd.Series, benchmark: pd.Series, lags: int) -> tuple[float, float]:
    """The t-statistic and one-sided p-value for the hypothesis that the forecast adds nothing to the benchmark."""
    from scipy.special import ndtr

    gain = (outcome - benchmark) ** 2 - (outcome - forecast) ** 2 + (benchmark - forecast) ** 2
    statistic = mean_t_stat(gain, lags)
    return statistic, float(ndtr(-statistic)) if np.isfinite(statistic) else np.nan
