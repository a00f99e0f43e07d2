"""The log of a squared normal as a mixture of ten normals (Omori, Chib, Shephard and Nakajima 2007)."""

import numpy as np

from cf_models.components.kernels.compiled import inner
from cf_models.components.kernels.elementary import clip, log
from cf_models.components.kernels.lanes import RANK_WIDTH, WIDTH, load, rank, store, uniforms
from cf_models.components.kernels.records import Chain, Mixture, Problem, Work

WEIGHTS = np.array([0.00609, 0.04775, 0.13057, 0.20674, 0.22715, 0.18842, 0.12047, 0.05591, 0.01575, 0.00115])
MEANS = np.array([1.92677, 1.34744, 0.73504, 0.02266, -0.85173, -1.97278, -3.46788, -5.55246, -8.68384, -14.65])
VARIANCES = np.array([0.11265, 0.17788, 0.26768, 0.40611, 0.62699, 0.98583, 1.57469, 2.54498, 4.16591, 7.33342])

# Past 3, a shock of 4.5 standard deviations, the widest components would take over and excuse any outlier.
_LOWEST, _HIGHEST, _CELLS_PER_UNIT = -24.0, 3.0, 64
_LEVELS = 2**15 - 1


def tabulate() -> Mixture:
    """The components' cumulative probabilities on a grid, which spares ten exponentials a day."""
    grid = np.arange(_LOWEST, _HIGHEST + 0.5 / _CELLS_PER_UNIT, 1 / _CELLS_PER_UNIT)[:, None]
    density = WEIGHTS / np.sqrt(VARIANCES) * np.exp(-0.5 * (grid - MEANS) ** 2 / VARIANCES)
    thresholds = np.full((len(grid), RANK_WIDTH), _LEVELS, dtype=np.int16)
    thresholds[:, : len(WEIGHTS)] = np.rint(_LEVELS * np.cumsum(density, axis=1) / density.sum(axis=1, keepdims=True))
    return Mixture(thresholds, MEANS, 1 / VARIANCES)


@inner
def linearize(problem: Problem, chain: Chain, work: Work) -> None:
    """Draw each day's component, leaving z = log variance + normal noise."""
    z, weight, cells, mixture = work.z, work.weight, work.spare, problem.mixture
    for row in range(len(z) // WIDTH):
        shock = load(chain.residual, row) - load(chain.jumps.size, row)
        logged = log(shock * shock + problem.floor)
        excess = logged - load(chain.volatility.trend, row) - load(chain.volatility.path, row)
        store(z, row, logged)
        store(cells, row, clip(excess, _LOWEST, _HIGHEST) * _CELLS_PER_UNIT + (0.5 - _LOWEST * _CELLS_PER_UNIT))
        store(weight, row, uniforms(chain.streams) * (_LEVELS - 1e-9) + 1.0)
    for day in range(len(z)):
        component = rank(mixture.thresholds, int(cells[day]), int(weight[day]))
        z[day] -= mixture.means[component]
        weight[day] = mixture.precisions[component] * problem.observed[day]
