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
    outcome, predictor = outcome.align(predictor)
    forecasts = recursive_lines(outcome.to_numpy(float), predictor.to_numpy(float)[:, None], known_after, fewest)
    return pd.Series(forecasts[:, 0], outcome.index)


def recursive_lines(outcome: np.ndarray, predictors: np.ndarray, known_after: int, fewest: int) -> np.ndarray:
    """Those forecasts for each column of `predictors` at once. The columns all have the same gaps."""
    used = ~np.isnan(outcome + predictors[:, 0])[:, None]
    # Measured from its first value, a predictor that has not yet moved has a spread of exactly zero.
    predictors = predictors - predictors[used.argmax()]
    x, y, count = np.where(used, predictors, 0), np.where(used, outcome[:, None], 0), used.cumsum(axis=0)
    count = np.where(count >= fewest, count, np.nan)
    mean_x, mean_y, mean_xx, mean_xy = (values.cumsum(axis=0) / count for values in (x, y, x * x, x * y))
    spread = mean_xx - mean_x**2
    slope = (mean_xy - mean_x * mean_y) / np.where(spread > 0, spread, np.nan)
    forecasts, then = np.full(predictors.shape, np.nan), slice(max(len(outcome) - known_after, 0))
    forecasts[known_after:] = mean_y[then] + slope[then] * (predictors[known_after:] - mean_x[then])
    return forecasts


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
