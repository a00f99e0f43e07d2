"""Posterior summaries, and the convergence diagnostics of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).

ArviZ gives the same numbers, and is the tests' reference. It takes a parameter at a time, and a second to import.
"""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

_VALUES_AT_ONCE = 2**17
_LEAST_DRAWS = 4


def summarize(draws: np.ndarray, names: Sequence[str]) -> pd.DataFrame:
    """A row a parameter, from draws of shape (chain, draw, parameter).

    `rhat` is rank-normalized and `ess` is the bulk effective sample size. A parameter that is stuck or
    not finite in any chain scores an infinite R-hat and no effective draws.
    """
    values = np.ascontiguousarray(np.moveaxis(draws[:, :, : len(names)], -1, 0), dtype=float)
    pooled = values.reshape(len(names), -1)
    moved = np.flatnonzero(np.isfinite(pooled).all(axis=1) & (np.ptp(values, axis=2) > 0).all(axis=1))
    rhat, ess = np.full(len(names), np.inf), np.zeros(len(names))
    step = math.ceil(_VALUES_AT_ONCE / pooled.shape[1])
    for first in range(0, len(moved), step):
        some = moved[first : first + step]
        rhat[some], ess[some] = _diagnose(values[some])
    low, high = np.quantile(pooled, (0.05, 0.95), axis=1)
    columns = {"mean": pooled.mean(axis=1), "sd": pooled.std(axis=1, ddof=1), "p05": low, "p95": high}
    return pd.DataFrame({"parameter": list(names), **columns, "rhat": rhat, "ess": ess})


def _diagnose(values: np.ndarray) -> np.ndarray:
    """R-hats and effective sample sizes. From here on, arrays are by parameter, chain and draw."""
    if values.shape[2] < _LEAST_DRAWS:
        return np.full((2, len(values)), np.nan)
    half = values.shape[2] // 2
    halves = np.concatenate([values[..., :half], values[..., -half:]], axis=1)
    bulk = _normal_scores(halves)
    tails = _normal_scores(np.abs(halves - np.median(halves, axis=(1, 2), keepdims=True)))
    with np.errstate(divide="ignore", invalid="ignore"):
        rhat = np.fmax(_rhat(bulk), _rhat(tails)) if values.shape[1] > 1 else np.full(len(values), np.nan)
        return np.array([rhat, _effective_size(bulk)])


def _normal_scores(values: np.ndarray) -> np.ndarray:
    """Blom's, of the ranks among all of a parameter's draws. Equal draws share their mean rank."""
    count = values[0].size
    order = (values.reshape(-1, count).argsort() + count * np.arange(len(values))[:, None]).ravel()
    rising = values.ravel()[order]
    is_new = np.r_[True, rising[1:] != rising[:-1]]
    is_new[::count] = True
    starts = np.flatnonzero(is_new)
    ties, scores = np.diff(starts, append=len(order)), np.empty(len(order))
    by_half_rank = ndtri((np.arange(1, count + 0.5, 0.5) - 3 / 8) / (count + 1 / 4))
    scores[order] = by_half_rank[2 * (starts % count) + ties - 1].repeat(ties)
    return scores.reshape(values.shape)


def _variances(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Within the chains, and over them all."""
    within = scores.var(axis=2, ddof=1).mean(axis=1)
    return within, within * (1 - 1 / scores.shape[2]) + scores.mean(axis=2).var(axis=1, ddof=1)


def _rhat(scores: np.ndarray) -> np.ndarray:
    within, overall = _variances(scores)
    return np.sqrt(overall / within)


def _effective_size(scores: np.ndarray) -> np.ndarray:
    """Autocorrelations are summed in pairs while these stay positive, and no pair may exceed the last (Geyer 1992)."""
    length, count, (within, overall) = scores.shape[2], scores[0].size, _variances(scores)
    padded = 1 << (2 * length - 1).bit_length()
    waves = np.fft.rfft(scores - scores.mean(axis=2, keepdims=True), padded)
    covariances = np.fft.irfft((waves.real**2 + waves.imag**2).mean(axis=1))[:, :length] / length
    correlations = 1 - (within[:, None] - covariances) / overall[:, None]
    correlations[:, 0] = 1
    lags = 2 * max((length - 1) // 2, 1)
    pairs = correlations[:, 0:lags:2] + correlations[:, 1:lags:2]
    is_summed = np.logical_and.accumulate(pairs[:, :-1] > 0, axis=1)
    each, stop = np.arange(len(scores)), is_summed.sum(axis=1)
    # The next even lag counts once, which steadies the estimate for chains that alternate.
    following = np.maximum(correlations[each, 2 * stop], np.where(pairs[each, stop] < 0, 0, -np.inf))
    inefficiency = 2 * np.minimum.accumulate(pairs[:, :-1], axis=1).sum(axis=1, where=is_summed) - 1 + following
    return count / np.maximum(inefficiency, 1 / math.log10(count))
