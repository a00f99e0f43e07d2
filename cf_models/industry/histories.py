"""One series' likelihood with its volatility and jumps summed out, and draws of their history."""

from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.lanes import SINGLE_WIDTH, WIDTH
from cf_models.industry.kernels import forward
from cf_models.industry.kernels.backward import HISTORY_ROWS, draw_history
from cf_models.industry.kernels.singles import aligned
from cf_models.industry.spec import Panel


class History(NamedTuple):
    """The rows of one draw, by day."""

    variance: np.ndarray  # of the passing shock
    jumped: np.ndarray
    jump_mean: np.ndarray  # zero without a jump
    jump_variance: np.ndarray  # the same
    g: np.ndarray
    last_g: np.ndarray

    def jump_given(self, residual: np.ndarray) -> np.ndarray:
        """The expected jump, once growth less its persistent mean is known."""
        return self.jump_mean + (residual - self.jump_mean) * self.jump_variance / (self.jump_variance + self.variance)


def memory_for(panel: Panel, refinement: float = 1.0) -> forward.Pass:
    return forward.Pass.sized(-(-len(panel.rate) // SINGLE_WIDTH), refinement)


def new_streams(rng: np.random.Generator) -> np.ndarray:
    """The state of a kernel's random numbers."""
    return rng.bit_generator.random_raw((4, WIDTH))


class HiddenChain:
    """One series, in the lanes of the forward pass. Series may share their memory. Call `observe` first."""

    def __init__(self, panel: Panel, series: int, memory: forward.Pass) -> None:
        self.days, self.memory = len(panel.rate), memory
        self.series = aligned(forward.SERIES_ROWS, memory.daily.shape[1])
        self.series[forward.SEEN] = self._in_lanes(~np.isnan(panel.growth[:, series]))
        self.series[forward.FIRMS] = self._in_lanes(panel.firms[:, series])
        self.series[forward.RATE] = self._in_lanes(panel.rate)
        self.series[forward.LAGGED] = self._in_lanes(panel.lagged_size[:, series])

    def observe(self, residual: np.ndarray) -> None:
        """Growth less its persistent mean, and zero on a missing day."""
        self.series[forward.RESIDUAL] = self._in_lanes(residual)

    def log_likelihood(self, own: np.ndarray) -> float:
        """Up to a constant, and to each history's `link_error`."""
        return forward.forward(own, own, self.series, self.memory)[1]

    def daily_scores(self, own: np.ndarray, anchor: np.ndarray) -> np.ndarray:
        """The days' log likelihoods in no useful order, on the points that suit the parameters `anchor`."""
        forward.forward(own, anchor, self.series, self.memory)
        return (np.log(self.memory.masses[1:]) - self.memory.daily[forward.OFFSET]).ravel()

    def draw(self, own: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The rows of a History."""
        (count, _), rows = forward.forward(own, own, self.series, self.memory), np.empty((HISTORY_ROWS, self.days))
        draw_history(own, self.memory, count, new_streams(rng), rows)
        return rows

    def _in_lanes(self, values: np.ndarray) -> np.ndarray:
        padded = np.zeros(self.series[0].size, np.float32)
        padded[: self.days] = values
        return padded.reshape(SINGLE_WIDTH, -1).T
