"""From a position of a series' own block to its parameters and their log prior."""

import math

import numpy as np

from cf_models.components.kernels.compiled import inner, kernel
from cf_models.industry.kernels.grid import PHI_H

PLAIN, BOUNDED, LOGGED, FOLDED = range(4)
# A table has a row for each coordinate. Its log prior is -precision (x - centre)² / 2 - power log x - scale / x².
_INDEX, _KIND, _IS_LASTING, _CENTRE, _PRECISION, _POWER, _SCALE = range(7)
_EDGE, _LOG_EDGE = 6.0, 15.0  # beyond them a parameter would all but round to its bound
_ROOT_2 = math.sqrt(2)


@inner
def to_parameters(position: np.ndarray, table: np.ndarray, own: np.ndarray) -> float:
    """Fill `own`, in the order of OWN, and return the position's log prior."""
    for index in range(len(own)):
        own[index] = 0.0
    height = 0.0
    for i in range(len(position)):
        kind, x = table[i, _KIND], position[i]
        edge = _LOG_EDGE if kind == LOGGED else _EDGE
        if kind != PLAIN and not -edge < x < (math.inf if kind == FOLDED else edge):
            height, x = -math.inf, 0.0
        if kind == BOUNDED:
            height, x = height - x * x / 2, math.erf(x / _ROOT_2)
        elif kind == LOGGED:
            height, x = height + x, math.exp(x)
        elif kind == FOLDED:
            slope = math.erfc(-x / _ROOT_2) / 2
            height, x = height + math.log(slope), x * slope + math.exp(-x * x / 2) / math.sqrt(2 * math.pi)
        if table[i, _IS_LASTING]:  # phi_h comes before all that it scales
            unit = math.sqrt(1 - own[PHI_H] ** 2)
            height, x = height + math.log(unit), x * unit
        own[int(table[i, _INDEX])] = x
        height -= table[i, _PRECISION] * (x - table[i, _CENTRE]) ** 2 / 2
        if table[i, _SCALE]:
            height -= table[i, _POWER] * math.log(x) + table[i, _SCALE] / (x * x)
    return height


@kernel
def evaluate_rows(positions: np.ndarray, table: np.ndarray, owns: np.ndarray, log_priors: np.ndarray) -> None:
    for row in range(len(positions)):
        log_priors[row] = to_parameters(positions[row], table, owns[row])
