"""Summaries of the daily paths, gathered as a chain runs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtr

from cf_models.components.paths import Thinned
from cf_models.industry.chain import Chain
from cf_models.industry.spec import Panel

_BAND_DRAWS = 200  # at most, for each chain
_NORMAL_QUANTILES = np.linspace(-3.5, 3.5, 71)


class PathSums:
    def __init__(self, panel: Panel) -> None:
        self.sweeps, self.band = 0, Thinned(_BAND_DRAWS, stride=1)
        self.sums = np.zeros((5, *panel.growth.T.shape))

    def add(self, chain: Chain) -> None:
        self.sweeps += 1
        if self.band.wants(self.sweeps):
            self.band.add(chain.mu.T.astype(np.float32))
        mu, square, volatility, jump_prob, jump_size = self.sums
        mu += chain.mu.T
        square += chain.mu.T**2
        for series, history in enumerate(chain.histories):
            volatility[series] += np.sqrt(history.variance)
            jump_prob[series] += history.jumped
            jump_size[series] += history.jump_given(chain.panel.growth[:, series] - chain.mu[:, series])


def components_frame(parts: Sequence[PathSums], panel: Panel) -> pd.DataFrame:
    """A row for each series and day, in that order."""
    sweeps = sum(part.sweeps for part in parts)
    mu, square, volatility, jump_prob, jump_size = np.add.reduce([p.sums for p in parts]) / sweeps
    kept = [snapshot for part in parts for snapshot in part.band.kept]
    # Weibull's positions cover 90% whatever the number of draws.
    bands = [np.quantile([k[i] for k in kept], (0.05, 0.95), axis=0, method="weibull") for i in range(len(mu))]
    low, high = np.stack(bands, axis=1).astype(float)
    values = {
        "mu": mu,
        "mu_sd": np.sqrt(np.maximum(square - mu**2, 0)),
        "mu_p05": low,
        "mu_p95": high,
        "volatility": volatility,
        "jump_prob": np.where(np.isnan(panel.growth.T), np.nan, jump_prob),
        "jump_size": jump_size,
        "shock": panel.growth.T - mu - jump_size,
    }
    index = pd.MultiIndex.from_product([panel.names, range(len(panel.rate))], names=["scope", "day"])
    return pd.DataFrame({name: column.ravel() for name, column in values.items()}, index=index).reset_index()


def residual_quantiles(chains: Sequence[Chain], panel: Panel) -> pd.DataFrame:
    """Quantiles of the standardized shocks in each chain's last draw, averaged. Under the model they are normal.

    Posterior means would not do: they are shrunk, and would look thin-tailed whatever the fit.
    """
    frames = []
    for series, scope in enumerate(panel.names):
        seen, found = ~np.isnan(panel.growth[:, series]), []
        normal = _NORMAL_QUANTILES[ndtr(-np.abs(_NORMAL_QUANTILES)) * (seen.sum() + 1) >= 1]
        for chain in chains:
            history, residual = chain.histories[series], panel.growth[:, series] - chain.mu[:, series]
            doubt = np.sqrt(history.jump_variance / (history.jump_variance + history.variance))
            shocks = (residual - history.jump_given(residual)) / np.sqrt(history.variance)
            shocks += doubt * chain.rng.standard_normal(len(shocks))
            found.append(np.quantile(shocks[seen], ndtr(normal), method="weibull"))
        frames.append(pd.DataFrame({"scope": scope, "normal": normal.round(1), "observed": np.mean(found, axis=0)}))
    return pd.concat(frames, ignore_index=True)
