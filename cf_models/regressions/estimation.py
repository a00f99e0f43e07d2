"""Least squares with Newey-West errors: the one routine behind every regression table."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.errors import ModelError

CONSTANT = "constant"
FEWEST_ROWS = 10
ROWS_PER_COEFFICIENT = 3
# Below this many rows Newey-West errors are much too small, on average.
SMALL_SAMPLE = 30
_LASTING = 0.2


class TooFewRows(ModelError):
    """The variables share too few dates."""


@dataclass(frozen=True)
class Estimate:
    coefficients: pd.Series
    covariance: pd.DataFrame
    r2: float
    dates: pd.Index
    residual_freedom: int
    # By term: why its error is probably too small, or None.
    doubts: pd.Series

    @property
    def adjusted_r2(self) -> float:
        return 1 - (1 - self.r2) * (len(self.dates) - 1) / self.residual_freedom

    def terms(self) -> pd.DataFrame:
        """By term: estimate, std_error, t_stat, a two-sided p_value, and any doubt about the error."""
        from scipy.special import stdtr

        errors = np.sqrt(np.diag(self.covariance))
        t_stat = self.coefficients / errors
        p_value = 2 * stdtr(self.residual_freedom, -t_stat.abs())
        return pd.DataFrame(
            {
                "estimate": self.coefficients,
                "std_error": errors,
                "t_stat": t_stat,
                "p_value": p_value,
                "doubt": self.doubts,
            }
        )

    def block_test(self, terms: Sequence[str]) -> tuple[float, float]:
        """The Wald F statistic and its p-value, for the hypothesis that all these coefficients are zero."""
        from scipy.special import fdtrc

        chosen = self.coefficients[list(terms)].to_numpy()
        statistic = chosen @ np.linalg.solve(self.covariance.loc[terms, terms], chosen) / len(chosen)
        return float(statistic), float(fdtrc(len(chosen), self.residual_freedom, statistic))


def regress(y: pd.Series, x: pd.DataFrame, lags: int) -> Estimate:
    """Both have a row for every period, missing or not: rows either side of a gap are not taken for neighbours."""
    from statsmodels.regression.linear_model import OLS

    used = usable_rows(y, x)
    if lags >= used.sum() / 2:
        raise TooFewRows(f"its variables share {used.sum()} observations, and {lags} lags need {2 * lags + 1}")
    target, regressors = y[used], x[used]
    # Columns of one size keep the rank test and the inverse accurate whatever the units.
    scales = np.array([1.0, *regressors.std()])
    design = np.column_stack([np.ones(len(target)), regressors]) / scales
    if np.linalg.matrix_rank(design, rtol=1e-10) < len(scales):
        raise ModelError(f"one of {', '.join(x.columns)} is a combination of the others")
    fit = OLS(target.to_numpy(), design).fit()
    if fit.rsquared > 1 - 1e-13:
        raise ModelError("the fit is exact, so the dependent variable is among its own regressors")
    weights = design @ fit.normalized_cov_params / scales
    influence = _on_dates(weights * fit.resid[:, None], used, lags)
    names = [CONSTANT, *x.columns]
    return Estimate(
        pd.Series(fit.params / scales, names),
        pd.DataFrame(_long_run_sum(influence, lags), names, names),
        float(fit.rsquared),
        target.index,
        int(fit.df_resid),
        pd.Series(_doubts(weights, influence, lags), names),
    )


def encompass(y: pd.Series, x: pd.DataFrame, lags: int) -> Estimate:
    """A regression on rival forecasts whose weights add up to one. R² is that of `y` itself."""
    last = x.iloc[:, -1]
    free = regress(y - last, x.iloc[:, :-1].sub(last, axis=0), lags)
    names = [CONSTANT, *x.columns]
    expand = np.vstack([np.eye(len(names) - 1), [0, *[-1] * (len(names) - 2)]])
    weights = pd.Series(expand @ free.coefficients.to_numpy(), names)
    weights.iloc[-1] += 1
    r2 = 1 - (1 - free.r2) * (y - last)[free.dates].var() / y[free.dates].var()
    covariance = pd.DataFrame(expand @ free.covariance.to_numpy() @ expand.T, names, names)
    doubts = pd.Series([*free.doubts, next(iter(free.doubts.iloc[1:].dropna()), None)], names)
    return Estimate(weights, covariance, float(r2), free.dates, free.residual_freedom, doubts)


def correlate(y: pd.Series, x: pd.DataFrame, lags: int) -> Estimate:
    """The slope between standardized series is their correlation, and its error allows for persistence."""
    used = usable_rows(y, x)
    return regress(y / y[used].std(), x / x[used].std(), lags)


def standardize_and_regress(y: pd.Series, x: pd.DataFrame, lags: int) -> Estimate:
    sample = y[usable_rows(y, x)]
    return regress((y - sample.mean()) / sample.std(), x, lags)


def mean_t_stat(values: pd.Series, lags: int) -> float:
    """The Newey-West t-statistic of a mean. `values` has a row for every period."""
    used = values.notna().to_numpy()
    centred = (values[used] - values.mean()).to_numpy()
    variance = _long_run_sum(_on_dates(centred[:, None], used, lags), lags)[0, 0]
    return float(values.sum() / np.sqrt(variance)) if variance > 0 else np.nan


def usable_rows(y: pd.Series, x: pd.DataFrame) -> np.ndarray:
    used = (y.notna() & x.notna().all(axis=1)).to_numpy()
    needed = max(FEWEST_ROWS, ROWS_PER_COEFFICIENT * (x.shape[1] + 1))
    if used.sum() < needed:
        raise TooFewRows(f"its variables share {used.sum()} observations, and it needs {needed}")
    for name, values in [("the dependent variable", y), *x.items()]:
        if np.ptp(values[used]) <= 1e-12 * values[used].abs().max():
            raise ModelError(f"{name} does not vary in the sample")
    return used


def _doubts(weights: np.ndarray, influence: np.ndarray, lags: int) -> list[str | None]:
    """`weights` turn the dependent variable into each coefficient, and `influence` is them times the residuals."""
    if len(weights) < SMALL_SAMPLE:
        return ["small_sample"] * weights.shape[1]
    # The line passes close to a row that outweighs the rest, so its residual hides its error.
    rests_on_one = (weights**2).max(axis=0) > 0.5 * (weights**2).sum(axis=0)
    leftover = (influence[lags + 1 :] * influence[: -lags - 1]).sum(axis=0) / (influence**2).sum(axis=0)
    lasts = leftover > max(_LASTING, 2 / np.sqrt(len(weights)))
    return ["one_row" if one else "persistent" if long else None for one, long in zip(rests_on_one, lasts, strict=True)]


def _on_dates(scores: np.ndarray, used: np.ndarray, lags: int) -> np.ndarray:
    """A row for each period of the sample, zero where it has a gap."""
    positions = np.flatnonzero(used)
    spread = np.zeros((max(positions[-1] - positions[0], lags) + 1, scores.shape[1]))
    spread[positions - positions[0]] = scores
    return spread


def _long_run_sum(scores: np.ndarray, lags: int) -> np.ndarray:
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    return np.asarray(S_hac_simple(scores, nlags=lags))
