"""Fits the proposals to the posterior during warm-up. They are frozen afterwards, which keeps the chains valid."""

from collections.abc import Callable, Sequence

import numpy as np

from cf_models.components.chains import Runner
from cf_models.components.kernels.records import (
    INVERSE_GAMMA,
    JUMP_WALK,
    MEAN_WALK,
    REFLECTION,
    VOLATILITY_WALK,
    Design,
    Problem,
    Tuning,
)

_BATCH = 20
_TARGET_RATE = 0.3
_RESHAPE_AT = (0.2, 0.35, 0.55, 0.8)  # shares of the warm-up
_LEAST_HISTORY = 3  # batches


def first_tuning(problem: Problem) -> Tuning:
    """Steps guessed from the size of the sample, the covariates and the priors."""
    seen = problem.observed > 0

    def dynamics(design: Design, reach: float) -> np.ndarray:
        kind, _, shape = design.sigma_prior
        limits = 10 * design.phi_prior[1], 1 / np.sqrt(shape) if kind == INVERSE_GAMMA else 1.0
        return np.diag(np.minimum(reach, limits)) * design.moves

    def regression(columns: np.ndarray, priors: np.ndarray, information: float) -> np.ndarray:
        x = np.vstack([np.ones(seen.sum()), columns[:, seen]]) * np.sqrt(information)
        return 2 * np.linalg.inv(np.linalg.qr(np.vstack([x.T, np.diag(1 / priors[:, 1])]), mode="r"))

    mean_step = dynamics(problem.mean, 0.5)
    if not problem.volatility.moves:
        noise = regression(problem.volatility.direct[:-1], problem.volatility.coefficient_priors, 0.5)
        mean_step = np.pad(mean_step, (0, len(noise)))
        mean_step[2:, 2:] = noise
    proposals = np.zeros(4, dtype=np.intp)
    proposals[MEAN_WALK] = 2 * problem.mean.moves if problem.volatility.moves else 2 * len(mean_step)
    proposals[VOLATILITY_WALK] = 4 * problem.volatility.moves
    proposals[JUMP_WALK] = 2 * len(problem.jumps.coefficient_priors) * problem.jumps.on
    return Tuning(
        mean_step,
        dynamics(problem.volatility, min(1.0, 6 / np.sqrt(seen.sum()))),
        np.ascontiguousarray(
            regression(problem.jumps.levels[:, problem.jumps.group], problem.jumps.coefficient_priors, 0.05)
        ),
        np.zeros((3, 2)),
        proposals,
    )


def warm_up(runners: Sequence[Runner], tuning: Tuning, sweeps: int, advance: Callable[[int], np.ndarray]) -> None:
    """Shape each walk like the recent draws of all chains, and size it by its acceptance rate.

    `advance` runs every chain for some sweeps, and returns their traces.
    """
    batches, history = sweeps // _BATCH, []
    reshape_at = {round(share * batches) for share in _RESHAPE_AT}
    walks = _walks(runners[0].problem, tuning)
    advance(sweeps % _BATCH)
    reflected = []
    for batch in range(1, batches + 1):
        for runner in runners:
            runner.accepted[:] = 0
        history.append(advance(_BATCH))
        rates = np.mean([runner.accepted for runner in runners], axis=0) / np.maximum(_BATCH * tuning.proposals, 1)
        reflected.append(rates[REFLECTION])
        for kind, (step, columns) in walks.items():
            step *= np.exp(2 * (rates[kind] - _TARGET_RATE))
            if batch in reshape_at and batch >= _LEAST_HISTORY:
                recent = np.concatenate(history[batch // 2 :], axis=1)[:, :, columns]
                factor = _spread_within_chains(recent, step)
                step[:] = factor * np.exp((np.linalg.slogdet(step)[1] - np.linalg.slogdet(factor)[1]) / len(step))
                if kind == VOLATILITY_WALK:
                    tuning.guide[0], tuning.guide[1:] = recent.mean(axis=(0, 1)), factor
                    tuning.proposals[REFLECTION], reflected = 1, []
    if reflected and tuning.proposals[REFLECTION]:
        # Reflection needs a nearly normal conditional, which short series lack.
        tuning.proposals[REFLECTION] = np.mean(reflected) > 0.25
        tuning.proposals[VOLATILITY_WALK] = 1 if np.mean(reflected) > 0.6 else 4


def _walks(problem: Problem, tuning: Tuning) -> dict[int, tuple[np.ndarray, list[int]]]:
    """The moving part of each step, as a view, and its columns in a trace."""
    fixed = 0 if problem.mean.moves else 2
    mean_columns = [0, 1, *range(2 - len(tuning.mean_step), 0)]
    walks = {
        MEAN_WALK: (tuning.mean_step[fixed:, fixed:], mean_columns[fixed:]),
        VOLATILITY_WALK: (tuning.volatility_step, [2, 3]),
        JUMP_WALK: (tuning.jump_step, list(range(5, 5 + len(tuning.jump_step)))),
    }
    return {kind: walk for kind, walk in walks.items() if tuning.proposals[kind]}


def _spread_within_chains(draws: np.ndarray, step: np.ndarray) -> np.ndarray:
    """A Cholesky factor of the draws' covariance. A little of the old step keeps it regular if they never moved."""
    centred = (draws - draws.mean(axis=1, keepdims=True)).reshape(-1, draws.shape[-1])
    factor = np.linalg.qr(np.vstack([centred / np.sqrt(len(centred)), 0.05 * step.T])).R.T
    return factor * np.sign(np.diag(factor))
