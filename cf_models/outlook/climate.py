"""How the market and each industry are acting on each day, against how they usually do."""

import numpy as np
import pandas as pd

_HALF_LIFE = 45
# How many declarations' worth of weight the usual level has against the recent one.
_ANCHOR = 40


def unusual(
    day: np.ndarray, industry: np.ndarray, value: np.ndarray, shape: tuple[int, int], usual: float, in_logs: bool
) -> tuple[np.ndarray, np.ndarray]:
    """By day, the recent mean of `value` against its mean so far; by day and industry, that against the market's.

    Days count from zero, and each has seen its own events. `usual` stands in until there are some.
    """
    totals, counts = (
        np.bincount(day * shape[1] + industry, weights, shape[0] * shape[1]).reshape(shape)
        for weights in (value, np.ones(len(day)))
    )
    so_far = _shrunk(totals.sum(1).cumsum(), counts.sum(1).cumsum(), np.array(usual), 10 * _ANCHOR)
    totals, counts = (pd.DataFrame(each).ewm(halflife=_HALF_LIFE).sum().to_numpy() for each in (totals, counts))
    market = _shrunk(totals.sum(1), counts.sum(1), so_far, _ANCHOR)
    own = _shrunk(totals, counts, market[:, None], _ANCHOR)
    if in_logs:
        so_far, market, own = np.log(so_far), np.log(market), np.log(own)
    return market - so_far, own - market[:, None]


def _shrunk(total: np.ndarray, count: np.ndarray, towards: np.ndarray, weight: float) -> np.ndarray:
    return (total + weight * towards) / (count + weight)
