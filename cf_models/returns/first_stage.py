"""The regressors that the dividend model hands to the return model: its posterior means, or its draws."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import solveh_banded

from cf_models.components import Covariates, PathDraws
from cf_models.components.filter import filter_components

_FILTERED_DRAWS = 8


def mean_regressors(
    growth: np.ndarray, n_firms: np.ndarray, components: pd.DataFrame, paths: PathDraws
) -> pd.DataFrame:
    """From a fit to `growth`, which is NaN on a day with no announcement. Such a day has no jump and no shock."""
    volatility = components.volatility.to_numpy()
    regressors = _regressors(
        smooth_mean(growth, paths), volatility, components.jump_size.to_numpy(), components.shock.to_numpy(), n_firms
    )
    expected = expected_volatility(growth, n_firms, paths.parameters)
    return regressors.assign(expected_volatility=expected, surprise_volatility=volatility - expected)


def drawn_regressors(growth: np.ndarray, n_firms: np.ndarray, paths: PathDraws) -> Iterator[pd.DataFrame]:
    for mu, h, jump in zip(paths.mu, paths.h, paths.jump_size, strict=True):
        yield _regressors(mu, np.exp(h / 2), jump, growth - mu - jump, n_firms)


def smooth_mean(growth: np.ndarray, paths: PathDraws) -> np.ndarray:
    """The posterior mean of mu, averaged over its exact means given each draw's variances and jump days.

    An average of drawn paths is a fine level, but its daily changes keep enough sampling noise to shrink beta_1.
    """
    observed, total = ~np.isnan(growth), np.zeros(len(growth))
    for draw, h, jump in zip(paths.parameters.to_dict("records"), paths.h, paths.jump_size, strict=True):
        phi, level = draw["phi_mu"], draw["mu_d"]
        weight = observed * draw["sigma_mu"] ** 2 / (np.exp(h) + (jump != 0) * draw["sigma_xi"] ** 2)
        precision = np.stack([np.full(len(growth), -phi), 1 + phi**2 + weight])
        precision[1, [0, -1]] -= phi**2
        total += level + solveh_banded(precision, weight * np.nan_to_num(growth - level))
    return total / len(paths.h)


def expected_volatility(growth: np.ndarray, n_firms: np.ndarray, parameters: pd.DataFrame) -> np.ndarray:
    """exp(h[t | t-1] / 2). It is filtered, since the smoothed h of the day before has already seen the day."""
    spread = parameters.iloc[np.linspace(0, len(parameters) - 1, _FILTERED_DRAWS).astype(int)]
    filtered = 2 * np.log(filter_components(growth, spread, Covariates(jump={"n": n_firms})).volatility.to_numpy())
    level, phi = parameters.mu_h.mean(), parameters.phi_h.mean()
    return np.exp((level + phi * np.r_[0, filtered[:-1] - level]) / 2)


def _regressors(
    mu: np.ndarray, volatility: np.ndarray, jump: np.ndarray, shock: np.ndarray, n_firms: np.ndarray
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "news": np.diff(mu, prepend=mu[0]),
            "volatility": volatility,
            "log_variance": 2 * np.log(volatility),
            "jump": np.nan_to_num(jump),
            "shock": np.nan_to_num(shock),
            "n_firms": np.nan_to_num(n_firms),
        }
    )
