"""Candidates for a Metropolis step, from a mixture of Student t's that is fitted to the posterior."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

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
        rows, lengths = np.concatenate(list(visits)), np.array([len(visit) for visit in visits])
        points, log_weights, starts = rows[:, :-1], rows[:, -1], np.cumsum(lengths) - lengths
        weights = np.exp(log_weights - np.maximum.reduceat(log_weights, starts).repeat(lengths))
        weights /= np.add.reduceat(weights, starts).repeat(lengths)
        tries = _tries_for(log_weights, starts, lengths)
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
        return _expectation_maximization(points, members, centre, pooled, doubt, tries)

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


def _expectation_maximization(
    points: np.ndarray, members: np.ndarray, centre: np.ndarray, pooled: np.ndarray, doubt: int, tries: int
) -> Proposal:
    """From each point's weight in each component. A component's scale is drawn toward `pooled` by `doubt` points."""
    weights, size = members.sum(axis=0), points.shape[1]
    # Both steps are linear in the products of a point's coordinates, so each is one matrix product.
    extended, (left, right) = np.vstack([(points - centre).T, np.ones(len(points))]), np.triu_indices(size + 1)
    products, sums = extended[left] * extended[right], np.empty((len(members), size + 1, size + 1))
    for _ in range(_EM_STEPS):
        sums[:, left, right] = sums[:, right, left] = members @ products.T
        sizes = sums[:, -1, -1] + 1
        shifts = sums[:, -1, :-1] / sizes[:, None]
        to_gaps = np.dstack([np.tile(np.eye(size), (len(shifts), 1, 1)), -shifts])
        scales = (to_gaps @ sums @ to_gaps.mT + doubt * pooled) / (sizes + doubt)[:, None, None]
        fitted = Proposal(sizes / sizes.sum(), centre + shifts, np.linalg.cholesky(scales), tries)
        whitening = fitted.mixture.inverses @ to_gaps
        squares = (whitening.mT @ whitening)[:, left, right] * np.where(left == right, 1, 2) @ products
        joint = fitted.mixture.log_heights[:, None] - (DEGREES + size) / 2 * np.log1p(squares / DEGREES)
        members = np.exp(joint - joint.max(axis=0))
        members *= weights / members.sum(axis=0)
    return fitted


def _tries_for(log_weights: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> int:
    """A posterior that the mixture fits worse gets more candidates. Each visit starts with the chain's position."""
    chances = np.exp(np.minimum(log_weights - log_weights[starts].repeat(lengths), 0))
    refusals = 1 - (np.add.reduceat(chances, starts) - 1) / (lengths - 1)
    stays = (refusals[:, None] ** np.arange(_FEWEST_TRIES, _MOST_TRIES)).mean(axis=0)
    return _FEWEST_TRIES + int((stays > _TARGET_STAYS).sum())
