"""Summaries of the daily paths: running means, and a bounded number of draws spread evenly over the run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.components.chains import Runner
from cf_models.components.kernels.records import Chain
from cf_models.components.kernels.sweep import SUMS
from cf_models.components.problem import to_days

_BAND_DAYS_AT_ONCE = 1024


@dataclass(frozen=True)
class PathDraws:
    """Joint posterior draws. Row i of each member belongs to the same sweep of the same chain."""

    parameters: pd.DataFrame  # a column a parameter
    mu: np.ndarray  # (draw, day)
    h: np.ndarray  # the log-variance, without the effect of scale covariates
    jump_size: np.ndarray  # zero without a jump, and on a missing day


class Thinned:
    """Snapshots of a chain at an even stride, which doubles whenever they would outnumber `capacity`."""

    def __init__(self, capacity: int, stride: int) -> None:
        self.capacity, self.stride = capacity, stride
        self.kept: list[np.ndarray] = []

    def wants(self, sweeps_done: int) -> bool:
        return self.capacity > 0 and sweeps_done % self.stride == 0

    def add(self, snapshot: np.ndarray) -> None:
        self.kept.append(snapshot)
        if len(self.kept) > self.capacity:
            self.kept, self.stride = self.kept[1::2], 2 * self.stride


def mean_snapshot(chain: Chain) -> np.ndarray:
    return (chain.mean.coefficients[0] + chain.mean.path).astype(np.float32)


def joint_snapshot(chain: Chain) -> np.ndarray:
    mu, h = (part.coefficients[0] + part.path for part in (chain.mean, chain.volatility))
    return np.stack([mu, h, chain.jumps.size])


def components_frame(runners: Sequence[Runner], band: Sequence[Thinned], y: np.ndarray, centre: float) -> pd.DataFrame:
    averages = sum(runner.sums for runner in runners) / sum(runner.summed for runner in runners)
    means = dict(zip(SUMS, to_days(np.asarray(averages))[:, : len(y)], strict=True))
    low, high = to_days(_band([mu for thinned in band for mu in thinned.kept]))[:, : len(y)] + centre
    missing = np.where(np.isnan(y), np.nan, 0.0)
    return pd.DataFrame(
        {
            "mu": means["mu"] + centre,
            "mu_sd": np.sqrt(np.maximum(means["mu_square"] - means["mu"] ** 2, 0)),
            "mu_p05": low,
            "mu_p95": high,
            "volatility": means["volatility"],
            "jump_prob": means["jump_prob"] + missing,
            "jump_size": means["jump_size"] + missing,
            "shock": means["residual"] - means["jump_size"] + missing,
        }
    )


def path_draws(
    joint: Sequence[Thinned], count: int, draws: np.ndarray, names: list[str], days: int, centre: float
) -> PathDraws:
    available = [(c, (i + 1) * t.stride - 1, paths) for c, t in enumerate(joint) for i, paths in enumerate(t.kept)]
    chains, sweeps, paths = zip(*(available[i * len(available) // count] for i in range(count)), strict=True)
    mu, h, jump_size = to_days(np.stack(paths, axis=1))[..., :days]
    return PathDraws(pd.DataFrame(draws[chains, sweeps], columns=names), mu + centre, h, jump_size)


def _band(draws: list[np.ndarray]) -> np.ndarray:
    """The 5th and 95th percentiles, at the positions that cover 90% whatever the number of draws.

    A vectorized sort is several times quicker than `np.quantile`.
    """
    positions = np.clip(np.array([0.05, 0.95]) * (len(draws) + 1) - 1, 0, len(draws) - 1.001)
    below, blocks = positions.astype(int), []
    for start in range(0, len(draws[0]), _BAND_DAYS_AT_ONCE):
        block = np.array([mu[start : start + _BAND_DAYS_AT_ONCE] for mu in draws]).T.copy()
        block.sort()
        blocks.append(block[:, below] + (positions - below) * (block[:, below + 1] - block[:, below]))
    return np.vstack(blocks).T
