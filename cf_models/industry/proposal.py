"""Candidates for a Metropolis step, from a mixture of Student t's that is fitted to the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

_DEGREES = 16.0
# How much of the current point the candidates keep. Most keep none; the rest get out of places that the t's neglect.
_MEMORIES, _MEMORY_SHARES = (0.0, 0.7, 0.93), np.cumsum([0.72, 0.22])
_MOST_COMPONENTS, _DRAWS_PER_COMPONENT, _EM_STEPS = 5, 250, 12
_FEWEST_TRIES, _MOST_TRIES, _TARGET_STAYS = 3, 12, 0.3


class Visits(NamedTuple):
    """Candidates, weighted so that each step's together are one draw from the posterior."""

    points: np.ndarray
    weights: np.ndarray
    stayed: bool
    proposal: "Proposal"


@dataclass(frozen=True)
class Proposal:
    shares: np.ndarray  # (component,)
    centres: np.ndarray  # (component, parameter)
    roots: np.ndarray  # (component, parameter, parameter): Cholesky factors of the scale matrices
    tries: int

    @classmethod
    def single(cls, centre: np.ndarray, covariance: np.ndarray, tries: int = 4) -> "Proposal":
        return cls(np.ones(1), centre[None], np.linalg.cholesky(covariance)[None], tries)

    def around(self, position: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """`position` and other candidates, all exchangeable under the mixture, and its log density at each.

        Candidates with a memory share a component, its t's scale and a pivot, which is to `position` as each is to it.
        """
        count, size = 1 + self.tries, len(position)
        memory, points = _MEMORIES[np.searchsorted(_MEMORY_SHARES, rng.random())], rng.standard_normal((count, size))
        if memory:
            chosen = np.full(
                count, (self._log_joint(position[None])[:, 0] + rng.gumbel(size=len(self.shares))).argmax()
            )
            here = self._inverses[chosen[0]] @ (position - self.centres[chosen[0]])
            points *= np.sqrt((1 - memory**2) * (_DEGREES + here @ here) / rng.chisquare(_DEGREES + size))
            points[1:] += memory * (memory * here + points[0])
        else:
            chosen = np.searchsorted(np.cumsum(self.shares[:-1]), rng.random(count))
            points *= np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
        candidates = self.centres[chosen] + np.matvec(self.roots[chosen], points)
        candidates[0] = position
        return candidates, np.logaddexp.reduce(self._log_joint(candidates))

    def refitted(self, visits: Sequence[Visits]) -> "Proposal":
        """By EM. Few draws move it only part of the way, and more draws earn more components."""
        tries = self._tries_for([visit.stayed for visit in visits if visit.proposal is self])
        points, weights = np.concatenate([v.points for v in visits]), np.concatenate([v.weights for v in visits])
        points, weights, doubt = points[weights > 1e-3], weights[weights > 1e-3], 3 * points.shape[1]
        centre = (weights @ points + doubt * self.shares @ self.centres) / (weights.sum() + doubt)
        gaps = self.centres - centre
        before = np.tensordot(self.shares, self.roots @ self.roots.mT + gaps[:, :, None] * gaps[:, None], 1)
        pooled = ((points - centre).T * weights @ (points - centre) + doubt * before) / (weights.sum() + doubt)
        count = min(1 + len(visits) // _DRAWS_PER_COMPONENT, _MOST_COMPONENTS)
        if count == 1:
            return Proposal.single(centre, pooled, tries)

        # The first components are slices along the direction in which the draws are most skewed.
        whitened = np.linalg.solve(np.linalg.cholesky(pooled), (points - centre).T).T
        along = whitened @ (weights * (whitened**2).sum(axis=1) @ whitened)
        cuts = np.quantile(along, np.arange(1, count) / count, weights=weights, method="inverted_cdf")
        members = weights * (np.searchsorted(cuts, along) == np.arange(count)[:, None])
        for _ in range(_EM_STEPS):
            sizes = members.sum(axis=1) + 1
            centres = (members @ points + centre) / sizes[:, None]
            gaps = points - centres[:, None]
            scales = (gaps.mT * members[:, None] @ gaps + doubt * pooled) / (sizes + doubt)[:, None, None]
            fitted = Proposal(sizes / sizes.sum(), centres, np.linalg.cholesky(scales), tries)
            joint = fitted._log_joint(points)
            members = weights * np.exp(joint - np.logaddexp.reduce(joint))
        return fitted

    def _tries_for(self, stayed: list[bool]) -> int:
        """A posterior that the mixture fits worse gets more candidates."""
        share = (sum(stayed) + 10 * _TARGET_STAYS) / (len(stayed) + 10)
        wanted = self.tries * min(np.log(_TARGET_STAYS) / np.log(share), 1.5)
        return int(np.clip(round(wanted), _FEWEST_TRIES, _MOST_TRIES))

    def persevering(self) -> "Proposal":
        """With twice the candidates, for a series whose chains linger in a tail though they move often elsewhere."""
        return replace(self, tries=min(2 * self.tries, _MOST_TRIES))

    @cached_property
    def _inverses(self) -> np.ndarray:
        return np.linalg.inv(self.roots)

    @cached_property
    def _log_heights(self) -> np.ndarray:
        return np.log(self.shares) - np.linalg.slogdet(self.roots)[1]

    def _log_joint(self, points: np.ndarray) -> np.ndarray:
        """By component and point."""
        squares = (((points - self.centres[:, None]) @ self._inverses.mT) ** 2).sum(axis=2)
        return self._log_heights[:, None] - (_DEGREES + points.shape[1]) / 2 * np.log1p(squares / _DEGREES)
