"""Given its persistent mean, a series is a hidden Markov chain on the grid's points and the jump indicator.

Both jump sizes integrate out exactly: the one in volatility widens the day's shock to h, and the one in growth is
normal given that shock. That link is exact here for the shock that is usual on reaching a point. For any other, it is
approximated by a factor for the origin and a fixed one for the pair, so that a day costs two matrix products.
`link_error` undoes the approximation.

The series is cut into sixteen segments, a lane each. Each starts from a guess, and is then filtered again from the
end of the one before, until the guess is forgotten.
"""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import inner, kernel
from cf_models.components.kernels.elementary import clip, exp
from cf_models.components.kernels.lanes import (
    SINGLE_WIDTH,
    WIDTH,
    any_less,
    lane,
    load,
    repeat_single,
    sqrt,
    store,
    where_less,
)
from cf_models.industry.kernels.grid import (
    BETA_H1,
    BETA_H2,
    LAMBDA_1,
    MU_H,
    PHI_H,
    SIGMA_XI,
    Grid,
    fill_chances,
    jump_law,
    lay_points,
    padded,
)
from cf_models.industry.kernels.singles import LOG2_E, aligned, exp2, normal_cdf

RESIDUAL, SEEN, FIRMS, RATE, LAGGED, SERIES_ROWS = range(6)
# h less g, the chance of a jump after a calm day and after a jump, the origin's share in the link, and the log of the
# day's mass less its log likelihood.
LEVEL, CHANCE, CHANCE_AFTER_JUMP, TILT, OFFSET, _DAILY_ROWS = range(6)
MOST_TILT, MOST_PAIR = 0.5, 2.0  # factors that only cancel each other would leave the range of singles
POINT, _VARIANCE, _PRECISION, _SHARPNESS, _START, _POINT_ROWS = range(6)
_TOGETHER = 6  # destinations, whose sums fill the vector registers
_NEGLIGIBLE = 1e-12  # the chance of a move
FLOOR = 1e-17  # under every chance, since subnormal numbers are slow
_FORGOTTEN = 2e-6  # the squared distance between two filters
_COMPARED_EVERY = 4  # days, counted back from a segment's last
_FARTHEST = 38.0  # in g; beyond it, singles would overflow


class Pass(NamedTuple):
    """Memory for a forward pass and a draw from it. A segment has a slot for the day before it, then one a day."""

    grid: Grid
    at_points: np.ndarray  # (row, point)
    moves: np.ndarray  # ([calm, jump], destination, origin), with the pair's factor of the link
    bands: np.ndarray  # ([calm, jump], group of destinations, [first, stop]): the origins that may reach them
    daily: np.ndarray  # (row, day, lane)
    masses: np.ndarray  # (slot, lane)
    luck: np.ndarray  # the same
    states: np.ndarray  # the same, and a last row of scratch: twice the point, plus one on a jump day
    filtered: np.ndarray  # (slot, [calm, jump], point, lane), up to the slot's mass
    origins: np.ndarray  # as one slot, and so are the next two
    arrivals: np.ndarray
    replaced: np.ndarray

    @classmethod
    def sized(cls, rows: int, refinement: float = 1.0) -> "Pass":
        grid = Grid.sized(refinement)
        most = len(grid.points)
        at_points, moves = np.zeros((_POINT_ROWS, most), np.float32), np.empty(2 * most * most, np.float32)
        bands, daily = np.zeros((2, most, 2), np.intp), aligned(_DAILY_ROWS, rows)
        by_slot = aligned(rows + 1), aligned(rows + 1), np.zeros((rows + 2, SINGLE_WIDTH), np.intp)
        by_state = (aligned(2 * most * slots) for slots in (rows + 1, 1, 1, 1))
        return cls(grid, at_points, moves, bands, daily, *by_slot, *by_state)


@kernel
def forward(own: np.ndarray, anchor: np.ndarray, series: np.ndarray, one: Pass) -> tuple[int, float]:
    """Filter on the points that suit the parameters `anchor`. Returns their count, and the log likelihood."""
    rows, count, masses = series.shape[1], lay_points(anchor, one.grid), one.masses
    fill_chances(own, one.grid, count)
    _to_singles(own, one, count)
    _apply_covariates(own, series, one.daily)
    for point in range(count):
        store(one.filtered, point, one.at_points[_START, point])
        store(one.filtered, count + point, 0.0)
    store(masses, 0, 1.0)
    for attempt in range(SINGLE_WIDTH):
        if _filter(own, series, one, count, attempt > 0):
            break
        for segment in range(1, SINGLE_WIDTH):
            masses[0, segment] = masses[rows, segment - 1]
            for state in range(2 * count):
                one.filtered[state, segment] = one.filtered[2 * count * rows + state, segment - 1]
    height = 0.0
    for row in range(rows):
        mass, offset = 1.0, 0.0
        for segment in range(SINGLE_WIDTH):
            mass, offset = mass * masses[row + 1, segment], offset + one.daily[OFFSET, row, segment]
        height += math.log(mass) - offset
    return count, height


@inner
def _to_singles(own: np.ndarray, one: Pass, count: int) -> None:
    grid, stride, (loading, jump_variance, recall) = one.grid, padded(count), jump_law(own)
    for block in range(stride // WIDTH if loading else 0):
        points = load(grid.points, block)
        bend = -0.5 * loading * loading / (jump_variance + exp(own[MU_H] + points))
        usual = (1 - recall) * points
        for origin in range(count):
            row, shock = (count + origin) * (stride // WIDTH) + block, points - own[PHI_H] * grid.points[origin]
            store(
                grid.moves,
                row,
                load(grid.moves, row) * exp(clip(bend * (shock * shock - usual * usual), -600.0, MOST_PAIR)),
            )
    for point in range(count):
        g = min(max(grid.points[point], -_FARTHEST), _FARTHEST)
        sharpness = math.exp(-g / 2)
        one.at_points[POINT, point], one.at_points[_SHARPNESS, point] = g, sharpness
        one.at_points[_VARIANCE, point], one.at_points[_PRECISION, point] = 1 / sharpness**2, sharpness**2
        one.at_points[_START, point] = grid.start[point] + FLOOR
    for branch in range(2):
        for to in range(count + -count % _TOGETHER):
            band, row = one.bands[branch, to // _TOGETHER], first_move(branch, to, count)
            if not to % _TOGETHER:
                band[0], band[1] = count, 0
            for origin in range(count):
                chance = grid.moves[(branch * count + origin) * stride + to] if to < count else 0.0
                one.moves[row + origin] = chance if chance > _NEGLIGIBLE else 0.0
                if chance > _NEGLIGIBLE:
                    band[0], band[1] = min(band[0], origin), max(band[1], origin + 1)


@inner
def first_move(branch: int, to: int, count: int) -> int:
    """Where `Pass.moves` has the chance of reaching a destination from the first origin."""
    return (branch * (count + _TOGETHER) + to) * count


@inner
def _apply_covariates(own: np.ndarray, series: np.ndarray, daily: np.ndarray) -> None:
    rows, phi, push = series.shape[1], own[PHI_H], repeat_single(0.0)
    for row in range(rows):
        push = phi * push + (own[BETA_H1] * load(series[RATE], row) + own[BETA_H2] * load(series[LAGGED], row))
        store(daily[LEVEL], row, push)
    inherited, lasting = 0.0, phi ** float(rows)
    for segment in range(SINGLE_WIDTH):
        daily[TILT, 0, segment], inherited = inherited, lasting * inherited + lane(push, segment)
    push, can_jump = load(daily[TILT], 0), 1.0 if own[SIGMA_XI] else 0.0
    for row in range(rows):
        push = where_less(push * push, FLOOR, 0.0, phi * push)
        store(daily[LEVEL], row, clip(own[MU_H] + push + load(daily[LEVEL], row), -_FARTHEST, _FARTHEST))
        index = own[LAMBDA_1] + own[LAMBDA_1 + 1] * load(series[FIRMS], row)
        index += own[LAMBDA_1 + 2] * load(series[RATE], row) + own[LAMBDA_1 + 4] * load(series[LAGGED], row)
        store(daily[CHANCE], row, can_jump * load(series[SEEN], row) * normal_cdf(index))
        store(daily[CHANCE_AFTER_JUMP], row, can_jump * load(series[SEEN], row) * normal_cdf(index + own[LAMBDA_1 + 3]))


@inner
def _filter(own: np.ndarray, series: np.ndarray, one: Pass, count: int, is_again: bool) -> bool:
    """Returns whether it met the pass before, whose later days then stand."""
    rows, filtered, at_points, daily = series.shape[1], one.filtered, one.at_points, one.daily
    origins, arrivals, (loading, jump_variance, recall) = one.origins, one.arrivals, jump_law(own)
    branches, jumps = 2 if jump_variance else 1, count + _TOGETHER  # where `origins` and `arrivals` have the jumps
    inverse, usual_jump = 1.0 / load(one.masses, 0), repeat_single(loading * (1 - recall))
    for row in range(rows):
        before, now = 2 * count * row, 2 * count * (row + 1)
        residual, seen, level = load(series[RESIDUAL], row), load(series[SEEN], row), load(daily[LEVEL], row)
        # Variances are in units of exp(level), and exponents in powers of two.
        unit = exp2(-LOG2_E * level)
        bend, extra = -0.5 * LOG2_E * unit, jump_variance * unit
        square = bend * residual * residual
        tilt = LOG2_E * clip(loading * own[PHI_H] * residual * unit / (1.0 + extra), -MOST_TILT, MOST_TILT)
        recalled = tilt * (recall / own[PHI_H] if recall else 0.0)
        # An outlier could underflow at every point, so the top point's exponent is taken out.
        offset = 0.0 - square / (at_points[_VARIANCE, count - 1] + extra)
        store(daily[TILT], row, tilt)
        store(daily[OFFSET], row, seen * (0.5 * level + offset * (1 / LOG2_E)))

        chance, after = load(daily[CHANCE], row), load(daily[CHANCE_AFTER_JUMP], row)
        stay, end, begin, go_on = (1.0 - chance) * inverse, (1.0 - after) * inverse, chance * inverse, after * inverse
        for point in range(count):
            calm, jump = load(filtered, before + point), load(filtered, before + count + point)
            store(origins, point, FLOOR + calm * stay + jump * end)
            link = exp2((0.0 - tilt) * at_points[POINT, point])
            store(origins, jumps + point, (FLOOR + calm * begin + jump * go_on) * link)
        for branch in range(branches):
            _carry(one, count, branch)
        is_compared = is_again and (rows - row) % _COMPARED_EVERY == 1
        if is_compared:
            share = 1.0 / load(one.masses, row + 1)
            for state in range(2 * count):
                store(one.replaced, state, load(filtered, now + state) * share)

        mass = jump = repeat_single(0.0)
        for point in range(count):
            height = at_points[_SHARPNESS, point] * exp2(offset + square * at_points[_PRECISION, point])
            calm = load(arrivals, point) * where_less(0.0, seen, height, 1.0)
            if branches == 2:
                precision, g = 1.0 / (at_points[_VARIANCE, point] + extra), at_points[POINT, point]
                miss = residual - usual_jump * g
                height = exp2(offset + recalled * g + precision * (bend * miss * miss)) * seen
                jump = load(arrivals, jumps + point) * sqrt(precision) * height
            store(filtered, now + point, calm)
            store(filtered, now + count + point, jump)
            mass += calm + jump
        store(one.masses, row + 1, mass)
        inverse = 1.0 / mass

        if is_compared:
            distance = repeat_single(0.0)
            for state in range(2 * count):
                change = load(filtered, now + state) * inverse - load(one.replaced, state) + 1e-12
                distance += change * change
            if not any_less(_FORGOTTEN / one.grid.refinement**2, distance):
                return True
    return False


@inner
def _carry(one: Pass, count: int, branch: int) -> None:
    """One branch's matrix product, from `origins` to `arrivals`."""
    moves, base, size = one.moves, branch * (count + _TOGETHER), np.uint64(count)
    for group in range((count + _TOGETHER - 1) // _TOGETHER):
        to, band = group * _TOGETHER, one.bands[branch, group]
        a = b = c = d = e = f = repeat_single(FLOOR)
        row = np.uint64(first_move(branch, to, count))
        for origin in range(np.uint64(band[0]), np.uint64(band[1])):
            mass, at = load(one.origins, base + np.intp(origin)), row + origin
            a += moves[at] * mass
            b += moves[at + size] * mass
            c += moves[at + size + size] * mass
            at += size + size + size
            d += moves[at] * mass
            e += moves[at + size] * mass
            f += moves[at + size + size] * mass
        for index, arrived in enumerate((a, b, c, d, e, f)):
            store(one.arrivals, base + to + index, arrived)
