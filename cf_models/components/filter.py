"""Sequential filtering: each day's components given the days up to it, and none after.

Particles carry the log-variance and the jumps; given those, the mean has an exact Kalman filter. A filter runs
for each draw of the parameters, and the results are their equal mixture.
"""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import logsumexp, ndtr, ndtri

from cf_models.components.spec import Covariates
from cf_models.errors import ModelError
from cf_models.jit import cached_njit

_Z95 = float(ndtri(0.95))
_OUTPUTS = ("mu", "mu_variance", "volatility", "jump_prob", "jump_size", "log_score")
_DYNAMICS = ("mu_d", "phi_mu", "sigma_mu", "mu_h", "phi_h", "sigma_h", "sigma_xi")


def filter_components(
    y: ArrayLike, draws: pd.DataFrame, covariates: Covariates | None = None, particles: int = 128, seed: int = 1
) -> pd.DataFrame:
    """A row a day: the columns of `ComponentsFit.components`, and `log_score`.

    `draws` has a row for each draw of the parameters, under their names in a fit; a part that has none is off.
    `log_score` is the log density of the day's value given the days before, and is NaN on a missing day. The
    band is mu ± 1.645 mu_sd. A row is the same whatever follows it in the series.
    """
    values, covariates = np.array(y, dtype=float), covariates or Covariates()
    if not len(draws) or not {"mu_d", "mu_h"} <= set(draws.columns) or not np.isfinite(draws.to_numpy()).all():
        raise ModelError("Filtering needs finite draws of mu_d and mu_h at least.")
    results = np.empty((len(draws), len(_OUTPUTS), len(values)))
    explained = np.empty((len(draws), len(values)))
    for index, draw in enumerate(draws.to_dict("records")):
        explained[index] = _effect(draw, "beta_", covariates.mean, values)
        _filter(
            values - explained[index],
            np.array([draw.get(name, 0.0) for name in _DYNAMICS]),
            _effect(draw, "beta_h_", covariates.volatility, np.zeros(len(values))),
            _effect(draw, "gamma_", covariates.scale, values),
            jump_chances(draw, covariates, values),
            particles,
            np.random.default_rng([seed, index]),
            results[index],
        )
    mean = dict(zip(_OUTPUTS, results.mean(axis=0), strict=True))
    mu, spread = mean["mu"], np.sqrt(mean["mu_variance"] + results[:, 0].var(axis=0))
    return pd.DataFrame(
        {
            "mu": mu,
            "mu_sd": spread,
            "mu_p05": mu - _Z95 * spread,
            "mu_p95": mu + _Z95 * spread,
            "volatility": mean["volatility"],
            "jump_prob": mean["jump_prob"],
            "jump_size": mean["jump_size"],
            "shock": values - explained.mean(axis=0) - mu - mean["jump_size"],
            "log_score": logsumexp(results[:, -1], axis=0) - np.log(len(draws)),
        }
    )


def jump_chances(draw: Mapping[str, float], covariates: Covariates, y: np.ndarray) -> np.ndarray:
    """Each day's probability of a jump before its value is seen."""
    if "lambda_1" not in draw:
        return np.zeros(len(y))
    slopes = {str(position): series for position, series in enumerate(covariates.jump.values(), start=2)}
    return ndtr(draw["lambda_1"] + _effect(draw, "lambda_", slopes, y))


def _effect(draw: Mapping[str, float], prefix: str, series: Mapping[str, ArrayLike], y: np.ndarray) -> np.ndarray:
    total = np.zeros(len(y))
    for name, given in series.items():
        column = np.asarray(given, dtype=float)
        if prefix + name not in draw or column.shape != y.shape or not np.isfinite(column[~np.isnan(y)]).all():
            raise ModelError(f"{prefix}{name} needs a draw, and a finite covariate on each observed day.")
        total += draw[prefix + name] * np.nan_to_num(column)
    return total


@cached_njit(nogil=True, error_model="numpy")
def _filter(
    y: np.ndarray,
    dynamics: np.ndarray,
    push: np.ndarray,
    scale: np.ndarray,
    chance: np.ndarray,
    count: int,
    rng: np.random.Generator,
    out: np.ndarray,
) -> None:
    mu_d, phi, sigma, mu_h, phi_h, sigma_h, sigma_xi = dynamics
    # Rows: the mean's expectation about mu_d, its variance, and the log-variance about mu_h.
    cloud, picked = np.zeros((3, count)), np.zeros((3, count))
    for i in range(count):
        cloud[1, i] = sigma**2 / (1 - phi**2)
        cloud[2, i] = push[0] / (1 - phi_h) + sigma_h / math.sqrt(1 - phi_h**2) * rng.standard_normal()
    # Each particle splits into a calm and a jump branch, at 2i and 2i + 1.
    weight, total_variance, deviation = np.empty(2 * count), np.empty(2 * count), np.empty(count)

    for t in range(len(y)):
        for i in range(count):
            cloud[0, i] *= phi
            cloud[1, i] = phi**2 * cloud[1, i] + sigma**2
            cloud[2, i] = phi_h * cloud[2, i] + push[t] + sigma_h * rng.standard_normal()
            deviation[i] = math.exp(0.5 * (mu_h + cloud[2, i] + scale[t]))
        missing = math.isnan(y[t])
        largest = -math.inf
        for b in range(2 * count):
            i, jumps = b // 2, b % 2
            total_variance[b] = math.inf if missing else cloud[1, i] + deviation[i] ** 2 + jumps * sigma_xi**2
            weight[b] = 0.0 if missing else -0.5 * (y[t] - mu_d - cloud[0, i]) ** 2 / total_variance[b]
            if (chance[t] if jumps else 1 - chance[t]) > 0:
                largest = max(largest, weight[b])

        total = first = second = volatility = jump_prob = jump_size = 0.0
        for b in range(2 * count):
            i, jumps = b // 2, b % 2
            prior, error = (chance[t] if jumps else 1 - chance[t]), (0.0 if missing else y[t] - mu_d - cloud[0, i])
            exponent = min(weight[b] - largest, 0.0)
            weight[b] = prior if missing else prior * math.exp(exponent) / math.sqrt(total_variance[b])
            gain = cloud[1, i] / total_variance[b]
            mean = cloud[0, i] + gain * error
            total += weight[b]
            first += weight[b] * mean
            second += weight[b] * (mean**2 + cloud[1, i] * (1 - gain))
            volatility += weight[b] * deviation[i]
            jump_prob += weight[b] * jumps
            jump_size += weight[b] * jumps * sigma_xi**2 / total_variance[b] * error
        out[0, t] = mu_d + first / total
        out[1, t] = max(second / total - (first / total) ** 2, 0.0)
        out[2, t] = volatility / total
        if missing:
            out[3, t] = out[4, t] = out[5, t] = math.nan
            continue
        out[3, t], out[4, t] = jump_prob / total, jump_size / total
        out[5, t] = math.log(total / count) + largest - 0.5 * math.log(2 * math.pi)

        # Systematic resampling of the branches back to `count` particles.
        b, reached, offset = 0, weight[0], rng.random()
        for j in range(count):
            while reached <= (j + offset) * total / count and b < 2 * count - 1:
                b += 1
                reached += weight[b]
            i = b // 2
            gain = cloud[1, i] / total_variance[b]
            picked[0, j] = cloud[0, i] + gain * (y[t] - mu_d - cloud[0, i])
            picked[1, j] = cloud[1, i] * (1 - gain)
            picked[2, j] = cloud[2, i]
        cloud, picked = picked, cloud
