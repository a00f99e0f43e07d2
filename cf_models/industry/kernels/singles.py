"""Elementary functions on lanes of singles, each good to about five digits."""

import math

import numpy as np

from cf_models.components.kernels.compiled import inlined
from cf_models.components.kernels.elementary import clip, fitted, scaled_tail
from cf_models.components.kernels.lanes import SINGLE_WIDTH, Lanes, polynomial, shift_exponent, where_less

LOG2_E = 1 / math.log(2)
_ROUNDER = 1.5 * 2.0**23
_REACH = 58.0  # in powers of two; a product of two results stays clear of the slow subnormal numbers
_EXP2 = fitted(math.exp2, -0.5, 0.5, 4)
_TAIL = fitted(scaled_tail, -0.375, 0.375, 7)


@inlined
def exp2(x: Lanes) -> Lanes:
    x = clip(x, -_REACH, _REACH)
    shift = x + _ROUNDER
    return shift_exponent(polynomial(x - (shift - _ROUNDER), _EXP2), shift)


@inlined
def normal_cdf(x: Lanes) -> Lanes:
    distance = where_less(x, 0.0, 0.0 - x, x)
    tail = exp2(-0.5 * LOG2_E * distance * distance) * polynomial(4.0 / (4.0 + distance) - 0.625, _TAIL)
    return where_less(x, 0.0, tail, 1.0 - tail)


def aligned(*shape: int) -> np.ndarray:
    """Empty singles, with a last axis of lanes, each row of which fills one cache line."""
    size = math.prod(shape) * SINGLE_WIDTH
    spare = np.empty(size + SINGLE_WIDTH, dtype=np.float32)
    return spare[-spare.ctypes.data % 64 // 4 :][:size].reshape(*shape, SINGLE_WIDTH)
