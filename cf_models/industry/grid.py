"""The quadrature grid on which a series' log-variance is integrated out.

The grid holds g: h less mu_h and less the lasting effect of its covariates. So g is an AR(1) whose law is the same
on every day, with wider shocks on jump days. Points come in blocks of eight, a vector lane each.
"""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import kernel
from cf_models.components.kernels.elementary import clip, exp, total
from cf_models.components.kernels.lanes import WIDTH, any_less, load, repeat, store
from cf_models.industry.spec import OWN

_MOST_POINTS = 64  # above zero
# The widest steps that resolve a normal, in its standard deviations, and the likelihood of h, in h.
_STEP_IN_SDS, _STEP_IN_H, _TAIL_STEP = 1.5, 1.1, 1.5
_STEP_IN_DOUBTS = 0.3  # shocks may be finer than the step, if it resolves what the data leave unknown of g
_NEGLIGIBLE = 1e-14
_DYNAMICS = [OWN.index(name) for name in ("phi_h", "sigma_h", "sigma_xi", "sigma_xi_h", "rho_j")]


class Grid(NamedTuple):
    own: np.ndarray  # the parameters, in the order of OWN
    points: np.ndarray
    powers: np.ndarray  # ([exp(g), exp(-g / 2)], point)
    start: np.ndarray  # the chances on the day before the first
    moves: np.ndarray  # (block of the destination, origin, [calm, jump], lane of the destination)
    quiet_moves: np.ndarray  # the same, with each jump weighted by its likelihood on a usual day of no surprise
    bands: np.ndarray  # (block, [first, stop]): the origins whose chance of reaching it is not negligible
    loading: float  # a jump's mean, per unit of that day's shock to h
    jump_variance: float  # given that shock
    whole_variance: float  # not given it; zero without jumps
    is_rough: bool  # whether quiet days may use `quiet_moves`


def build_grid(own: np.ndarray, refinement: float = 1.0) -> Grid:
    """A `refinement` above 1 gives a finer and wider grid, to measure the usual one's error."""
    phi, sigma, sigma_xi, sigma_zeta, rho = own[_DYNAMICS].tolist()
    if sigma:
        points, widths = _points(phi, sigma, sigma_zeta, sigma_xi > 0, refinement)
    else:
        points, widths, sigma = np.zeros(WIDTH), np.eye(WIDTH)[0], 1.0
    blocks, on_jump_days = len(points) // WIDTH, sigma**2 + sigma_zeta**2
    moves, quiet_moves = aligned(4 * len(points) ** 2).reshape(2, blocks, len(points), 2, WIDTH)
    bands = np.zeros((blocks, 2), dtype=np.intp)
    _fill_moves(points, widths, phi, (sigma**2, on_jump_days), moves, bands)
    start = widths * np.exp(points**2 * ((phi**2 - 1) / (2 * sigma**2)))
    powers = np.exp(np.minimum(np.multiply.outer((1, -0.5), points), 100))
    loading, whole = rho * sigma_zeta**2 / on_jump_days, sigma_xi**2 + (rho * sigma_zeta) ** 2
    given_shock = whole - loading**2 * on_jump_days
    quiet_moves[:] = moves
    if loading:
        shocks = points.reshape(blocks, 1, WIDTH) - phi * points[:, None]
        spreads = given_shock + math.exp(own[OWN.index("mu_h")]) * powers[0].reshape(blocks, 1, WIDTH)
        quiet_moves[:, :, 1] *= np.exp(shocks**2 * (-(loading**2) / 2 / spreads))
    start /= start.sum()
    return Grid(own, points, powers, start, moves, quiet_moves, bands, loading, given_shock, whole, refinement == 1)


def aligned(size: int) -> np.ndarray:
    """Empty memory in which each block fills one cache line."""
    spare = np.empty(size + WIDTH)
    return spare[-spare.ctypes.data % (8 * WIDTH) // 8 :][:size]


def _points(
    phi: float, sigma: float, sigma_zeta: float, has_jumps: bool, refinement: float
) -> tuple[np.ndarray, np.ndarray]:
    """Points and their widths: even in the core, and wider apart in the tails if g soon returns from there."""
    usual = math.sqrt((sigma**2 + 0.15 * sigma_zeta**2) / (1 - phi**2))
    after_jump = math.hypot(sigma, sigma_zeta, phi * usual)
    core = max(3.2 * usual, 2.5 * abs(phi) * after_jump)
    # Outliers lie above, and without jumps the volatility alone must reach them.
    low = max(4.0 * usual, 2.8 * after_jump) * refinement**0.5
    high = (5.0 if has_jumps else 8.0) * after_jump * refinement**0.5
    doubt = min(usual, (2 * usual**2 * (1 - phi**2)) ** 0.25)
    step = 1 / math.hypot(1 / (_STEP_IN_SDS * sigma), 1 / _STEP_IN_H)
    step = max(step, _STEP_IN_DOUBTS * doubt, high / _MOST_POINTS) / refinement
    widening = (1 - phi**2) * max(min(_TAIL_STEP, 1.2 * after_jump) / refinement - step, 0)
    bend = core / step + 0.5
    below, above = ((reach + widening * bend) / (step + widening) for reach in (low, high))
    count = WIDTH * math.ceil((below + above) / WIDTH)
    index = np.arange(count) - round((count - 1) * below / (below + above))
    up, down = np.logaddexp(0, index - bend), np.logaddexp(0, -index - bend)
    return step * index + widening * (up - down), step + widening * (2 - np.exp(-up) - np.exp(-down))


@kernel
def _fill_moves(
    points: np.ndarray,
    widths: np.ndarray,
    phi: float,
    variances: tuple[float, float],
    moves: np.ndarray,
    bands: np.ndarray,
) -> None:
    count = len(points)
    for origin in range(count):
        mean, near = phi * points[origin], 1
        while near < count - 2 and points[near] + points[near + 1] < 2 * mean:
            near += 1
        below, middle, above = points[near - 1] - mean, points[near] - mean, points[near + 1] - mean
        for branch in range(2):
            mass, variance = repeat(0.0), variances[branch]
            for block in range(len(moves)):
                gap = load(points, block) - mean
                weight = load(widths, block) * exp(clip(gap * gap * (-0.5 / variance), -120.0, 0.0))
                store(moves, 2 * (block * count + origin) + branch, weight)
                mass += weight
            if widths[near] ** 2 > _STEP_IN_SDS**2 * variance and below <= 0 <= above:
                # Too narrow a normal for the grid: three points take its mean, and its variance or the least they can.
                variance = min(max(variance, -middle * below, -middle * above), -below * above)
                for block in range(len(moves)):
                    store(moves, 2 * (block * count + origin) + branch, 0.0)
                mass = repeat(1 / WIDTH)
                for to in range(near - 1, near + 2):
                    left, right = below if to >= near else middle, above if to <= near else middle
                    own = points[to] - mean
                    chance = (variance + left * right) / ((own - left) * (own - right))
                    moves[to // WIDTH, origin, branch, to % WIDTH] = max(chance, 0.0)
            for block in range(len(moves)):
                row = 2 * (block * count + origin) + branch
                store(moves, row, load(moves, row) / total(mass))
                if any_less(_NEGLIGIBLE, load(moves, row)):
                    if not bands[block, 1]:
                        bands[block, 0] = origin
                    bands[block, 1] = origin + 1
