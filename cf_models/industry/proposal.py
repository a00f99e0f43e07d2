"""Candidates for a Metropolis step, from a mixture of Student t's that is fitted to the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

_DEGREES = 20.0
_MEMORIES = (0.7, 0.98)  # how much of the current point a near candidate keeps
_MOST_COMPONENTS, _DRAWS_PER_COMPONENT, _EM_STEPS = 8, 400, 12
_FEWEST_TRIES, _MOST_TRIES, _TARGET_STAYS = 3, 16, 0.22


class Visits(NamedTuple):
    """Candidates, weighted so that each step's together are one draw from the posterior."""

    points: np.ndarray
    weights: np.ndarray
    refusal: float  # the chance that one more candidate would have been refused

    @classmethod
    def of(cls, points: np.ndarray, log_weights: np.ndarray) -> "Visits":
        """The chain stood at the first point."""
        weights, gains = np.exp(log_weights - log_weights.max()), log_weights[1:] - log_weights[0]
        return cls(points, weights / weights.sum(), 1 - np.exp(np.minimum(gains, 0)).mean())


@dataclass(frozen=True)
class Proposal:
    shares: np.ndarray  # (component,)
    centres: np.ndarray  # (component, parameter)
    roots: np.ndarray  # (component, parameter, parameter): Cholesky factors of the scale matrices
    tries: int

    @classmethod
    def single(cls, centre: np.ndarray, covariance: np.ndarray, tries: int = 4) -> "Proposal":
        return cls(np.ones(1), centre[None], np.linalg.cholesky(covariance)[None], tries)

    def anywhere(self, rng: np.random.Generator) -> np.ndarray:
        """`tries` independent candidates."""
        points = rng.standard_normal((self.tries, self.centres.shape[1]))
        points *= np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (self.tries, 1)))
        chosen = np.searchsorted(np.cumsum(self.shares[:-1]), rng.random(self.tries))
        return self.centres[chosen] + np.matvec(self.roots[chosen], points)

    def near(self, position: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """One candidate, by a step that is reversible under the mixture. It gets out of places that the t's neglect."""
        chosen = (self._log_joint(position[None])[:, 0] + rng.gumbel(size=len(self.shares))).argmax()
        here, memory = self._inverses[chosen] @ (position - self.centres[chosen]), rng.uniform(*_MEMORIES)
        spread = np.sqrt((1 - memory**2) * (_DEGREES + here @ here) / rng.chisquare(_DEGREES + len(here)))
        return self.centres[chosen] + self.roots[chosen] @ (memory * here + spread * rng.standard_normal(len(here)))

    def log_density(self, points: np.ndarray) -> np.ndarray:
        return np.logaddexp.reduce(self._log_joint(points))

    def refitted(self, visits: Sequence[Visits]) -> "Proposal":
        """By EM. Few draws move it only part of the way, and more draws earn more components."""
        tries = _tries_for(visits)
        points, weights = np.concatenate([v.points for v in visits]), np.concatenate([v.weights for v in visits])
        points, weights, doubt = points[weights > 1e-3], weights[weights > 1e-3], 3 * points.shape[1]
        centre = (weights @ points + doubt * self.shares @ self.centres) / (weights.sum() + doubt)
        gaps = self.centres - centre
        before = np.tensordot(self.shares, self.roots @ self.roots.mT + gaps[:, :, None] * gaps[:, None], 1)
        pooled = ((points - centre).T * weights @ (points - centre) + doubt * before) / (weights.sum() + doubt)
        count = min(1 + int(weights.sum() ** 2 / (weights @ weights)) // _DRAWS_PER_COMPONENT, _MOST_COMPONENTS)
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


def _tries_for(visits: Sequence[Visits]) -> int:
    """A posterior that the mixture fits worse gets more candidates."""
    refusals, counts = np.array([visit.refusal for visit in visits]), np.arange(_FEWEST_TRIES, _MOST_TRIES)
    return _FEWEST_TRIES + int(((refusals[:, None] ** counts).mean(axis=0) > _TARGET_STAYS).sum())
