"""A day's learning, by assumed-density filtering: each part is updated under the others' predictions."""

import math
from typing import NamedTuple

import numpy as np

from cf_models.components.kernels.compiled import allocating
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
    """`spans` has the arguments of `blend` for each average of the mean that `moments` is to get, today's first."""
    for_means, for_variances = np.empty((len(means.weight), 3)), np.empty((len(variances.weight), 3))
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
            out[t, _RELEARNED] = update(means, for_means)
            update(variances, for_variances)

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
    evidence = np.empty((len(means.weight), 3))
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


@allocating
def _add_to_variance(law: np.ndarray, chance: float, error: float, other_variance: float) -> float:
    """Updates the inverse gamma of a shock that has this chance of being in `error`. Returns its size if it is."""
    variance = law[1] / law[0]
    share = variance / (variance + other_variance)
    law[0] += chance / 2
    law[1] += chance / 2 * ((share * error) ** 2 + variance * (1 - share))
    return share * error


@allocating
def _density(error: float, variance: float) -> float:
    """Of a normal, but for the constant."""
    return math.exp(-0.5 * error * error / variance) / math.sqrt(variance) + _LEAST_DENSITY


@allocating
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


@allocating
def _weigh_variances(
    bank: Bank, error: float, doubt: float, chance: float, if_jump: float, evidence: np.ndarray
) -> tuple[float, float]:
    """Fills `evidence`. Returns the day's density if it had no jump, and its expected volatility."""
    if_calm = volatility = total = 0.0
    for cell in range(len(bank.weight)):
        sd = math.sqrt(bank.covariance[cell, VALUE, VALUE])
        mass = first = second = 0.0
        for node in range(len(_NODES)):
            deviation = math.exp(0.5 * max(bank.mean[cell, VALUE] + sd * _NODES[node], _CALMEST))
            calm = _density(error, doubt + deviation * deviation)
            height = _MASSES[node] * (chance * if_jump + (1 - chance) * calm)
            mass, first, second = mass + height, first + height * _NODES[node], second + height * _NODES[node] ** 2
            if_calm += bank.weight[cell] * _MASSES[node] * calm
            volatility += bank.weight[cell] * height * deviation
        total += bank.weight[cell] * mass
        shrinkage = max(second / mass - (first / mass) ** 2, _LEAST_SHRINKAGE)
        evidence[cell, 0], evidence[cell, 1], evidence[cell, 2] = mass, first / mass / sd, (shrinkage - 1) / sd**2
    return if_calm, volatility / total


@allocating
def _weigh_means(
    bank: Bank, y: float, h: float, h_variance: float, chance: float, jump_variance: float, evidence: np.ndarray
) -> None:
    evidence[:] = 0.0
    for node in range(len(_NODES) + 1):
        if node < len(_NODES):
            prior, noise = (
                (1 - chance) * _MASSES[node],
                math.exp(max(h + math.sqrt(h_variance) * _NODES[node], _CALMEST)),
            )
        else:
            prior, noise = chance, jump_variance + math.exp(h)
        for cell in range(len(bank.weight)):
            error, variance = y - bank.mean[cell, VALUE], noise + bank.covariance[cell, VALUE, VALUE]
            height = prior * _density(error, variance)
            slope = error / variance if height > _LEAST_DENSITY else 0.0
            evidence[cell, 0] += height
            evidence[cell, 1] += height * slope
            evidence[cell, 2] += height * (slope * slope - 1 / variance)
    for cell in range(len(bank.weight)):
        evidence[cell, 1] /= evidence[cell, 0]
        evidence[cell, 2] = evidence[cell, 2] / evidence[cell, 0] - evidence[cell, 1] ** 2
