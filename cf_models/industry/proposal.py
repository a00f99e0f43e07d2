"""Candidates for a Metropolis step, from a mixture of Student t's that is fitted to the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import softmax

from cf_models.industry.kernels.moves import DEGREES, Mixture

_MOST_COMPONENTS, _DRAWS_PER_COMPONENT, _EM_STEPS = 8, 400, 12
_FEWEST_TRIES, _MOST_TRIES, _TARGET_STAYS = 3, 16, 0.27
_TAIL_SHARE, _TAIL_REACH = 0.06, 3.0  # the reach is in standard deviations


@dataclass(frozen=True)
class Proposal:
    shares: np.ndarray  # (component,)
    centres: np.ndarray  # (component, parameter)
    roots: np.ndarray  # (component, parameter, parameter): Cholesky factors of the scale matrices
    tries: int

    @classmethod
    def single(cls, centre: np.ndarray, covariance: np.ndarray, tries: int = 4) -> "Proposal":
        return cls(np.ones(1), centre[None], np.linalg.cholesky(covariance)[None], tries)

    def refitted(self, visits: Sequence[np.ndarray]) -> "Proposal":
        """By EM. Few draws move it only part of the way, and more draws earn more components.

        A visit has a row for the chain's position and for each candidate, ending in its log weight. Weighted so, they
        are together one draw from the posterior.
        """
        log_weights, points = [visit[:, -1] for visit in visits], np.concatenate(list(visits))[:, :-1]
        tries, weights = _tries_for(log_weights), np.concatenate(list(map(softmax, log_weights)))
        points, weights, doubt = points[weights > 1e-3], weights[weights > 1e-3], 3 * points.shape[1]
        middle, spread = self._moments()
        centre = (weights @ points + doubt * middle) / (weights.sum() + doubt)
        before = spread + np.outer(middle - centre, middle - centre)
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

    def with_tails(self, coordinates: Sequence[int]) -> "Proposal":
        """With a component that reaches far along each coordinate, lest a chain find a tail and be stuck there."""
        centre, spread = self._moments()
        along = spread[list(coordinates)] / np.sqrt(np.diag(spread)[list(coordinates), None])
        roots = np.linalg.cholesky(spread + _TAIL_REACH**2 * along[:, :, None] * along[:, None])
        shares = np.r_[self.shares * (1 - _TAIL_SHARE * len(along)), [_TAIL_SHARE] * len(along)]
        return Proposal(
            shares, np.vstack([self.centres, *[centre] * len(along)]), np.vstack([self.roots, roots]), self.tries
        )

    def persevering(self) -> "Proposal":
        """With twice the candidates, for a series whose chains linger in a tail though they move often elsewhere."""
        return replace(self, tries=min(2 * self.tries, _MOST_TRIES))

    @cached_property
    def mixture(self) -> Mixture:
        log_heights = np.log(self.shares) - np.linalg.slogdet(self.roots)[1]
        parts = self.shares, log_heights, self.centres, self.roots, np.linalg.inv(self.roots)
        return Mixture(*map(np.ascontiguousarray, parts))

    def _moments(self) -> tuple[np.ndarray, np.ndarray]:
        centre = self.shares @ self.centres
        gaps = self.centres - centre
        return centre, np.tensordot(self.shares, self.roots @ self.roots.mT + gaps[:, :, None] * gaps[:, None], 1)

    def _log_joint(self, points: np.ndarray) -> np.ndarray:
        """By component and point."""
        squares = (((points - self.centres[:, None]) @ self.mixture.inverses.mT) ** 2).sum(axis=2)
        return self.mixture.log_heights[:, None] - (DEGREES + points.shape[1]) / 2 * np.log1p(squares / DEGREES)


def _tries_for(log_weights: list[np.ndarray]) -> int:
    """A posterior that the mixture fits worse gets more candidates."""
    refusals = np.array([1 - np.exp(np.minimum(each[1:] - each[0], 0)).mean() for each in log_weights])
    stays = (refusals[:, None] ** np.arange(_FEWEST_TRIES, _MOST_TRIES)).mean(axis=0)
    return _FEWEST_TRIES + int((stays > _TARGET_STAYS).sum())
