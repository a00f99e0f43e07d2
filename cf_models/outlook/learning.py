"""Regressions that learn a month at a time, so that each month's coefficients have seen only the months before it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

# What a month teaches fades with a half-life of ten years.
_KEPT = 0.5 ** (1 / 120)
_NEWTON_STEPS = 4
_LONGEST_STEP = 1.0


@dataclass(frozen=True)
class Prior:
    """The mean and standard deviation of each named feature's coefficient. With no `noise`, a logistic regression."""

    terms: dict[str, tuple[float, float]]
    noise: float | None = None


def learn(prior: Prior, x: np.ndarray, y: np.ndarray, month: np.ndarray, n_months: int) -> np.ndarray:
    """The coefficients at the start of each month, by a Gaussian approximation to the running posterior."""
    mean, sd = np.array(list(prior.terms.values())).T
    floor = np.diag(sd**-2.0)
    precision, path = floor, np.empty((n_months, len(mean)))
    for now, news in enumerate(_by_month(month, n_months)):
        path[now] = mean
        # A logistic regression's first months were weighed at poor coefficients, so they fade faster.
        kept = _KEPT if prior.noise else min(_KEPT, (now + 2) / (now + 4))
        precision = floor + kept * (precision - floor)
        if len(news):
            mean, precision = _updated(mean, precision, x[news], y[news], prior.noise)
    return path


def learn_around(
    prior: Prior, x: np.ndarray, y: np.ndarray, month: np.ndarray, n_months: int, weight: float
) -> np.ndarray:
    """The same for a prior that was itself fitted: what is forgotten falls back to it. Each row counts `weight`."""
    centre, sd = np.array(list(prior.terms.values())).T
    floor = np.diag(sd**-2.0)
    mean, precision, path = centre, floor, np.empty((n_months, len(centre)))
    for now, news in enumerate(_by_month(month, n_months)):
        path[now] = mean
        pull, precision = _KEPT * precision @ (mean - centre), floor + _KEPT * (precision - floor)
        mean = centre + np.linalg.solve(precision, pull)
        mean, precision = _updated(mean, precision / weight, x[news], y[news], prior.noise)
        precision = precision * weight
    return path


def _by_month(month: np.ndarray, n_months: int) -> list[np.ndarray]:
    order = np.argsort(month, kind="stable")
    return np.split(order, np.searchsorted(month[order], np.arange(1, n_months + 1)))[:-1]


def _updated(
    mean: np.ndarray, precision: np.ndarray, x: np.ndarray, y: np.ndarray, noise: float | None
) -> tuple[np.ndarray, np.ndarray]:
    if noise is not None:
        precision = precision + x.T @ x / noise**2
        return mean + np.linalg.solve(precision, x.T @ (y - x @ mean) / noise**2), precision
    found = mean
    for _ in range(_NEWTON_STEPS):
        chance = expit(x @ found)
        curvature = precision + (x.T * (chance * (1 - chance))) @ x
        step = np.linalg.solve(curvature, x.T @ (y - chance) - precision @ (found - mean))
        found = found + step / max(1, np.abs(step).max() / _LONGEST_STEP)
    return found, curvature
