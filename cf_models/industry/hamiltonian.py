"""Hamiltonian Monte Carlo that steers by a cheap approximation, and accepts by the exact density."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Density = Callable[[np.ndarray], float]
# Near the log density's gradient. Any function of the position keeps the chain exact. None where the density is zero.
Force = Callable[[np.ndarray], np.ndarray | None]

_TARGET_ACCEPTANCE, _LEAST_ACCEPTANCE = 0.82, 0.5
_LENGTH = 2.1  # of a trajectory on average, in posterior standard deviations


@dataclass
class Tuning:
    scale: np.ndarray  # (parameter, free direction): times its transpose, it is near the posterior covariance
    step: float
    most_steps: int = 14  # in a trajectory on average
    trajectories: int = 1  # in a transition

    def adapt_step(self, acceptance: float, gain: float) -> None:
        """The approximation costs some acceptance however short the step, so only need may shorten a trajectory."""
        target = _TARGET_ACCEPTANCE if self.step > _LENGTH / self.most_steps else _LEAST_ACCEPTANCE
        self.step = min(max(self.step * math.exp(gain * (acceptance - target)), 0.02), _LENGTH / 4)


def transition(density: Density, force: Force, position: np.ndarray, tuning: Tuning, rng: np.random.Generator) -> float:
    """Move `position` in place, or leave it. Returns the mean probability with which a trajectory was accepted."""
    height, accepted = density(position), 0.0
    for _ in range(tuning.trajectories):
        if (end := _trajectory(force, position, tuning, rng)) is None:
            continue
        moved, energy_spent = end
        gain = (moved_height := density(moved)) - height + energy_spent
        acceptance = math.exp(min(gain, 0.0)) if math.isfinite(gain) else 0.0
        if rng.random() < acceptance:
            position[:], height = moved, moved_height
        accepted += acceptance
    return accepted / tuning.trajectories


def _trajectory(
    force: Force, position: np.ndarray, tuning: Tuning, rng: np.random.Generator
) -> tuple[np.ndarray, float] | None:
    """Where it ends, and the kinetic energy lost on the way. None if it meets a place with no density."""
    # A step that is now and then much shorter gets out of the corners where the usual one always fails.
    step = tuning.step * (rng.uniform(0.8, 1.2) if rng.random() < 0.9 else rng.uniform(0.2, 0.6))
    steps = math.ceil(min(_LENGTH / tuning.step, tuning.most_steps) * rng.uniform(0.6, 1.3))
    momentum: np.ndarray
    moved, scale, momentum = position.copy(), step * tuning.scale, rng.standard_normal(tuning.scale.shape[1:])
    energy = momentum @ momentum / 2
    for index in range(steps + 1):
        if (gradient := force(moved)) is None:
            return None
        momentum += gradient @ scale * (1 if 0 < index < steps else 0.5)
        if index < steps:
            moved += scale @ momentum
    return moved, float(energy - momentum @ momentum / 2)


def curvature(force: Force, position: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Minus the Hessian along the columns of `directions`, by differences of the force."""
    here, hessian = force(position), np.eye(directions.shape[1])
    for index, direction in enumerate(directions.T):
        if here is not None and (there := force(position + 1e-5 * direction)) is not None:
            hessian[index] = (here - there) @ directions / 1e-5
    return (hessian + hessian.T) / 2


def reshaped(scale: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """`scale` moved toward the spread of `draws` (draw, parameter): part of the way, if they are few."""
    whitened = np.linalg.lstsq(scale, (draws - draws.mean(axis=0)).T, rcond=None)[0]
    weight = len(draws) / (len(draws) + 8 * scale.shape[1])
    blend = weight * whitened @ whitened.T / len(draws) + (1 - weight) * np.eye(len(whitened))
    return scale @ np.linalg.cholesky(blend)
