"""Sequential filtering of one series: each day's components given the days up to it, and none after.

The log-variance and the jumps are summed over on the grid. The mean is then a mixture of normals, which is merged
into one at the end of each day. Nothing is random.
"""

import math

import numpy as np
import pandas as pd
from scipy.special import ndtri

from cf_models.components.kernels.compiled import kernel
from cf_models.components.kernels.elementary import exp, total
from cf_models.components.kernels.lanes import WIDTH, load, repeat, sqrt, store
from cf_models.errors import ModelError
from cf_models.industry import hidden_chain
from cf_models.industry.grid import Grid, build_grid
from cf_models.industry.hidden_chain import CHANCE, CHANCE_AFTER_JUMP, PHI_H, RATE, SCALE, VALUE
from cf_models.industry.spec import Panel, Parameters

_Z95 = float(ndtri(0.95))
_MU, _MU_VARIANCE, _VOLATILITY, _JUMP_PROB, _JUMP_SIZE = range(5)


def filter_series(panel: Panel, draws: Parameters) -> pd.DataFrame:
    """A row a day, with the columns of `ComponentsFit.components`: the equal mixture of a filter for each draw."""
    if len(panel.names) != 1 or not len(draws):
        raise ModelError("Filtering takes one series, and one draw of its parameters at least.")
    series, y = hidden_chain.series_rows(panel, 0), panel.growth[:, 0]
    daily, results = np.empty((hidden_chain.DAILY_ROWS, series.shape[1])), np.empty((len(draws), 5, len(y)))
    means = np.column_stack([draws.mu_d, draws.beta_mu, draws.phi[:, 0], draws.covariance[:, 0]])
    for own, mean, out in zip(np.ascontiguousarray(draws.own[:, 0]), means, results, strict=True):
        grid = build_grid(own)
        hidden_chain.apply_covariates(own, series, daily)
        chances = np.array([grid.start, 0 * grid.start])
        _filter(grid, tuple(mean), series, daily, chances, np.empty_like(chances), out)
    mu, variance, volatility, jump_prob, jump_size = results.mean(axis=0)
    spread, missing = np.sqrt(variance + results[:, _MU].var(axis=0)), 0 * y
    return pd.DataFrame(
        {
            "mu": mu,
            "mu_sd": spread,
            "mu_p05": mu - _Z95 * spread,
            "mu_p95": mu + _Z95 * spread,
            "volatility": volatility,
            "jump_prob": jump_prob + missing,
            "jump_size": jump_size + missing,
            "shock": y - mu - jump_size,
        }
    )


@kernel
def _filter(
    grid: Grid,
    mean: tuple[float, float, float, float],
    series: np.ndarray,
    daily: np.ndarray,
    chances: np.ndarray,
    origins: np.ndarray,
    out: np.ndarray,
) -> None:
    mu_d, beta, phi, shock_variance = mean
    count, blocks = len(grid.points), len(grid.points) // WIDTH
    state, doubt, mass = 0.0, shock_variance / (1 - phi * phi), 1.0
    for t in range(out.shape[1]):
        state, doubt = phi * state + beta * series[RATE, t], phi * phi * doubt + shock_variance
        is_seen = not math.isnan(series[VALUE, t])
        error = series[VALUE, t] - mu_d - state if is_seen else 0.0
        can_jump = is_seen and grid.whole_variance > 0
        chance, after = can_jump * daily[CHANCE, t], can_jump * daily[CHANCE_AFTER_JUMP, t]
        for block in range(blocks):
            calm, jump = load(chances, block) / mass, load(chances, blocks + block) / mass
            store(origins, block, calm * (1 - chance) + jump * (1 - after))
            store(origins, blocks + block, calm * chance + jump * after)

        # `pull` and `bend` are the likelihood's first two derivatives with respect to the mean.
        weights = pull = bend = volatility = jumps = sizes = repeat(0.0)
        for block in range(blocks):
            variance = daily[SCALE, t] * load(grid.powers, block)
            for branch in range(2):
                precision = (1.0 if is_seen else 0.0) / (variance + doubt + branch * grid.jump_variance)
                height, arrived = sqrt(precision) if is_seen else repeat(1.0), repeat(0.0)
                for k in range(grid.bands[block, 0], grid.bands[block, 1]):
                    expected = branch * grid.loading * (load(grid.points, block) - grid.own[PHI_H] * grid.points[k])
                    slope = (error - expected) * precision
                    weight = origins[branch, k] * load(grid.moves, 2 * (block * count + k) + branch)
                    weight *= height * exp(-0.5 * slope * (error - expected))
                    arrived += weight
                    pull += weight * slope
                    bend += weight * (slope * slope - precision)
                    sizes += weight * (expected + branch * grid.jump_variance * slope)
                store(chances, branch * blocks + block, arrived)
                weights += arrived
                jumps += arrived * branch
                volatility += arrived * sqrt(variance)
        mass = total(weights)
        score = total(pull) / mass
        state, doubt = state + doubt * score, doubt + doubt * doubt * (total(bend) / mass - score * score)
        out[_MU, t], out[_MU_VARIANCE, t], out[_VOLATILITY, t] = mu_d + state, doubt, total(volatility) / mass
        out[_JUMP_PROB, t], out[_JUMP_SIZE, t] = min(total(jumps) / mass, 1.0), total(sizes) / mass
