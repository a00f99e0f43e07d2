"""Draws a history from a forward pass, in all segments at once.

A segment's last state is the one before the next segment's first. It starts as a guess, and the draw is repeated
with the same luck until it meets the one before.
"""

import numpy as np

from cf_models.components.kernels.compiled import inner, kernel
from cf_models.components.kernels.lanes import SINGLE_WIDTH, gather, lane, load, repeat_single, store, where_less
from cf_models.industry.kernels.forward import CHANCE, CHANCE_AFTER_JUMP, POINT, TILT, Pass, first_move
from cf_models.industry.kernels.singles import exp2


@kernel
def backward(one: Pass, count: int, masses: np.ndarray, luck: np.ndarray, states: np.ndarray, at: np.ndarray) -> None:
    """Fill `states` (slot, lane) with twice the point, plus one on a jump day. `at` is room for a row of indices."""
    rows = len(states) - 1
    for attempt in range(SINGLE_WIDTH):
        for segment in range(SINGLE_WIDTH - 1 if attempt else 0):
            states[rows, segment] = states[0, segment + 1]
        for slot in range(rows - (attempt > 0), -1, -1):
            if not _draw(one, count, slot, masses, luck, states, at) and attempt:
                return


@inner
def _draw(
    one: Pass, count: int, slot: int, masses: np.ndarray, luck: np.ndarray, states: np.ndarray, at: np.ndarray
) -> bool:
    """One slot's states, given the next slot's. Returns whether any differs from what it replaces."""
    running, is_last = one.origins, slot == len(states) - 1
    from_calm = from_jump = 1.0 / load(masses, slot)
    mass = tilt = repeat_single(0.0)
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
            move *= gather(one.moves[point:], at, 0)
        mass += move * (from_calm * load(one.filtered, 2 * count * slot + point))
        store(running, 2 * point, mass)
        mass += move * (from_jump * load(one.filtered, 2 * count * slot + count + point))
        store(running, 2 * point + 1, mass)
    mark, found, has_changed = load(luck, slot) * mass, repeat_single(0.0), False
    for state in range(2 * count - 1):
        found += where_less(load(running, state), mark, 1.0, 0.0)
    for segment in range(SINGLE_WIDTH):
        state = int(lane(found, segment))
        has_changed |= state != states[slot, segment]
        states[slot, segment] = state
    return has_changed
