"""Log priors and the random walk that the blocks share."""

import math

import numpy as np

from cf_models.components.kernels.compiled import inner
from cf_models.components.kernels.elementary import normal, uniform
from cf_models.components.kernels.records import HALF_NORMAL


@inner
def log_scale_prior(log_sigma: float, prior: np.ndarray) -> float:
    """Log density of log sigma, under a prior (kind, scale, shape)."""
    if prior[0] == HALF_NORMAL:
        return log_sigma - 0.5 * math.exp(2 * log_sigma) / (prior[1] * prior[1])
    return -2 * prior[2] * log_sigma - prior[1] * math.exp(-2 * log_sigma)


@inner
def log_normal_priors(values: np.ndarray, priors: np.ndarray) -> float:
    result = 0.0
    for i in range(len(priors)):
        distance = (values[i] - priors[i, 0]) / priors[i, 1]
        result -= 0.5 * distance * distance
    return result


@inner
def propose(point: np.ndarray, step: np.ndarray, direction: np.ndarray, out: np.ndarray, streams: np.ndarray) -> None:
    """A symmetric step. Most have about the tuned length, as tiny ones waste a pass; a few suit necks and tails."""
    squares = 0.0
    for j in range(len(point)):
        direction[j] = normal(streams)
        squares += direction[j] * direction[j]
    kind = uniform(streams)
    length = (0.6 + 0.8 * uniform(streams)) * (0.3 if kind < 0.1 else 2.5 if kind > 0.92 else 1.0)
    for i in range(len(point)):
        out[i] = point[i]
        for j in range(len(point)):
            out[i] += step[i, j] * direction[j] * length / math.sqrt(squares)


@inner
def accept(gain: float, candidate: np.ndarray, point: np.ndarray, streams: np.ndarray) -> bool:
    """Move `point` to `candidate` with probability exp(gain). A gain of NaN is refused."""
    if math.log(uniform(streams)) < gain:
        for i in range(len(point)):
            point[i] = candidate[i]
        return True
    return False
