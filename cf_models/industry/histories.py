"""One series' likelihood with its volatility and jumps summed out, and draws of their history."""

from dataclasses import dataclass

import numpy as np

from cf_models.components.kernels.lanes import SINGLE_WIDTH
from cf_models.industry.kernels import forward
from cf_models.industry.kernels.backward import backward
from cf_models.industry.kernels.grid import MU_H, PHI_H, jump_law
from cf_models.industry.kernels.singles import aligned
from cf_models.industry.spec import Panel


@dataclass(frozen=True)
class History:
    """One draw, by day. Build one with `of`."""

    variance: np.ndarray  # of the passing shock
    jumped: np.ndarray
    jump_mean: np.ndarray  # zero without a jump
    jump_variance: np.ndarray  # the same
    own: np.ndarray
    g: np.ndarray  # from the day before the first

    @classmethod
    def of(cls, own: np.ndarray, level: np.ndarray, g: np.ndarray, jumped: np.ndarray) -> "History":
        """The log-variance is `level` plus g."""
        loading, variance, _ = jump_law(own)
        jump_mean = loading * jumped * (g[1:] - own[PHI_H] * g[:-1])
        return cls(np.exp(level + g[1:]), jumped, jump_mean, variance * jumped, own, g)

    def jump_given(self, residual: np.ndarray) -> np.ndarray:
        """The expected jump, once growth less its persistent mean is known."""
        return self.jump_mean + (residual - self.jump_mean) * self.jump_variance / (self.jump_variance + self.variance)

    def link_error(self, residual: np.ndarray) -> float:
        """This history's log likelihood in the model, less the one that the forward pass gives it."""
        (loading, variance, recall), phi, days = jump_law(self.own), self.own[PHI_H], np.flatnonzero(self.jumped)
        r, g, passing, mean = residual[days], self.g[days + 1], self.variance[days], self.jump_mean[days]
        tilt = np.clip(loading * phi * r / (variance + passing / np.exp(g)), -forward.MOST_TILT, forward.MOST_TILT)
        exact = (r - mean / 2) * mean / (variance + passing)
        to = r * loading * (1 - recall) * g / (variance + passing) + tilt * recall / (phi or 1) * g
        pair = -(mean**2) / 2 / (variance + np.exp(self.own[MU_H] + g))
        return float((exact - to + tilt * self.g[days] - pair).sum())


class HiddenChain:
    """One series, in the lanes of the forward pass. Call `observe` first."""

    def __init__(self, panel: Panel, series: int, memory: forward.Pass) -> None:
        self._days, self._memory = len(panel.rate), memory
        self._series = aligned(forward.SERIES_ROWS, self.rows(panel))
        self._series[forward.SEEN] = self._in_lanes(~np.isnan(panel.growth[:, series]))
        self._series[forward.FIRMS] = self._in_lanes(panel.firms[:, series])
        self._series[forward.RATE] = self._in_lanes(panel.rate)
        self._series[forward.LAGGED] = self._in_lanes(panel.lagged_size[:, series])

    @staticmethod
    def rows(panel: Panel) -> int:
        return -(-len(panel.rate) // SINGLE_WIDTH)

    def observe(self, residual: np.ndarray) -> None:
        """Growth less its persistent mean, and zero on a missing day."""
        self._series[forward.RESIDUAL] = self._in_lanes(residual)

    def daily_scores(self, owns: np.ndarray, anchors: np.ndarray | None = None) -> np.ndarray:
        """For each row of parameters, the days' log likelihoods up to a constant, in no useful order."""
        scores, _ = self._forward(owns, owns if anchors is None else anchors)
        return (np.log(scores[:, 0, 1:]) - scores[:, 1, 1:]).reshape(len(owns), -1)

    def log_likelihoods(self, owns: np.ndarray) -> np.ndarray:
        totals = self.daily_scores(owns).sum(axis=1, dtype=float)
        return np.where(np.isfinite(totals), totals, -np.inf)

    def draw(self, own: np.ndarray, rng: np.random.Generator) -> History:
        scores, count = self._forward(own[None], own[None])
        masses, memory = scores[0, 0], self._memory
        states, luck = np.zeros(masses.shape, np.intp), 1 - rng.random(masses.shape, dtype=np.float32)
        backward(memory, count, masses, luck, states, np.empty(SINGLE_WIDTH, np.intp))
        path = np.append(states[0, 0], self._in_days(states[1:]))
        return History.of(own, self._in_days(memory.daily[forward.LEVEL]), memory.grid.points[path >> 1], path[1:] & 1)

    def _forward(self, owns: np.ndarray, anchors: np.ndarray) -> tuple[np.ndarray, int]:
        scores = aligned(len(owns), 2, self._series.shape[1] + 1)
        return scores, forward.forward(owns, anchors, self._series, self._memory, scores)

    def _in_lanes(self, values: np.ndarray) -> np.ndarray:
        padded = np.zeros(self._series[0].size, np.float32)
        padded[: self._days] = values
        return padded.reshape(SINGLE_WIDTH, -1).T

    def _in_days(self, lanes: np.ndarray) -> np.ndarray:
        return lanes.T.ravel()[: self._days]
