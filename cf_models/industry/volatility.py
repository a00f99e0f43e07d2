"""The block of one series' volatility and jumps.

Jumps and volatility compete for the same outliers, and a sampler that holds either fixed barely moves. So the
series' own parameters are drawn with both histories summed out, and then the histories.
"""

from collections import deque

import numpy as np

from cf_models.industry.histories import HiddenChain, History, new_streams
from cf_models.industry.kernels import moves
from cf_models.industry.kernels.backward import HISTORY_ROWS
from cf_models.industry.own_position import OwnPositions
from cf_models.industry.proposal import Proposal
from cf_models.industry.spec import OWN

_NUDGE = 3e-3
_KEPT_VISITS = 800
_STRIDES = np.array([0, 1, 1 / 2, 1 / 4, 1 / 16])


class VolatilityBlock:
    """One chain's view of one series."""

    def __init__(self, hidden: HiddenChain, positions: OwnPositions) -> None:
        self.hidden, self._positions = hidden, positions
        self.history = np.empty((HISTORY_ROWS, 0))  # none yet
        self.visits: deque[np.ndarray] = deque(maxlen=_KEPT_VISITS)

    def move(self, position: np.ndarray, proposal: Proposal, rng: np.random.Generator) -> History:
        """Redraw `position` in place, and the history."""
        hidden, visited, own = self.hidden, np.empty((proposal.tries + 3, len(position) + 1)), np.empty(len(OWN))
        given, drawn = (proposal.mixture, self._positions.table, hidden.series), np.empty((HISTORY_ROWS, hidden.days))
        if moves.move(position, *given, hidden.memory, new_streams(rng), visited, own, self.history, drawn):
            self.history = drawn
        self.visits.append(visited[:-2])
        return History(*self.history)

    def climb(self, position: np.ndarray, rng: np.random.Generator) -> History:
        """One step uphill in place, for warm-up. Leaves the curvature in `information`.

        The days' scores give the curvature too (Berndt, Hall, Hall and Hausman 1974).
        """
        positions = self._positions
        nudges = _NUDGE * np.eye(len(position) + 1, len(position), k=-1)
        (nudged, higher), (_, lower) = positions.evaluate(position + nudges), positions.evaluate(position - nudges)
        daily = np.array([self.hidden.daily_scores(own, nudged[0]) for own in nudged], dtype=float)
        scores = (daily[1:] - daily[0]) / _NUDGE
        bend = np.maximum((2 * lower[0] - lower - higher)[1:] / _NUDGE**2, np.where(positions.is_constrained, 1, 1e-3))
        self.information = scores @ scores.T + np.diag(bend)
        direction = np.linalg.solve(self.information, scores.sum(axis=1) + (higher - lower)[1:] / (2 * _NUDGE))
        direction /= np.abs(direction).max(where=positions.is_constrained, initial=1)
        candidates = position + _STRIDES[:, None] * direction
        own, log_priors = positions.evaluate(candidates)
        best = np.nan_to_num(log_priors + list(map(self.hidden.log_likelihood, own)), nan=-np.inf).argmax()
        position[:] = candidates[best]
        return History(*self.hidden.draw(own[best], rng))
