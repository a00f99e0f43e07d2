"""Elementary functions and random draws on lanes, each good to about ten digits."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from cf_models.components.kernels.compiled import inlined, inner
from cf_models.components.kernels.lanes import (
    WIDTH,
    Lanes,
    lane,
    polynomial,
    shift_exponent,
    split_exponent,
    sqrt,
    store,
    uniforms,
    where_less,
)

LOG_2 = math.log(2)
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the low bits
_FARTHEST = 12.0  # standard deviations; a probit is flat beyond, at 2e-33


def fitted(function: Callable[[float], float], low: float, high: float, degree: int) -> tuple[float, ...]:
    series = Chebyshev.interpolate(np.vectorize(function), degree, domain=[low, high])
    return tuple(map(float, series.convert(kind=Polynomial).coef))


def scaled_tail(t: float) -> float:
    x = 4 / (t + 0.625) - 4
    return 0.5 * math.erfc(x / math.sqrt(2)) * math.exp(x * x / 2)


_EXP = fitted(math.exp, -LOG_2 / 2, LOG_2 / 2, 7)
_LOG = fitted(lambda square: 2 * math.atanh(square**0.5) / square**0.5, 0, 0.0295, 4)
_SINE = fitted(lambda square: math.sin(math.pi * square**0.5) / square**0.5, 0, 0.25, 5)
_COSINE = fitted(lambda square: math.cos(math.pi * square**0.5), 0, 0.25, 6)
_TAIL = fitted(scaled_tail, -0.375, 0.375, 13)


@inlined
def clip(x: Lanes, low: float, high: float) -> Lanes:
    """NaN becomes `low`, so that the result is always safe as an index."""
    x = where_less(low, x, x, low)
    return where_less(x, high, x, high)


@inlined
def total(x: Lanes) -> float:
    result = 0.0
    for index in range(WIDTH):
        result += lane(x, index)
    return result


@inlined
def exp(x: Lanes) -> Lanes:
    x = clip(x, -600.0, 600.0)
    shift = x * (1 / LOG_2) + _ROUNDER
    return shift_exponent(polynomial(x - (shift - _ROUNDER) * LOG_2, _EXP), shift)


@inlined
def log(x: Lanes) -> Lanes:
    mantissa, exponent = split_exponent(x)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return exponent * LOG_2 + ratio * polynomial(ratio * ratio, _LOG)


@inlined
def normal_cdf(x: Lanes) -> Lanes:
    distance = clip(where_less(x, 0.0, 0.0 - x, x), 0.0, _FARTHEST)
    tail = exp(-0.5 * distance * distance) * polynomial(4.0 / (4.0 + distance) - 0.625, _TAIL)
    return where_less(x, 0.0, tail, 1.0 - tail)


@inner
def fill_normal(out: np.ndarray, streams: np.ndarray) -> None:
    """Box and Muller's pairs, into an even number of rows."""
    for row in range(0, len(out) // WIDTH, 2):
        radius = sqrt(-2.0 * log(uniforms(streams)))
        turn = uniforms(streams) - 0.5
        sine, cosine = turn * polynomial(turn * turn, _SINE), polynomial(turn * turn, _COSINE)
        store(out, row, radius * (1.0 - 2.0 * sine * sine))
        store(out, row + 1, radius * 2.0 * sine * cosine)


@inner
def uniform(streams: np.ndarray) -> float:
    return lane(uniforms(streams), 0)


@inner
def normal(streams: np.ndarray) -> float:
    pair = uniforms(streams)
    return math.sqrt(-2 * math.log(lane(pair, 0))) * math.cos(2 * math.pi * lane(pair, 1))
