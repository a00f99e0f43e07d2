"""Draws a history from a forward pass, in all segments at once.

A segment's last state is the one before the next segment's first. It starts as a guess, and the draw is repeated
with the same luck until it meets the one before.
"""

import math

import numpy as np

from cf_models.components.kernels.compiled import inner, kernel
from cf_models.components.kernels.lanes import (
    SINGLE_WIDTH,
    WIDTH,
    any_less,
    gather,
    lane,
    load,
    repeat_single,
    store,
    uniforms,
    where_less,
)
from cf_models.industry.kernels.forward import (
    CHANCE,
    CHANCE_AFTER_JUMP,
    FLOOR,
    LEVEL,
    MOST_PAIR,
    MOST_TILT,
    POINT,
    RESIDUAL,
    TILT,
    Pass,
    first_move,
)
from cf_models.industry.kernels.grid import MU_H, PHI_H, jump_law
from cf_models.industry.kernels.singles import exp2

# The rows of a history, by day: the passing shock's variance, the indicator, the jump's mean and variance given h,
# and g, that day and the day before.
VARIANCE, JUMPED, JUMP_MEAN, JUMP_VARIANCE, G, LAST_G, HISTORY_ROWS = range(7)
_CLEARANCE = 100.0


@kernel
def draw_history(own: np.ndarray, one: Pass, count: int, streams: np.ndarray, out: np.ndarray) -> bool:
    """False if it took a step that owes its chance to the forward pass's floor, and so is no step of the model."""
    states, rows, (loading, jump_variance, _) = one.states, len(one.masses) - 1, jump_law(own)
    for slot in range(rows + 1):
        for first in range(0, SINGLE_WIDTH, WIDTH):
            luck = uniforms(streams)
            for segment in range(WIDTH):
                one.luck[slot, first + segment] = lane(luck, segment)
    is_possible = _draw_states(one, count)
    last_g = one.grid.points[states[0, 0] >> 1]
    for segment in range(SINGLE_WIDTH):
        for row in range(min(rows, out.shape[1] - segment * rows)):
            day, g, jumped = (
                segment * rows + row,
                one.grid.points[states[row + 1, segment] >> 1],
                states[row + 1, segment] & 1,
            )
            out[VARIANCE, day], out[JUMPED, day] = math.exp(one.daily[LEVEL, row, segment] + g), jumped
            out[JUMP_MEAN, day], out[JUMP_VARIANCE, day] = (
                jumped * loading * (g - own[PHI_H] * last_g),
                jumped * jump_variance,
            )
            out[G, day], out[LAST_G, day], last_g = g, last_g, g
    return is_possible


@kernel
def link_error(own: np.ndarray, history: np.ndarray, series: np.ndarray) -> float:
    """A history's log likelihood in the model, less the one that the forward pass gives it."""
    (loading, variance, recall), phi, rows, error = jump_law(own), own[PHI_H], series.shape[1], 0.0
    for day in range(history.shape[1]):
        if history[JUMPED, day]:
            residual, g = series[RESIDUAL, day % rows, day // rows], history[G, day]
            passing, mean = history[VARIANCE, day], history[JUMP_MEAN, day]
            tilt = min(max(loading * phi * residual / (variance + passing / math.exp(g)), -MOST_TILT), MOST_TILT)
            usual = loading * (1 - recall) * g
            error += ((residual - usual) ** 2 - (residual - mean) ** 2) / 2 / (variance + passing)
            error -= min((usual**2 - mean**2) / 2 / (variance + math.exp(own[MU_H] + g)), MOST_PAIR)
            error += tilt * (history[LAST_G, day] - (recall / phi * g if recall else 0.0))
    return error


@inner
def _draw_states(one: Pass, count: int) -> bool:
    states, rows, is_possible = one.states, len(one.masses) - 1, True
    for attempt in range(SINGLE_WIDTH):
        for segment in range(SINGLE_WIDTH - 1 if attempt else 0):
            states[rows, segment] = states[0, segment + 1]
        for slot in range(rows - (attempt > 0), -1, -1):
            has_changed, is_floored = _draw_slot(one, count, slot)
            is_possible &= not is_floored
            if attempt and not has_changed:
                return is_possible
    return is_possible


@inner
def _draw_slot(one: Pass, count: int, slot: int) -> tuple[bool, bool]:
    """One slot's states, given the next slot's. Returns whether any is new, and whether any rests on the floor."""
    states, at, running, is_last = one.states, one.states[-1], one.origins, slot == len(one.masses) - 1
    from_calm = from_jump = 1.0 / load(one.masses, slot)
    mass = tilt = reach = repeat_single(0.0)
    if not is_last:
        for segment in range(SINGLE_WIDTH):
            state = states[slot + 1, segment]
            at[segment], running[0, segment] = first_move(state % 2, state // 2, count), state % 2
        jumps, chance, after = load(running, 0), load(one.daily[CHANCE], slot), load(one.daily[CHANCE_AFTER_JUMP], slot)
        from_calm *= where_less(0.0, jumps, chance, 1.0 - chance)
        from_jump *= where_less(0.0, jumps, after, 1.0 - after)
        tilt -= jumps * load(one.daily[TILT], slot)
    for point in range(count):
        move = exp2(tilt * one.at_points[POINT, point])
        if not is_last:
            move *= gather(one.moves[point:], at, 0) + FLOOR
        reach += move
        mass += move * (from_calm * load(one.filtered, 2 * count * slot + point))
        store(running, 2 * point, mass)
        mass += move * (from_jump * load(one.filtered, 2 * count * slot + count + point))
        store(running, 2 * point + 1, mass)
    mark, found, has_changed = load(one.luck, slot) * mass, repeat_single(0.0), False
    for state in range(2 * count - 1):
        found += where_less(load(running, state), mark, 1.0, 0.0)
    for segment in range(SINGLE_WIDTH):
        state = int(lane(found, segment))
        has_changed |= state != states[slot, segment]
        states[slot, segment] = state
    return has_changed, any_less(mass, _CLEARANCE * FLOOR * (1.0 + reach))
