"""What the model expects if the suspension rate follows a given path (COVID section 4.2).

The other covariates stay at their sample means, as in the paper. Each draw's expectation then follows from a
recursion, so nothing is simulated, and the bands show what is not known of the parameters.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cf_models.errors import ModelError
from cf_models.industry.spec import Panel, Parameters

LASTING_DAYS = 252
LASTING_RATES = np.arange(0, 51, 2) / 100


def respond(
    draws: Parameters, panel: Panel, first_mu: np.ndarray, rates: Sequence[float], from_day: int = 1
) -> pd.DataFrame:
    """A row for each series and day: the rate, and mu, jump_prob and volatility, each with a 90% band.

    `first_mu` has each series' persistent mean on day 0. The volatility is exp(h / 2) at the expected h, and its
    centre is the median of the draws, whose mean one draw could decide. `is_extrapolated` is true once a year's
    rates have added up to more than any year's in the panel.
    """
    if not len(rates) or not all(0 <= rate <= 1 for rate in rates):
        raise ModelError("A scenario needs a suspension rate between 0 and 1 for each of its days.")
    days = _days(_Dynamics(draws, panel, first_mu), rates)
    frame = _summary(np.array(list(islice(days, from_day - 1, None))), rates[from_day - 1 :], panel)
    frame.insert(0, "day", np.arange(from_day, len(rates) + 1).repeat(len(panel.names)))
    is_beyond = _is_beyond(np.maximum.accumulate(_yearly_sums(rates)), panel)
    return frame.assign(is_extrapolated=np.repeat(is_beyond[from_day - 1 :], len(panel.names)))


def respond_to_lasting_rates(draws: Parameters, panel: Panel, first_mu: np.ndarray) -> pd.DataFrame:
    """The paper's Figure 5: the last day of a year at each rate. At a fixed rate, the recursions have closed forms."""
    model, rates = _Dynamics(draws, panel, first_mu), LASTING_RATES[:, None, None]
    mean, per_rate = model.first_mean, np.zeros_like(model.first_mean)
    for _ in range(LASTING_DAYS):
        mean, per_rate = np.matvec(draws.phi, mean), np.matvec(draws.phi, per_rate) + draws.beta_mu
    after_calm, after_jump = model.chances(rates)
    far_jump, far_h = model.lasting_jump(rates), model.push(rates) / (1 - model.phi_h)
    jump = far_jump + (model.first_jump - far_jump) * (after_jump - after_calm) ** LASTING_DAYS
    h = far_h + (model.first_h - far_h) * model.phi_h**LASTING_DAYS
    frame = _summary(model.outcomes(mean + rates * per_rate, jump, h).swapaxes(0, 1), list(LASTING_RATES), panel)
    return frame.assign(is_extrapolated=_is_beyond(LASTING_DAYS * frame.rate.to_numpy(), panel))


class _Dynamics:
    """By draw and series. The mean is less mu_d and h less mu_h. Day 0 has the jumps and the h of the usual rate."""

    def __init__(self, draws: Parameters, panel: Panel, first_mu: np.ndarray) -> None:
        self.draws, lag, usual_rate = draws, panel.lagged_size.mean(axis=0), panel.rate.mean()
        own = np.moveaxis(draws.own, -1, 0)
        self._mu_h, self.phi_h, _, self._beta_h1, beta_h2, *_, l1, l2, self._l3, self._l4, l5 = own
        self._index = l1 + l2 * panel.firms.mean(axis=0, where=~np.isnan(panel.growth)) + l5 * lag
        self._lag_push, self.first_mean = beta_h2 * lag, first_mu - draws.mu_d
        self.first_jump, self.first_h = self.lasting_jump(usual_rate), self.push(usual_rate) / (1 - self.phi_h)

    def chances(self, rate: float | np.ndarray) -> np.ndarray:
        """Of a jump, after a calm day and after a jump."""
        return ndtr([self._index + self._l3 * rate, self._index + self._l3 * rate + self._l4])

    def lasting_jump(self, rate: float | np.ndarray) -> np.ndarray:
        after_calm, after_jump = self.chances(rate)
        return after_calm / np.maximum(1 - after_jump + after_calm, 1e-300)

    def push(self, rate: float | np.ndarray) -> np.ndarray:
        return self._beta_h1 * rate + self._lag_push

    def outcomes(self, mean: np.ndarray, jump: np.ndarray, h: np.ndarray) -> np.ndarray:
        """mu, the jump probability and the volatility."""
        return np.array([self.draws.mu_d + mean, jump, np.exp(np.minimum(self._mu_h + h, 600) / 2)])


def _days(model: _Dynamics, rates: Sequence[float]) -> Iterator[np.ndarray]:
    chances = {rate: model.chances(rate) for rate in set(rates)}
    mean, jump, h = model.first_mean, model.first_jump, model.first_h
    for rate in rates:
        after_calm, after_jump = chances[rate]
        mean = np.matvec(model.draws.phi, mean) + model.draws.beta_mu * rate
        jump = (1 - jump) * after_calm + jump * after_jump
        h = model.phi_h * h + model.push(rate)
        yield model.outcomes(mean, jump, h)


def _summary(outcomes: np.ndarray, rates: Sequence[float], panel: Panel) -> pd.DataFrame:
    """A row for each rate and series, from outcomes by rate, kind, draw and series."""
    # Quantiles come several times sooner from sorted draws that lie side by side.
    low, middle, high = np.quantile(np.sort(outcomes.mT.copy()), (0.05, 0.5, 0.95), axis=-1)
    centre = np.concatenate([outcomes[:, :2].mean(axis=2), middle[:, 2:]], axis=1)
    columns = {"scope": np.tile(panel.names, len(rates)), "rate": np.repeat(rates, len(panel.names))}
    for position, name in enumerate(("mu", "jump_prob", "volatility")):
        for suffix, values in (("", centre), ("_p05", low), ("_p95", high)):
            columns[name + suffix] = values[:, position].ravel()
    return pd.DataFrame(columns)


def _is_beyond(yearly_sums: np.ndarray, panel: Panel) -> np.ndarray:
    return yearly_sums > _yearly_sums(panel.rate).max() + 1e-9


def _yearly_sums(rates: ArrayLike) -> np.ndarray:
    return pd.Series(rates).rolling(LASTING_DAYS, min_periods=1).sum().to_numpy()
