"""What suspensions add to the payers' persistent growth.

A day's ratio of dollars is no guide to that: one large suspender beside one small payer gives any figure, and a robust
filter ignores it. So known suspensions are counted in dollars, and only those still to come are estimated.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cf_models.forecasts import drift

_QUARTER, _YEAR = 63, 252  # trading days
# In a wave, this share of the firms suspends in a quarter, above the usual share. The first state is calm.
_WAVES = np.array([0.0, 0.01, 0.02, 0.04, 0.08, 0.16])
# Daily chances that a wave starts, halves and doubles.
_STARTS, _HALVES, _DOUBLES = 1 / (10 * _YEAR), 1 / 10, 1 / 20
_USUAL_SHARE, _USUAL_WEIGHT = 0.003, 500  # the usual share before any is seen, and the announcements that it is worth
_SIZE_WEIGHT = 5  # suspenders of average size, added to those seen
# A firm's last word is, on average, half a round of announcements old.
_UNHEARD = 0.5
_LAG = 21  # trading days by which a reading that is on the move may trail the truth
_LEAST_PAYING = 0.1  # of the year's dollars


def with_suspensions(components: pd.DataFrame, payers: pd.DataFrame, suspended: pd.DataFrame) -> pd.DataFrame:
    """The payers' `components`, by date, with `suspension_effect` in mu and its band."""
    effect = suspension_effect(payers, suspended).loc[components.index]
    mu = components.mu + effect.known + effect.expected
    sd = np.sqrt(components.mu_sd**2 + effect.sd**2 + drift(mu, _LAG) ** 2)
    return components.assign(mu=mu, mu_sd=sd, mu_p05=mu - ndtri(0.95) * sd, mu_p95=mu + ndtri(0.95) * sd)


def suspension_effect(payers: pd.DataFrame, suspended: pd.DataFrame) -> pd.DataFrame:
    """By day: `known` and `expected`, which add to log growth, and `sd`, the doubt about their sum.

    `payers` is one scope's announced index on every day, and `suspended` its rows of `suspended_dollars`, both by date.
    A day's figures depend on no later day.
    """
    payers = payers[["n_firms", "dividends", "prior_dividends", "concentration"]].astype(float).fillna(0)
    suspended = suspended.reindex(payers.index, fill_value=0)
    dollars, firms = (_YEAR * payers[name].rolling(_YEAR, min_periods=1).mean() for name in ("dividends", "n_firms"))
    # The year's dollars still hold what suspenders paid before they stopped.
    fading = np.convolve(suspended.newly_stopped, np.linspace(1, 0, _YEAR))[: len(payers)]
    # A scope with no payer for a year has nothing to measure a suspension against.
    paying = np.maximum(dollars - fading, _LEAST_PAYING * dollars).where(dollars > 0, np.inf)
    known = np.log1p(suspended.resumed / paying) - np.log1p(suspended.stopped / paying)

    # Only confirmed suspensions tell the present pace: an inferred one is months old, and may be a hole in the feed.
    new, new_dollars = (suspended[name].rolling(_QUARTER, min_periods=1).sum() for name in ("n_confirmed", "confirmed"))
    relative_size = ((new_dollars / dollars).where(dollars > 0, 0) * firms / 4 + _SIZE_WEIGHT) / (new + _SIZE_WEIGHT)
    relative_size = relative_size.clip(upper=1)  # one giant's suspension is no sign that other giants will follow
    # A firm may suspend when its dividend is due, or on any day.
    at_risk = (payers.n_firms + firms / _YEAR) / 2
    chances, usual = _wave_chances(suspended.n_confirmed.to_numpy(), at_risk.to_numpy())
    losses = np.log1p(_UNHEARD * np.outer(relative_size, _WAVES))
    expected = (chances * losses).sum(axis=1)
    squares = (payers.concentration * payers.prior_dividends**2).rolling(_YEAR, min_periods=1).mean()
    base = payers.prior_dividends.rolling(_YEAR, min_periods=1).mean()
    concentration = (squares / base**2 / _QUARTER).where(dollars > 0, 1)
    # Doubt about the wave, and about which firms it and the usual trickle will take.
    variance = (chances * (losses - expected[:, None]) ** 2).sum(axis=1) + (expected + _UNHEARD * usual) * concentration
    return pd.DataFrame({"known": known, "expected": -expected, "sd": np.sqrt(variance)})


def _wave_chances(suspenders: np.ndarray, payers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's chance of each state, by a hidden Markov filter, and the usual share of suspenders before that day."""
    due = suspenders + payers
    usual = (np.cumsum(suspenders) - suspenders + _USUAL_SHARE * _USUAL_WEIGHT) / (np.cumsum(due) - due + _USUAL_WEIGHT)
    shares = 1 - np.outer(1 - usual, 1 - _WAVES)
    fits = suspenders[:, None] * np.log(shares) + payers[:, None] * np.log1p(-shares)
    fits = np.exp(np.maximum(fits - fits.max(axis=1, keepdims=True), -300))
    moves = _HALVES * np.eye(len(_WAVES), k=-1) + _DOUBLES * np.eye(len(_WAVES), k=1)
    moves[0, 1:] = _STARTS / (len(_WAVES) - 1)
    moves += np.diag(1 - moves.sum(axis=1))
    chances, now = np.empty_like(fits), np.eye(len(_WAVES))[0]
    for day, fit in enumerate(fits):
        now = now @ moves * fit
        chances[day] = now = now / now.sum()
    return chances, usual
