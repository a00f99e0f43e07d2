"""Checks a series and its covariates, and lays them out with the priors for the kernels."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from cf_models.components.kernels import mixture
from cf_models.components.kernels.lanes import WIDTH
from cf_models.components.kernels.records import HALF_NORMAL, INVERSE_GAMMA, Design, JumpDesign, Problem
from cf_models.components.priors import HalfNormal, InverseGamma, Normal, Priors, centre_and_spread
from cf_models.components.spec import Covariates, Model
from cf_models.errors import ModelError

MIN_OBSERVATIONS = 30
_LARGEST = 1e30  # fourth powers, and products of eight variance ratios, must stay finite
_FARTHEST_OUTLIER = 1e9  # in spreads; its square would leave no digits for the other days

_mixture = cache(mixture.tabulate)


def padded_length(days: int) -> int:
    """An even number of whole rows."""
    return -(-days // (2 * WIDTH)) * 2 * WIDTH


def to_lanes(values: np.ndarray) -> np.ndarray:
    """Reorder the last axis from days to rows of lanes, padded with zeros."""
    *leading, days = values.shape
    padded = np.zeros((*leading, padded_length(days)), dtype=values.dtype)
    padded[..., :days] = values
    return padded.reshape(*leading, WIDTH, -1).swapaxes(-1, -2).reshape(padded.shape).copy()


def to_days(values: np.ndarray) -> np.ndarray:
    """The inverse of `to_lanes`, with the padding left on."""
    return values.reshape(*values.shape[:-1], values.shape[-1] // WIDTH, WIDTH).swapaxes(-1, -2).reshape(values.shape)


def validated(y: ArrayLike) -> np.ndarray:
    values = _numbers(y, "The series")
    if values.ndim != 1 or np.isinf(values).any():
        raise ModelError("The series must be one column of finite numbers, with NaN for missing days.")
    observed = values[~np.isnan(values)]
    if len(observed) < MIN_OBSERVATIONS:
        raise ModelError(f"The series has {len(observed)} observed days; the model needs {MIN_OBSERVATIONS}.")
    if np.ptp(observed) <= 1e-9 * np.abs(observed).max():
        raise ModelError("The series is constant, so there is nothing to split into components.")
    centre, spread = centre_and_spread(values)
    if not 1 / _LARGEST < spread < _LARGEST:
        raise ModelError(f"The series varies by about {spread:.0e}, which is too extreme a scale. Rescale it.")
    farthest = int(np.nanargmax(np.abs(values - centre)))
    if abs(values[farthest] - centre) > _FARTHEST_OUTLIER * spread:
        raise ModelError(
            f"Value {farthest + 1} of the series, {values[farthest]:g}, is over a billion times further from the "
            "median than is usual. If it stands for a missing day, leave it empty."
        )
    return values


def build_problem(y: np.ndarray, covariates: Covariates, model: Model, priors: Priors) -> Problem:
    observed = ~np.isnan(y)
    centre, spread = centre_and_spread(y)
    mean = _matrix(covariates.mean, observed)
    scale = _matrix(covariates.scale, observed)
    pushes = _matrix(covariates.volatility, np.ones_like(observed))
    direct, pushes = np.vstack([scale, 0 * pushes]), np.vstack([0 * scale, pushes])
    if not model.sv:
        direct, pushes = direct + pushes, 0 * pushes
    mean_priors = [Normal(priors.mu_d.mean - centre, priors.mu_d.sd), *[priors.beta] * len(mean)]
    slope_priors = [priors.gamma] * len(covariates.scale) + [priors.beta_h] * len(covariates.volatility)
    return Problem(
        to_lanes(np.where(observed, y - centre, 0.0)),
        to_lanes(observed.astype(float)),
        (1e-6 * spread) ** 2,
        _design(mean, 0 * mean, mean_priors, priors.phi_mu, priors.sigma_mu, model.mean),
        _design(direct, pushes, [priors.mu_h, *slope_priors], priors.phi_h, priors.sigma_h, model.sv),
        _jump_design(_matrix(covariates.jump if model.jumps else {}, observed), priors, model.jumps),
        _mixture(),
    )


def _numbers(given: ArrayLike, what: str) -> np.ndarray:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ModelError(f"{what} must hold numbers only: {error}.") from None


def _matrix(series: Mapping[str, ArrayLike], needed: np.ndarray) -> np.ndarray:
    stacked = np.zeros((len(series), len(needed)))
    for row, (name, given) in zip(stacked, series.items(), strict=True):
        column = _numbers(given, f"The covariate {name}")
        if column.shape != needed.shape or not (np.abs(column[needed]) < _LARGEST).all():
            raise ModelError(f"The covariate {name} must have a finite value for each day of the series.")
        row[needed] = column[needed]
    return stacked


def _normals(listed: list[Normal]) -> np.ndarray:
    return np.array([(prior.mean, prior.sd) for prior in listed], dtype=float)


def _scale(prior: HalfNormal | InverseGamma) -> np.ndarray:
    if isinstance(prior, HalfNormal):
        return np.array([HALF_NORMAL, prior.scale, 0.0])
    return np.array([INVERSE_GAMMA, prior.scale, prior.shape])


def _design(
    direct: np.ndarray,
    pushes: np.ndarray,
    priors: list[Normal],
    phi: Normal,
    sigma: HalfNormal | InverseGamma,
    moves: bool,
) -> Design:
    columns = to_lanes(np.pad(direct, ((0, 1), (0, 0))))
    into_next_day = to_lanes(np.pad(pushes[:, 1:], ((0, 1), (0, 1))))
    first = pushes[:, 0].copy()
    return Design(columns, into_next_day, first, _normals(priors), _normals([phi])[0], _scale(sigma), bool(moves))


def _jump_design(covariates: np.ndarray, priors: Priors, on: bool) -> JumpDesign:
    group = np.zeros(covariates.shape[1], dtype=np.intp)
    first = group[:1]
    for column in covariates:
        codes = np.unique(column, return_inverse=True)[1]
        _, first, group = np.unique(group * len(group) + codes, return_index=True, return_inverse=True)
    levels = np.zeros((len(covariates), padded_length(len(first))))
    levels[:, : len(first)] = covariates[:, first]
    normals = _normals([priors.jump_intercept, *[priors.jump_slope] * len(covariates)])
    return JumpDesign(to_lanes(group.astype(np.int32)), levels, normals, _scale(priors.sigma_xi), bool(on))
