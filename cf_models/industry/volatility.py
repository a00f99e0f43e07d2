"""The block of one series' volatility and jumps.

Jumps and volatility compete for the same outliers, and a sampler that holds either fixed barely moves. So the
series' own parameters are drawn with both histories summed out, and then the histories.
"""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from cf_models.components.kernels.lanes import WIDTH
from cf_models.industry import hidden_chain
from cf_models.industry.grid import Grid, aligned, build_grid
from cf_models.industry.own_position import OwnPositions
from cf_models.industry.proposal import Proposal, Visits
from cf_models.industry.spec import Panel

_NUDGE = 1e-5
_KEPT_VISITS = 800
_STRIDES = np.array([0, 1, 1 / 2, 1 / 4, 1 / 16])


@dataclass(frozen=True)
class History:
    """One draw, by day."""

    variance: np.ndarray  # of the passing shock
    jumped: np.ndarray
    jump_mean: np.ndarray  # zero without a jump
    jump_variance: np.ndarray  # the same

    def jump_given(self, residual: np.ndarray) -> np.ndarray:
        """The expected jump, once growth less its persistent mean is known."""
        return self.jump_mean + (residual - self.jump_mean) * self.jump_variance / (self.jump_variance + self.variance)


class Pass:
    """Memory for one forward pass. A chain has two, for the current parameters and a candidate."""

    def __init__(self, days: int) -> None:
        self._days, self._buffer = days, np.empty(0)
        self._daily = np.ones((hidden_chain.DAILY_ROWS, days + -days % WIDTH))

    def run(self, series: np.ndarray, own: np.ndarray, refinement: float = 1.0) -> np.ndarray:
        """Each day's log likelihood, up to a constant."""
        self._series = series
        self._grid: Grid = build_grid(own, refinement)
        size = (self._days + 2) * 2 * len(self._grid.points)
        if len(self._buffer) < size:
            self._buffer = aligned(size)
        memory = self._buffer[:size].reshape(self._days + 2, 2, -1)
        self._filtered = memory[1:]
        hidden_chain.apply_covariates(own, series, self._daily)
        hidden_chain.forward(self._grid, series, self._daily, self._filtered, memory[0])
        return self._daily[hidden_chain.LOG_SCORE, : self._days]

    def draw(self, rng: np.random.Generator) -> History:
        out, running, luck = np.empty((3, self._days)), np.empty(len(self._grid.points)), rng.random(self._days + 1)
        hidden_chain.backward(self._grid, self._series, self._daily, self._filtered, luck, running, out)
        return History(out[0], out[1], out[2], out[1] * self._grid.jump_variance)


class VolatilityBlock:
    """One chain's view of one series. Call `observe` first."""

    def __init__(self, panel: Panel, series: int, positions: OwnPositions, passes: tuple[Pass, Pass]) -> None:
        self._series, self._positions, self._passes = hidden_chain.series_rows(panel, series), positions, passes
        self.visits: deque[Visits] = deque(maxlen=_KEPT_VISITS)

    def observe(self, residual: np.ndarray) -> None:
        """Growth less its persistent mean."""
        self._series[hidden_chain.VALUE, : len(residual)] = residual

    def log_likelihood(self, own: np.ndarray, refinement: float = 1.0) -> float:
        return self._passes[0].run(self._series, own, refinement).sum()

    def move(self, position: np.ndarray, proposal: Proposal, rng: np.random.Generator) -> History:
        """Redraw `position` in place, then the histories."""
        candidates, log_proposal = proposal.around(position, rng)
        own, log_priors = self._positions.evaluate(candidates)
        weights, hurdles = log_priors.sum(axis=1) - log_proposal, rng.exponential(size=len(own))
        (kept, spare), current = self._passes, 0
        weights[0] += kept.run(self._series, own[0]).sum()
        for index in range(1, len(own)):
            weights[index] += spare.run(self._series, own[index]).sum()
            if not math.isfinite(weights[index]):
                weights[index] = -math.inf
            if weights[index] + hurdles[index] > weights[current]:
                kept, spare, current = spare, kept, index
        position[:] = candidates[current]
        shares = np.exp(weights - weights.max())
        self.visits.append(Visits(candidates, shares / shares.sum(), current == 0, proposal))
        return kept.draw(rng)

    def climb(self, position: np.ndarray, rng: np.random.Generator) -> History:
        """One step uphill in place, for warm-up. Leaves the curvature in `information`.

        The days' scores give the curvature too (Berndt, Hall, Hall and Hausman 1974).
        """
        positions, one = self._positions, self._passes[0]
        nudged, _ = positions.evaluate(position + _NUDGE * np.eye(len(position) + 1, len(position), k=-1))
        daily = np.array([one.run(self._series, own).copy() for own in nudged])
        scores = (daily[1:] - daily[0]) / _NUDGE
        lower, here, higher = positions.evaluate(position + 1e-3 * np.array([[-1], [0], [1]]))[1]
        bend = np.maximum((2 * here - lower - higher) / 1e-6, positions.is_constrained)
        self.information = scores @ scores.T + np.diag(bend)
        direction = np.linalg.solve(self.information, scores.sum(axis=1) + (higher - lower) / 2e-3)
        direction /= np.abs(direction).max(where=positions.is_constrained, initial=1)
        candidates = position + _STRIDES[:, None] * direction
        own, log_priors = positions.evaluate(candidates)
        for index in (*range(1, len(own)), 0):
            if one.run(self._series, own[index]).sum() + log_priors[index].sum() > daily[0].sum() + here.sum():
                break
        position[:] = candidates[index]
        return one.draw(rng)
