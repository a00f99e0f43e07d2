"""One series' Metropolis move: its own parameters with the histories summed out, and then a history."""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import inner, kernel
from cf_models.components.kernels.elementary import normal, uniform
from cf_models.industry.kernels.backward import draw_history, link_error
from cf_models.industry.kernels.forward import Pass, forward
from cf_models.industry.kernels.positions import to_parameters

DEGREES = 20
_LEAST_MEMORY, _MOST_MEMORY = 0.7, 0.98  # how much of the current point a near candidate keeps


class Mixture(NamedTuple):
    """Of Student t's, by component."""

    shares: np.ndarray
    log_heights: np.ndarray  # of each one's density at its centre, with its share and up to a constant
    centres: np.ndarray
    roots: np.ndarray  # Cholesky factors of the scale matrices
    inverses: np.ndarray  # of the roots


@kernel
def move(
    position: np.ndarray,
    mixture: Mixture,
    table: np.ndarray,
    series: np.ndarray,
    one: Pass,
    streams: np.ndarray,
    visited: np.ndarray,
    own: np.ndarray,
    old: np.ndarray,
    new: np.ndarray,
) -> bool:
    """Returns whether the history `new` was accepted. If so, `position` has moved too. `old` may have no days.

    The rows of `visited` get the start, independent candidates and last a near one, and then a row of scratch. Each
    has a position and its log weight.
    """
    size, last = len(position), len(visited) - 2
    # The near step comes first or last at random, so that the whole is reversible.
    is_near_first, chosen, row, count, error = uniform(streams) < 0.5, 0, 0, 0, -math.inf
    for i in range(size):
        visited[0, i] = position[i]
    for step in range(last + 1):
        row = (last if step == 1 else step - 1) if is_near_first and step else step
        point = visited[row, :size]
        if row == last:
            _near(mixture, visited[chosen, :size], point, visited[-1], streams)
        elif row:
            _anywhere(mixture, point, visited[-1], streams)
        weight = to_parameters(point, table, own) - _log_density(mixture, point, visited[-1])
        if not row and old.shape[1]:
            error = link_error(own, old, series)
        count, height = forward(own, own, series, one)
        visited[row, size] = weight + height if math.isfinite(weight + height) else -math.inf
        if visited[row, size] - visited[chosen, size] > math.log(uniform(streams)):
            chosen = row
    if chosen != row:
        to_parameters(visited[chosen, :size], table, own)
        count, _ = forward(own, own, series, one)
    # All that rested on the forward pass's approximation, and is one proposal for the exact model.
    gain = link_error(own, new, series) - error if draw_history(own, one, count, streams, new) else -math.inf
    if old.shape[1] and not gain > math.log(uniform(streams)):
        return False
    for i in range(size):
        position[i] = visited[chosen, i]
    return True


@inner
def _log_joint(mixture: Mixture, component: int, point: np.ndarray, whitened: np.ndarray) -> float:
    square = 0.0
    for i in range(len(point)):
        whitened[i] = 0.0
        for j in range(i + 1):
            whitened[i] += mixture.inverses[component, i, j] * (point[j] - mixture.centres[component, j])
        square += whitened[i] ** 2
    return mixture.log_heights[component] - (DEGREES + len(point)) / 2 * math.log1p(square / DEGREES)


@inner
def _log_density(mixture: Mixture, point: np.ndarray, spare: np.ndarray) -> float:
    total = -math.inf
    for component in range(len(mixture.shares)):
        height = _log_joint(mixture, component, point, spare)
        total = max(total, height) + math.log1p(math.exp(-abs(total - height)))
    return total


@inner
def _anywhere(mixture: Mixture, out: np.ndarray, whitened: np.ndarray, streams: np.ndarray) -> None:
    component, mark = 0, uniform(streams) - mixture.shares[0]
    while mark > 0 and component < len(mixture.shares) - 1:
        component += 1
        mark -= mixture.shares[component]
    spread = math.sqrt(DEGREES / _chi_square(np.intp(DEGREES), streams))
    for i in range(len(out)):
        whitened[i] = spread * normal(streams)
    _place(mixture, component, whitened, out)


@inner
def _near(mixture: Mixture, point: np.ndarray, out: np.ndarray, whitened: np.ndarray, streams: np.ndarray) -> None:
    """A step that is reversible under the mixture. It gets out of places that the t's neglect."""
    component, best, square = 0, -math.inf, 0.0
    for other in range(len(mixture.shares)):
        luck = _log_joint(mixture, other, point, whitened) - math.log(-math.log(uniform(streams)))
        if luck > best:
            component, best = other, luck
    _log_joint(mixture, component, point, whitened)
    for i in range(len(point)):
        square += whitened[i] ** 2
    memory = _LEAST_MEMORY + (_MOST_MEMORY - _LEAST_MEMORY) * uniform(streams)
    spread = math.sqrt((1 - memory**2) * (DEGREES + square) / _chi_square(DEGREES + len(point), streams))
    for i in range(len(point)):
        whitened[i] = memory * whitened[i] + spread * normal(streams)
    _place(mixture, component, whitened, out)


@inner
def _place(mixture: Mixture, component: int, whitened: np.ndarray, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = mixture.centres[component, i]
        for j in range(i + 1):
            out[i] += mixture.roots[component, i, j] * whitened[j]


@inner
def _chi_square(degrees: int, streams: np.ndarray) -> float:
    total = 0.0
    for _ in range(degrees):
        total += normal(streams) ** 2
    return total
