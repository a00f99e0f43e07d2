"""Warm-up. The chains climb to the posterior, pool what they learn of its shape, and then share one set of moves."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from cf_models.industry.chain import Chain, Moves
from cf_models.industry.hamiltonian import Tuning, curvature, reshaped
from cf_models.industry.proposal import Proposal

_CLIMBS = 10
_EXPLORING_TRIES = 16
_MOST_JOINT_STEPS = 9  # with several series the approximation limits acceptance, and finer steps would gain nothing
_CURVATURE_AT = (1, 4, 7, _CLIMBS, 20)  # sweeps
_REFIT_AT = (0.05, 0.1, 0.17, 0.25, 0.35, 0.5, 0.7, 1.0)  # shares of the sweeps after the climb


def warm_up(chains: list[Chain], sweeps: int, pool: Executor, report: Callable[[int], None]) -> Moves:
    prior_scale, sweeps = chains[0].mean.prior_scale, max(sweeps, _CLIMBS + 4)
    moves = Moves([], Tuning(prior_scale / 30, step=0.25))
    if len(chains[0].own) > 1:
        moves.mean.most_steps = _MOST_JOINT_STEPS
    refits = {_CLIMBS + math.ceil(share * (sweeps - _CLIMBS)) for share in _REFIT_AT}
    points: list[list[np.ndarray]] = []
    hessians: list[np.ndarray] = []
    for done in range(1, sweeps + 1):
        acceptance = np.mean(list(pool.map(lambda chain: chain.sweep(moves), chains)))
        moves.mean.adapt_step(float(acceptance), gain=1.5 / (2 + done) ** 0.5)
        points.append([chain.point for chain in chains])
        if done in _CURVATURE_AT:
            hessians = [*hessians[-len(chains) :], *pool.map(_mean_curvature, chains)]
            values, vectors = np.linalg.eigh(np.mean(hessians, axis=0))
            moves.mean.scale = prior_scale @ vectors / np.sqrt(np.maximum(np.abs(values), 1))
        if done == _CLIMBS:
            moves.volatilities = [_normal_approximation(chains, series) for series in range(len(chains[0].own))]
        if done >= _CLIMBS:
            moves.centre = chains[0].split(np.concatenate(points[done // 2 :]))[-1].mean(axis=0)
        if done in refits:
            refit(moves, chains, np.concatenate(points[_CLIMBS + (done - _CLIMBS) // 3 :]))
            if done < sweeps:
                moves.volatilities = [replace(proposal, tries=_EXPLORING_TRIES) for proposal in moves.volatilities]
        report(done)
    return moves


def refit(moves: Moves, chains: list[Chain], points: np.ndarray) -> None:
    """Shape the moves like these rows of `Chain.point`, the latest of every chain."""
    for series, proposal in enumerate(moves.volatilities):
        recent = (list(chain.volatilities[series].visits)[-len(points) // len(chains) :] for chain in chains)
        refitted = proposal.refitted([visit for visits in recent for visit in visits])
        moves.volatilities[series] = refitted.with_tails(chains[0].positions.loose)
    shared = chains[0].split(points)[-1]
    moves.mean.scale, moves.centre = reshaped(moves.mean.scale, shared), shared.mean(axis=0)
    # With several series the means' parameters mix slowest, and a second trajectory costs a sixth of a sweep.
    moves.mean.trajectories = min(len(moves.volatilities), 2)


def _normal_approximation(chains: list[Chain], series: int) -> Proposal:
    """A component at each chain's peak."""
    peaks = np.array([chain.own[series] for chain in chains])
    roots = np.linalg.cholesky(np.linalg.inv([chain.volatilities[series].information for chain in chains]))
    return Proposal(np.full(len(peaks), 1 / len(peaks)), peaks, roots, _EXPLORING_TRIES)


def _mean_curvature(chain: Chain) -> np.ndarray:
    """The mean has too many parameters to learn their covariance from a few hundred draws alone."""
    return curvature(chain.mean.coarse_gradient, chain.shared, chain.mean.prior_scale)
