"""A vector autoregression by least squares, with heteroskedasticity-consistent inference."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from cf_models.errors import ModelError
from cf_models.samples import Years

_PERIODS_PER_COEFFICIENT = 4


@dataclass(frozen=True)
class Var:
    dates: pd.DatetimeIndex
    names: list[str]
    y: np.ndarray  # periods × variables
    x: np.ndarray  # periods × (every variable at lag 1, then at lag 2, ..., then a constant)

    @property
    def terms(self) -> list[str]:
        lags = range(1, self.x.shape[1] // len(self.names) + 1)
        return [*(f"{name}_lag{lag}" for lag in lags for name in self.names), "constant"]

    @cached_property
    def weights(self) -> np.ndarray:
        """Each period's weight in each coefficient."""
        return np.linalg.pinv(self.x)

    @cached_property
    def coefficients(self) -> np.ndarray:
        """A row for each equation."""
        return (self.weights @ self.y).T

    @property
    def slopes(self) -> np.ndarray:
        return self.coefficients[:, :-1]

    @cached_property
    def shocks(self) -> np.ndarray:
        return self.y - self.x @ self.coefficients.T

    @property
    def covariance(self) -> np.ndarray:
        return self.shocks.T @ self.shocks / len(self.y)

    def r2(self, equation: int) -> float:
        return 1 - self.shocks[:, equation].var() / self.y[:, equation].var()

    def white_covariance(self, equation: int) -> np.ndarray:
        influence = self.weights * self.shocks[:, equation]
        return influence @ influence.T

    def joint_p_value(self, equation: int) -> float:
        return _wald(self.slopes[equation], self.white_covariance(equation)[:-1, :-1])

    def chow_p_value(self, equation: int, break_year: int) -> float:
        """Breaks after `break_year` if that leaves a fifth of the periods on each side, and else at the midpoint."""
        early = self.dates.year <= break_year
        if not 0.2 <= early.mean() <= 0.8:
            early = np.arange(len(early)) < len(early) // 2
        first, second = (Var(self.dates[part], self.names, self.y[part], self.x[part]) for part in (early, ~early))
        if min(map(np.linalg.matrix_rank, (first.x, second.x))) < self.x.shape[1]:
            return np.nan
        difference = first.coefficients[equation] - second.coefficients[equation]
        return _wald(difference, first.white_covariance(equation) + second.white_covariance(equation))


def fit_var(states: pd.DataFrame, lags: int, years: Years) -> Var:
    """`states` has a row for every period. Lags may reach back before `years`, and incomplete periods are left out."""
    rows = years.of(pd.concat([states.shift(lag) for lag in range(lags + 1)], axis=1)).dropna()
    values, size = rows.to_numpy(), states.shape[1]
    x = np.column_stack([values[:, size:], np.ones(len(rows))])
    if len(rows) < (needed := _PERIODS_PER_COEFFICIENT * x.shape[1]):
        raise ModelError(f"{years} has {len(rows)} complete periods, and {lags} lags need {needed}.")
    if np.linalg.matrix_rank(x) < x.shape[1]:
        raise ModelError(f"In {years}, one of {', '.join(states)} is constant or a combination of the others.")
    return Var(rows.index, list(states), values[:, :size], x)


def companion(slopes: np.ndarray) -> np.ndarray:
    """The first-order form of a VAR, or of each in a stack of them."""
    size, width = slopes.shape[-2:]
    shift = np.broadcast_to(np.eye(width - size, width), (*slopes.shape[:-2], width - size, width))
    return np.concatenate([slopes, shift], axis=-2)


def largest_root(var: Var) -> float:
    return np.abs(np.linalg.eigvals(companion(var.slopes))).max()


def coefficient_table(var: Var, break_year: int) -> pd.DataFrame:
    """Campbell's Table 1: equation, term, estimate, std_error."""
    rows = []
    for equation, name in enumerate(var.names):
        errors = np.sqrt(np.diag(var.white_covariance(equation)))
        rows += [(name, *row) for row in zip(var.terms, var.coefficients[equation], errors, strict=True)]
        rows += [
            (name, "r2", var.r2(equation), np.nan),
            (name, "joint_p_value", var.joint_p_value(equation), np.nan),
            (name, "chow_p_value", var.chow_p_value(equation, break_year), np.nan),
        ]
    return pd.DataFrame(rows, columns=["equation", "term", "estimate", "std_error"])


def _wald(estimates: np.ndarray, covariance: np.ndarray) -> float:
    return chdtrc(len(estimates), estimates @ np.linalg.solve(covariance, estimates))
