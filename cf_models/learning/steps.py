"""A day's learning, by assumed-density filtering: each part is updated under the others' predictions."""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import allocating, inlined, inner
from cf_models.components.kernels.elementary import LOG_2, clip, fitted, total
from cf_models.components.kernels.lanes import (
    WIDTH,
    Lanes,
    load,
    polynomial,
    repeat,
    shift_exponent,
    sqrt,
    store,
    where_less,
)
from cf_models.learning.banks import VALUE, Bank, blend, predict, update

OUTPUTS = ("volatility", "jump_prob", "jump_size", "relearned")
_VOLATILITY, _JUMP_PROB, _JUMP_SIZE, _RELEARNED = range(len(OUTPUTS))
_NODES, _MASSES = np.polynomial.hermite_e.hermegauss(12)
_MASSES /= _MASSES.sum()
# A value beyond every branch's reach is then ignored, where it would divide zero by zero.
_LEAST_DENSITY = 1e-200
# The nodes are too few to measure a variance that shrinks further in one day.
_LEAST_SHRINKAGE = 0.05
_DEGREES = 8  # of the Student's t that weighs the plain model's dynamics
_CALMEST = -18.0  # log-variance: repeated values would drive it down without end
_EXP, _ROUNDER = fitted(math.exp, -LOG_2 / 2, LOG_2 / 2, 11), 1.5 * 2.0**52


class Jumps(NamedTuple):
    mean: np.ndarray  # of the probit's coefficients
    covariance: np.ndarray
    size: np.ndarray  # shape and scale of the inverse gamma on a jump's variance


class Days(NamedTuple):
    y: np.ndarray
    mean_pushes: np.ndarray  # (day, covariate), as are the next two
    variance_pushes: np.ndarray
    jump_terms: np.ndarray


@allocating
def learn(
    days: Days, means: Bank, variances: Bank, jumps: Jumps, spans: np.ndarray, moments: np.ndarray, out: np.ndarray
) -> None:
    """`spans` has the arguments of `blend` for each average of the mean that `moments` is to get, today's first.

    Each bank's cells must fill whole lanes.
    """
    assert len(means.weight) % WIDTH == len(variances.weight) % WIDTH == 0
    for_means, for_variances = np.empty((3, len(means.weight))), np.empty((3, len(variances.weight)))
    whole, nothing = np.ones(len(variances.weight)), np.zeros(len(variances.weight))
    for t in range(len(days.y)):
        predict(means, days.mean_pushes[t])
        predict(variances, days.variance_pushes[t])
        h, h_variance = blend(variances, whole, nothing)
        if math.isnan(days.y[t]):
            out[t, _JUMP_PROB] = out[t, _JUMP_SIZE] = math.nan
            out[t, _VOLATILITY], out[t, _RELEARNED] = math.exp(h / 2 + h_variance / 8), 0.0
        else:
            mu, doubt = blend(means, spans[0, 0], spans[0, 1])
            error, (index, width) = days.y[t] - mu, _jump_index(jumps, days.jump_terms[t])
            chance, jump_variance = 0.5 * math.erfc(-index / math.sqrt(2)), jumps.size[1] / jumps.size[0]
            if_jump = _density(error, doubt + jump_variance + math.exp(h))
            if_calm, volatility = _weigh_variances(variances, error, doubt, chance, if_jump, for_variances)
            _weigh_means(means, days.y[t], h, h_variance, chance, jump_variance, for_means)
            out[t, _RELEARNED] = update(means, for_means.T)
            update(variances, for_variances.T)

            density = chance * if_jump + (1 - chance) * if_calm
            jumped = chance * if_jump / density
            size = _add_to_variance(jumps.size, jumped, error, doubt + math.exp(h))
            _update_probit(jumps, days.jump_terms[t], index, width, (if_jump - if_calm) / density)
            out[t, _VOLATILITY], out[t, _JUMP_PROB], out[t, _JUMP_SIZE] = volatility, jumped, jumped * size
        for span in range(len(spans)):
            moments[t, span, 0], moments[t, span, 1] = blend(means, spans[span, 0], spans[span, 1])


@allocating
def learn_plain(
    days: Days, means: Bank, noise: np.ndarray, spans: np.ndarray, moments: np.ndarray, out: np.ndarray
) -> None:
    """`learn` with no jumps and a constant variance, whose inverse gamma has the shape and scale in `noise`."""
    evidence = np.empty((3, len(means.weight))).T
    for t in range(len(days.y)):
        predict(means, days.mean_pushes[t])
        out[t, _JUMP_PROB] = out[t, _JUMP_SIZE] = 0 * days.y[t]
        out[t, _RELEARNED] = 0.0
        if not math.isnan(days.y[t]):
            mu, doubt = blend(means, spans[0, 0], spans[0, 1])
            _add_to_variance(noise, 1.0, days.y[t] - mu, doubt)
            for cell in range(len(evidence)):
                error, variance = days.y[t] - means.mean[cell, VALUE], noise[1] / noise[0]
                variance += means.covariance[cell, VALUE, VALUE]
                # Under a normal, one outlier would hand all the weight to the wildest dynamics.
                evidence[cell, 0] = (1 + error**2 / variance / _DEGREES) ** (-(_DEGREES + 1) / 2) / math.sqrt(variance)
                evidence[cell, 1], evidence[cell, 2] = error / variance, -1 / variance
            out[t, _RELEARNED] = update(means, evidence)
        out[t, _VOLATILITY] = math.sqrt(noise[1] / noise[0])
        for span in range(len(spans)):
            moments[t, span, 0], moments[t, span, 1] = blend(means, spans[span, 0], spans[span, 1])


@inner
def _add_to_variance(law: np.ndarray, chance: float, error: float, other_variance: float) -> float:
    """Updates the inverse gamma of a shock that has this chance of being in `error`. Returns its size if it is."""
    variance = law[1] / law[0]
    share = variance / (variance + other_variance)
    law[0] += chance / 2
    law[1] += chance / 2 * ((share * error) ** 2 + variance * (1 - share))
    return share * error


@inner
def _density(error: float, variance: float) -> float:
    """Of a normal, but for the constant."""
    return math.exp(-0.5 * error * error / variance) / math.sqrt(variance) + _LEAST_DENSITY


@inner
def _jump_index(jumps: Jumps, terms: np.ndarray) -> tuple[float, float]:
    """The probit's index with its coefficients integrated out, and what it was divided by."""
    index, variance = 0.0, 1.0
    for i in range(len(terms)):
        index += terms[i] * jumps.mean[i]
        for j in range(len(terms)):
            variance += terms[i] * terms[j] * jumps.covariance[i, j]
    return index / math.sqrt(variance), math.sqrt(variance)


@allocating
def _update_probit(jumps: Jumps, terms: np.ndarray, index: float, width: float, gain_from_jump: float) -> None:
    slope = gain_from_jump * math.exp(-0.5 * index * index) / math.sqrt(2 * math.pi) / width
    bend, shared = -slope * (slope + index / width), np.zeros(len(terms))
    for i in range(len(terms)):
        for j in range(len(terms)):
            shared[i] += jumps.covariance[i, j] * terms[j]
    for i in range(len(terms)):
        jumps.mean[i] += shared[i] * slope
        for j in range(len(terms)):
            jumps.covariance[i, j] += shared[i] * shared[j] * bend


@inlined
def _exp(x: Lanes) -> Lanes:
    """To the last digits, unlike the sampler's, so that a record does not depend on how it was computed."""
    x = clip(x, -600.0, 600.0)
    shift = x * (1 / LOG_2) + _ROUNDER
    return shift_exponent(polynomial(x - (shift - _ROUNDER) * LOG_2, _EXP), shift)


@inlined
def _densities(error: Lanes, precision: Lanes) -> Lanes:
    return _exp(-0.5 * error * error * precision) * sqrt(precision) + _LEAST_DENSITY


@inner
def _lay_out(bank: Bank, evidence: np.ndarray) -> None:
    """Put each cell's predicted value and its variance in the first two rows, from which lanes can load them."""
    for cell in range(len(bank.weight)):
        evidence[0, cell], evidence[1, cell] = bank.mean[cell, VALUE], bank.covariance[cell, VALUE, VALUE]


@inner
def _weigh_variances(
    bank: Bank, error: float, doubt: float, chance: float, if_jump: float, evidence: np.ndarray
) -> tuple[float, float]:
    """Fills `evidence`. Returns the day's density if it had no jump, and its expected volatility."""
    _lay_out(bank, evidence)
    if_calm = volatility = overall = repeat(0.0)
    blocks = len(bank.weight) // WIDTH
    for block in range(blocks):
        mean, variance, weight = load(evidence, block), load(evidence, blocks + block), load(bank.weight, block)
        sd = sqrt(variance)
        mass = first = second = repeat(0.0)
        for node in range(len(_NODES)):
            deviation = _exp(0.5 * clip(mean + sd * _NODES[node], _CALMEST, math.inf))
            calm = _densities(repeat(error), 1.0 / (doubt + deviation * deviation))
            height = _MASSES[node] * (chance * if_jump + (1 - chance) * calm)
            mass, first, second = mass + height, first + height * _NODES[node], second + height * _NODES[node] ** 2
            if_calm += weight * _MASSES[node] * calm
            volatility += weight * height * deviation
        overall += weight * mass
        shift = first / mass
        shrinkage = clip(second / mass - shift * shift, _LEAST_SHRINKAGE, math.inf)
        store(evidence, block, mass)
        store(evidence, blocks + block, shift / sd)
        store(evidence, 2 * blocks + block, (shrinkage - 1.0) / variance)
    return total(if_calm), total(volatility) / total(overall)


@inner
def _weigh_means(
    bank: Bank, y: float, h: float, h_variance: float, chance: float, jump_variance: float, evidence: np.ndarray
) -> None:
    _lay_out(bank, evidence)
    blocks = len(bank.weight) // WIDTH
    for block in range(blocks):
        error, doubt = y - load(evidence, block), load(evidence, blocks + block)
        mass = first = second = repeat(0.0)
        for node in range(len(_NODES) + 1):
            prior, extra, log_noise = chance, jump_variance, h
            if node < len(_NODES):
                prior, extra = (1 - chance) * _MASSES[node], 0.0
                log_noise = max(h + math.sqrt(h_variance) * _NODES[node], _CALMEST)
            precision = 1.0 / (extra + _exp(repeat(log_noise)) + doubt)
            height = prior * _densities(error, precision)
            slope = where_less(_LEAST_DENSITY, height, error * precision, 0.0)
            mass, first, second = mass + height, first + height * slope, second + height * (slope * slope - precision)
        slope = first / mass
        store(evidence, block, mass)
        store(evidence, blocks + block, slope)
        store(evidence, 2 * blocks + block, second / mass - slope * slope)
