"""What the model expects if the suspension rate follows a given path (COVID section 4.2).

The other covariates stay at their sample means, as in the paper. Each draw's expectation then follows from a
recursion, so nothing is simulated, and the bands show what is not known of the parameters.
"""

from collections.abc import Iterator, Sequence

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
    paths = np.array([day for number, day in enumerate(_days(draws, panel, first_mu, rates), 1) if number >= from_day])
    low, middle, high = np.quantile(paths, (0.05, 0.5, 0.95), axis=2)
    centre = np.concatenate([paths[:, :2].mean(axis=2), middle[:, 2:]], axis=1)
    index = pd.MultiIndex.from_product([range(from_day, len(rates) + 1), panel.names], names=["day", "scope"])
    frame = pd.DataFrame({"rate": np.repeat(rates[from_day - 1 :], len(panel.names))}, index=index)
    for position, name in enumerate(("mu", "jump_prob", "volatility")):
        for suffix, values in (("", centre), ("_p05", low), ("_p95", high)):
            frame[name + suffix] = values[:, position].ravel()
    is_beyond = np.maximum.accumulate(_yearly_sums(rates)) > _yearly_sums(panel.rate).max() + 1e-9
    return frame.assign(is_extrapolated=np.repeat(is_beyond[from_day - 1 :], len(panel.names))).reset_index()


def respond_to_lasting_rates(draws: Parameters, panel: Panel, first_mu: np.ndarray) -> pd.DataFrame:
    """The paper's Figure 5: the last day of a year at each rate."""
    years = (respond(draws, panel, first_mu, [rate] * LASTING_DAYS, LASTING_DAYS) for rate in LASTING_RATES)
    return pd.concat(years, ignore_index=True).drop(columns="day")


def _yearly_sums(rates: ArrayLike) -> np.ndarray:
    return pd.Series(rates).rolling(LASTING_DAYS, min_periods=1).sum().to_numpy()


def _days(draws: Parameters, panel: Panel, first_mu: np.ndarray, rates: Sequence[float]) -> Iterator[np.ndarray]:
    """Each day's mu, jump probability and volatility, by draw and series."""
    mu_h, phi_h, _, beta_h1, beta_h2, *_, l1, l2, l3, l4, l5 = np.moveaxis(draws.own, -1, 0)
    firms = panel.firms.mean(axis=0, where=~np.isnan(panel.growth))
    lag, usual_rate = panel.lagged_size.mean(axis=0), panel.rate.mean()
    index = l1 + l2 * firms + l5 * lag
    chances = {rate: ndtr([index + l3 * rate, index + l3 * rate + l4]) for rate in {usual_rate, *rates}}
    after_calm, after_jump = chances[usual_rate]
    jump = after_calm / np.maximum(1 - after_jump + after_calm, 1e-300)
    mean, h = first_mu - draws.mu_d, (beta_h1 * usual_rate + beta_h2 * lag) / (1 - phi_h)
    for rate in rates:
        after_calm, after_jump = chances[rate]
        mean = np.matvec(draws.phi, mean) + draws.beta_mu * rate
        jump = (1 - jump) * after_calm + jump * after_jump
        h = phi_h * h + beta_h1 * rate + beta_h2 * lag
        yield np.array([draws.mu_d + mean, jump, np.exp(np.minimum(mu_h + h, 600) / 2)])
