"""Learns one series in order. Nothing is random and nothing is revised, so a row is the same whatever follows it."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cf_models.errors import ModelError
from cf_models.forecasts import HORIZONS, averaged
from cf_models.learning.banks import draw, new_bank
from cf_models.learning.priors import LearningPriors
from cf_models.learning.series import Series, Terms
from cf_models.learning.steps import OUTPUTS, Days, Jumps, learn, learn_plain

_Z95 = float(ndtri(0.95))
_MEAN_GRID = 0.5 ** (1 / (252 * 2.0 ** np.arange(-4, 4))), np.geomspace(0.005, 0.3, 15)
_VARIANCE_GRID = np.array([0.0, 0.25, 0.5, 0.7, 0.85, 0.93, 0.97, 0.99]), np.geomspace(0.35, 2.8, 10)


class Learner:
    def __init__(self, series: Series, priors: LearningPriors) -> None:
        y, self._series, self.days_seen = np.array(series.y, dtype=float), series, 0
        jump = {"lambda_1": (np.ones(len(y)), priors.jump_intercept), **series.jump}
        parts = (series.mean, series.log_variance, jump)
        self._days = Days(y, *(_matrix(terms, len(y)) for terms in parts))
        if any(np.isinf(values).any() for values in self._days):
            raise ModelError("Growth and its covariates must be finite, with NaN for missing days.")
        of_mean, of_variance, of_jumps = ([prior for _, prior in terms.values()] for terms in parts)
        self._means = new_bank(*_MEAN_GRID, priors.mean, of_mean)
        self._variances = new_bank(*_VARIANCE_GRID, priors.log_variance, of_variance)
        self._noise = np.array([priors.plain_noise.shape, priors.plain_noise.scale], dtype=float)
        self._jumps = Jumps(
            np.array([prior.mean for prior in of_jumps], dtype=float),
            np.eye(len(of_jumps)) * [prior.sd**2 for prior in of_jumps],
            np.array([priors.jump_size.shape, priors.jump_size.scale], dtype=float),
        )
        phi, sigma = self._means.phi, self._means.sigma
        self._spans = np.array([(1 + 0 * phi, 0 * phi), *(averaged(phi, sigma, days) for days in HORIZONS.values())])

    def advance(self, stop: int) -> pd.DataFrame:
        """Learn the days before position `stop`. A row for each, with the columns of `ComponentsFit.components`.

        `relearned` is the part of the day's change in mu that came from reweighting its dynamics. For each horizon,
        `<horizon>` and `<horizon>_sd` describe the average of mu over it, with no covariate pushing.
        """
        days = Days(*(values[self.days_seen : stop] for values in self._days))
        moments, out = np.empty((len(days.y), len(self._spans), 2)), np.empty((len(days.y), len(OUTPUTS)))
        if self._series.is_plain:
            learn_plain(days, self._means, self._noise, self._spans, moments, out)
        else:
            learn(days, self._means, self._variances, self._jumps, self._spans, moments, out)
        self.days_seen += len(days.y)
        rows = dict(zip(OUTPUTS, out.T, strict=True))
        for name, (mean, variance) in zip(("mu", *HORIZONS), moments.transpose(1, 2, 0), strict=True):
            rows |= {name: mean, f"{name}_sd": np.sqrt(variance)}
        mu, half_band = rows["mu"], _Z95 * rows["mu_sd"]
        rows |= {"mu_p05": mu - half_band, "mu_p95": mu + half_band, "shock": days.y - mu - rows["jump_size"]}
        return pd.DataFrame(rows)

    def draws(self, count: int, seed: int) -> pd.DataFrame:
        """Of the parameters, given the days so far."""
        rng, series = np.random.default_rng(seed), self._series
        drawn = pd.DataFrame(draw(self._means, count, rng), columns=["mu_d", "phi_mu", "sigma_mu", *series.mean])
        if series.is_plain:
            return drawn.assign(mu_h=np.log(self._noise[1] / rng.gamma(self._noise[0], size=count)))
        drawn[["mu_h", "phi_h", "sigma_h", *series.log_variance]] = draw(self._variances, count, rng)
        drawn["sigma_xi"] = np.sqrt(self._jumps.size[1] / rng.gamma(self._jumps.size[0], size=count))
        drawn[["lambda_1", *series.jump]] = rng.multivariate_normal(self._jumps.mean, self._jumps.covariance, count)
        return drawn


def _matrix(terms: Terms, days: int) -> np.ndarray:
    matrix = np.empty((days, len(terms)))
    for column, (values, _) in zip(matrix.T, terms.values(), strict=True):
        column[:] = values
    return np.where(np.isnan(matrix), 0.0, matrix)
