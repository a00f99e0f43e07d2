"""Kelly and Pruitt's (2013) three-pass regression filter: one factor from many valuation ratios."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.errors import ModelError

HORIZON = 12
_FEWEST_MONTHS = 120


@dataclass(frozen=True)
class ThreePass:
    weights: np.ndarray  # the second pass: a cross-section times these is its factor
    intercept: float
    slope: float

    def factor(self, ratios: np.ndarray) -> np.ndarray:
        return ratios @ self.weights

    def forecast(self, ratios: np.ndarray) -> np.ndarray:
        return self.intercept + self.slope * self.factor(ratios)


def fit_three_pass(ratios: np.ndarray, target: np.ndarray, standardize: bool = False) -> ThreePass:
    """`ratios` is months × portfolios, and `target` is what followed each month.

    `standardize` gives each ratio unit variance first, so that the most volatile portfolios do not decide the factor.
    """
    if len(target) < _FEWEST_MONTHS or ratios.shape[1] < 3:
        raise ModelError(
            f"The three-pass filter needs {_FEWEST_MONTHS} months of 3 portfolios, "
            f"and there are {len(target)} of {ratios.shape[1]}."
        )
    if target.std() < 1e-12 or ratios.std(axis=0).min() < 1e-12:
        raise ModelError("The target and each portfolio's ratio must vary.")
    scales = ratios.std(axis=0) if standardize else 1.0
    deviation = target - target.mean()
    covariances = deviation @ ratios / scales
    spread = covariances - covariances.mean()
    if not np.linalg.norm(spread) > 1e-10 * np.linalg.norm(covariances):
        raise ModelError("The portfolios' ratios do not differ in how they move with the target.")
    loadings = spread / (deviation @ deviation)
    weights = loadings / (loadings @ loadings) / scales
    factor = ratios @ weights
    slope = factor @ deviation / (len(factor) * factor.var())
    return ThreePass(weights, target.mean() - slope * factor.mean(), slope)


def year_ahead(months: pd.DataFrame) -> pd.DataFrame:
    """The log dividend_growth and return of the twelve months after each month."""
    past = {"dividend_growth": months.dividend_growth, "return": np.log1p(months.market_return).rolling(HORIZON).sum()}
    return pd.DataFrame(past).shift(-HORIZON)


def outcomes_seen(ratios: pd.DataFrame, target: pd.Series) -> pd.Series:
    """The target in the months that have both it and the ratios."""
    return target.reindex(ratios.index).dropna()


def period_ends(dates: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return dates + pd.offsets.MonthEnd(HORIZON)


def in_sample(ratios: pd.DataFrame, target: pd.Series, standardize: bool = False) -> pd.DataFrame:
    """forecast, historical_mean and known_on at each date, from one fit to all the targets."""
    seen = outcomes_seen(ratios, target)
    fit = fit_three_pass(ratios.loc[seen.index].to_numpy(), seen.to_numpy(), standardize)
    known_on = ratios.index.to_series().clip(lower=period_ends(seen.index)[-1])
    return known_on.to_frame("known_on").assign(forecast=fit.forecast(ratios.to_numpy()), historical_mean=seen.mean())


def out_of_sample(
    ratios: pd.DataFrame, target: pd.Series, training_months: int, standardize: bool = False
) -> pd.DataFrame:
    """The same columns, with all three passes run at each date on the targets that had been seen in full by then."""
    seen = outcomes_seen(ratios, target)
    past, outcomes = ratios.loc[seen.index].to_numpy(), seen.to_numpy()
    counts = period_ends(seen.index).searchsorted(ratios.index, side="right")
    ready = counts >= training_months
    rows = [
        (fit_three_pass(past[:count], outcomes[:count], standardize).forecast(today), outcomes[:count].mean())
        for today, count in zip(ratios.to_numpy()[ready], counts[ready], strict=True)
    ]
    dates = ratios.index[ready]
    return pd.DataFrame(rows, dates, ["forecast", "historical_mean"], float).assign(known_on=dates)


def r2(forecasts: pd.DataFrame, target: pd.Series) -> float:
    """The share of the historical mean's squared error that the forecasts remove, where the target is known."""
    errors = forecasts[["forecast", "historical_mean"]].sub(target, axis=0).dropna() ** 2
    return 1 - errors.forecast.sum() / errors.historical_mean.sum() if len(errors) else np.nan
