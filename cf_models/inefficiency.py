"""Inefficiency factors as PST's appendix B estimates them."""

import numpy as np


def inefficiency(draws: np.ndarray, bandwidth: float) -> float:
    """One plus twice the autocorrelations, under Newey and West's weights over this share of the draws."""
    centred, lags = draws - draws.mean(), round(bandwidth * len(draws))
    covariances = np.correlate(centred, centred, "full")[len(draws) - 1 :][: lags + 1]
    if not covariances[0] > 0:
        return np.nan
    weights = 1 - np.arange(1, lags + 1) / (lags + 1)
    return float(1 + 2 * weights @ covariances[1:] / covariances[0])
