"""A quadrature grid for a series' log-variance, on which its whole history can be integrated out.

The grid holds g: h less mu_h and less the lasting effect of its covariates. So g is an AR(1) whose law is the same
on every day, with wider shocks on jump days.
"""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import inner, kernel
from cf_models.components.kernels.elementary import clip, exp, total
from cf_models.components.kernels.lanes import WIDTH, load, repeat, store
from cf_models.industry.spec import OWN

MU_H, PHI_H, SIGMA_H, BETA_H1, BETA_H2, SIGMA_XI, SIGMA_XI_H, RHO_J, LAMBDA_1 = range(OWN.index("lambda_2"))
_MOST_POINTS = 32  # on each side of zero
# The widest steps that resolve a normal, in its standard deviations, and the likelihood of h, in h.
_STEP_IN_SDS, _STEP_IN_H, _TAIL_STEP = 1.5, 1.1, 1.5
_STEP_IN_DOUBTS = 0.5  # shocks may be finer than the step, if it resolves what the data leave unknown of g


class Grid(NamedTuple):
    """Room for the largest grid. One of `count` points fills the start of each array, padded to whole lanes."""

    points: np.ndarray
    widths: np.ndarray
    start: np.ndarray  # the chances on the day before the first
    moves: np.ndarray  # ([calm, jump], origin, destination)
    refinement: float  # above 1, the grid is finer and wider, to measure the usual one's error

    @classmethod
    def sized(cls, refinement: float = 1.0) -> "Grid":
        most = math.ceil(2 * _MOST_POINTS * refinement**1.5) + 3 * WIDTH
        return cls(np.zeros(most), np.zeros(most), np.zeros(most), np.empty(2 * most * most), refinement)


@kernel
def jump_law(own: np.ndarray) -> tuple[float, float, float]:
    """On a jump day: the jump's mean per unit of the shock to h, its variance given that shock, and `recall`.

    That is the share of the day's g that is expected to have come from the day before.
    """
    phi, calm, extra = own[PHI_H], own[SIGMA_H] ** 2, own[SIGMA_XI_H] ** 2
    if not calm:
        return 0.0, own[SIGMA_XI] ** 2, 0.0
    loading, carried = own[RHO_J] * extra / (calm + extra), phi * phi * (calm + 0.15 * extra) / (1 - phi * phi)
    return loading, own[SIGMA_XI] ** 2 + own[RHO_J] * loading * calm, carried / (carried + calm + extra)


@inner
def padded(count: int) -> int:
    return count + -count % WIDTH


@kernel
def lay_points(own: np.ndarray, grid: Grid) -> int:
    """They are even in the core, and wider apart in the tails if g soon returns from there. Returns their count."""
    phi, sigma, sigma_zeta, refinement = own[PHI_H], own[SIGMA_H], own[SIGMA_XI_H], grid.refinement
    for index in range(len(grid.points)):
        grid.points[index], grid.widths[index] = 0.0, 0.0 if index else 1.0
    if not sigma:
        return 1
    usual = math.sqrt((sigma**2 + 0.15 * sigma_zeta**2) / (1 - phi**2))
    after_jump = math.sqrt(sigma**2 + sigma_zeta**2 + (phi * usual) ** 2)
    core = max(3.2 * usual, 2.5 * abs(phi) * after_jump)
    # Outliers lie above, and without jumps the volatility alone must reach them.
    low = max(4.0 * usual, 2.8 * after_jump) * math.sqrt(refinement)
    high = (5.0 if own[SIGMA_XI] else 8.0) * after_jump * math.sqrt(refinement)
    doubt = min(usual, math.sqrt(usual * math.sqrt(2 * (1 - phi**2))))
    step = 1 / math.hypot(1 / (_STEP_IN_SDS * sigma), 1 / _STEP_IN_H)
    step = max(step, _STEP_IN_DOUBTS * doubt, high / _MOST_POINTS) / refinement
    widening = (1 - phi**2) * max(min(_TAIL_STEP, 1.2 * after_jump) / refinement - step, 0.0)
    bend = core / step + 0.5
    below, above = (low + widening * bend) / (step + widening), (high + widening * bend) / (step + widening)
    if not below + above < len(grid.points) - 2 * WIDTH:  # only for parameters that are not finite
        return 1
    first, count = -math.ceil(below), math.ceil(below) + math.ceil(above) + 1
    for index in range(count):
        up, down = math.exp(first + index - bend), math.exp(-first - index - bend)
        grid.points[index] = step * (first + index) + widening * math.log((1 + up) / (1 + down))
        grid.widths[index] = step + widening * (up / (1 + up) + down / (1 + down))
    return count


@kernel
def fill_chances(own: np.ndarray, grid: Grid, count: int) -> None:
    """Fill `start` and `moves`, for points that may have been laid for nearby parameters."""
    phi, calm, points, widths, moves = own[PHI_H], own[SIGMA_H] ** 2 or 1.0, grid.points, grid.widths, grid.moves
    blocks = padded(count) // WIDTH
    _spread(grid, blocks, 0.0, calm / (1 - phi * phi), grid.start, np.intp(0))
    for origin in range(count):
        mean, near = phi * points[origin], 1
        while near < count - 2 and points[near] + points[near + 1] < 2 * mean:
            near += 1
        below, middle, above = points[near - 1] - mean, points[near] - mean, points[near + 1] - mean
        for branch in range(2):
            variance, row = calm + branch * own[SIGMA_XI_H] ** 2, (branch * count + origin) * blocks
            if not (widths[near] ** 2 > _STEP_IN_SDS**2 * variance and below <= 0 <= above):
                _spread(grid, blocks, mean, variance, moves, row)
                continue
            # Too narrow a normal for the grid: three points take its mean, and its variance or the least they can.
            variance = min(max(variance, -middle * below, -middle * above), -below * above)
            for block in range(blocks):
                store(moves, row + block, 0.0)
            for to in range(near - 1, near + 2):
                left, right, gap = below if to >= near else middle, above if to <= near else middle, points[to] - mean
                moves[row * WIDTH + to] = max((variance + left * right) / ((gap - left) * (gap - right)), 0.0)


@inner
def _spread(grid: Grid, blocks: int, mean: float, variance: float, out: np.ndarray, row: int) -> None:
    """A normal's chance of each point."""
    mass = repeat(0.0)
    for block in range(blocks):
        gap = load(grid.points, block) - mean
        store(out, row + block, load(grid.widths, block) * exp(clip(gap * gap * (-0.5 / variance), -120.0, 0.0)))
        mass += load(out, row + block)
    share = 1 / total(mass)
    for block in range(blocks):
        store(out, row + block, load(out, row + block) * share)
