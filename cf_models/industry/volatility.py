"""The block of one series' volatility and jumps.

Jumps and volatility compete for the same outliers, and a sampler that holds either fixed barely moves. So the
series' own parameters are drawn with both histories summed out, and then the histories.
"""

from collections import deque

import numpy as np

from cf_models.industry.histories import HiddenChain, History
from cf_models.industry.own_position import OwnPositions
from cf_models.industry.proposal import Proposal, Visits

_NUDGE = 3e-3
_KEPT_VISITS = 800
_STRIDES = np.array([0, 1, 1 / 2, 1 / 4, 1 / 16])


class VolatilityBlock:
    """One chain's view of one series. Call `observe` first."""

    def __init__(self, hidden: HiddenChain, positions: OwnPositions) -> None:
        self.hidden, self._positions = hidden, positions
        self.history: History | None = None
        self.visits: deque[Visits] = deque(maxlen=_KEPT_VISITS)

    def observe(self, residual: np.ndarray) -> None:
        """Growth less its persistent mean, and zero on a missing day."""
        self._residual = residual
        self.hidden.observe(residual)

    def move(self, position: np.ndarray, proposal: Proposal, rng: np.random.Generator) -> History:
        """Redraw `position` in place, and the history."""
        moved, own = self._stepped(position, proposal, rng)
        drawn, kept = self.hidden.draw(own, rng), self.history
        # Both came from the forward pass's approximation, so they are one Metropolis proposal for the exact model.
        if kept is None or drawn.link_error(self._residual) + rng.exponential() > kept.link_error(self._residual):
            position[:], kept = moved, drawn
        self.history = kept
        return kept

    def _stepped(
        self, position: np.ndarray, proposal: Proposal, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """A new position and its parameters. The near step is first or last at random, so the whole is reversible."""
        near = [proposal.near(position, rng)] if rng.random() < 0.5 else []
        candidates = np.vstack([position, *near, proposal.anywhere(rng)])
        (own, weights), chosen = self._weighed(candidates, proposal), 0
        for index in range(1, len(own)):
            if weights[index] + rng.exponential() > weights[chosen]:
                chosen = index
        independent = [0, *range(1 + len(near), len(own))]
        self.visits.append(Visits.of(candidates[independent], weights[independent]))
        if not near:
            last = proposal.near(candidates[chosen], rng)
            (last_own,), (weight,) = self._weighed(last[None], proposal)
            if weight + rng.exponential() > weights[chosen]:
                return last, last_own
        return candidates[chosen], own[chosen]

    def _weighed(self, candidates: np.ndarray, proposal: Proposal) -> tuple[np.ndarray, np.ndarray]:
        own, log_priors = self._positions.evaluate(candidates)
        return own, self.hidden.log_likelihoods(own) + log_priors - proposal.log_density(candidates)

    def climb(self, position: np.ndarray, rng: np.random.Generator) -> History:
        """One step uphill in place, for warm-up. Leaves the curvature in `information`.

        The days' scores give the curvature too (Berndt, Hall, Hall and Hausman 1974).
        """
        positions = self._positions
        nudges = _NUDGE * np.eye(len(position) + 1, len(position), k=-1)
        (nudged, higher), (_, lower) = positions.evaluate(position + nudges), positions.evaluate(position - nudges)
        daily = self.hidden.daily_scores(nudged, np.repeat(nudged[:1], len(nudged), axis=0)).astype(float)
        scores = (daily[1:] - daily[0]) / _NUDGE
        bend = np.maximum((2 * lower[0] - lower - higher)[1:] / _NUDGE**2, np.where(positions.is_constrained, 1, 1e-3))
        self.information = scores @ scores.T + np.diag(bend)
        direction = np.linalg.solve(self.information, scores.sum(axis=1) + (higher - lower)[1:] / (2 * _NUDGE))
        direction /= np.abs(direction).max(where=positions.is_constrained, initial=1)
        candidates = position + _STRIDES[:, None] * direction
        own, log_priors = positions.evaluate(candidates)
        best = (self.hidden.log_likelihoods(own) + log_priors).argmax()
        position[:] = candidates[best]
        return self.hidden.draw(own[best], rng)
