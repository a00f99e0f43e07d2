"""Sequential filtering of one series: each day's components given the days up to it, and none after.

The log-variance and the jumps are summed over on the grid. The mean is then a mixture of normals, which is merged
into one at the end of each day. Nothing is random.
"""

import math

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtr, ndtri

from cf_models.components.kernels.compiled import kernel
from cf_models.components.kernels.elementary import exp, total
from cf_models.components.kernels.lanes import WIDTH, any_less, load, repeat, sqrt, store
from cf_models.errors import ModelError
from cf_models.industry.kernels.grid import (
    BETA_H1,
    BETA_H2,
    LAMBDA_1,
    MU_H,
    PHI_H,
    Grid,
    fill_chances,
    jump_law,
    lay_points,
)
from cf_models.industry.spec import Panel, Parameters

_Z95 = float(ndtri(0.95))
_NEGLIGIBLE = 1e-14
_GROWTH, _RATE, _SCALE, _CHANCE, _CHANCE_AFTER_JUMP = range(5)
_MU, _MU_VARIANCE, _VOLATILITY, _JUMP_PROB, _JUMP_SIZE = range(5)


def filter_series(panel: Panel, draws: Parameters) -> pd.DataFrame:
    """A row a day, with the columns of `ComponentsFit.components`: the equal mixture of a filter for each draw."""
    if len(panel.names) != 1 or not len(draws):
        raise ModelError("Filtering takes one series, and one draw of its parameters at least.")
    y, grid = panel.growth[:, 0], Grid.sized()
    results = np.empty((len(draws), 5, len(y)))
    means = np.column_stack([draws.mu_d, draws.beta_mu, draws.phi[:, 0], draws.covariance[:, 0]])
    for own, mean, out in zip(np.ascontiguousarray(draws.own[:, 0]), means, results, strict=True):
        count = lay_points(own, grid)
        fill_chances(own, grid, count)
        width = count + -count % WIDTH
        moves, chances = grid.moves[: 2 * count * width].reshape(2, count, width), np.zeros((2, 2, width))
        chances[0, 0] = grid.start[:width]
        law = (own[PHI_H], *jump_law(own)[:2])
        _filter(grid.points, moves, law, tuple(mean), _daily(panel, own), *chances, out)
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


def _daily(panel: Panel, own: np.ndarray) -> np.ndarray:
    """Growth, the rate, exp(h - g), and the chance of a jump after a calm day and after a jump."""
    lagged, (first, per_firm, per_rate, after_jump, per_lag) = panel.lagged_size[:, 0], own[LAMBDA_1:]
    level = own[MU_H] + lfilter([1], [1, -own[PHI_H]], own[BETA_H1] * panel.rate + own[BETA_H2] * lagged)
    index = first + per_firm * panel.firms[:, 0] + per_rate * panel.rate + per_lag * lagged
    return np.array([panel.growth[:, 0], panel.rate, np.exp(level), ndtr(index), ndtr(index + after_jump)])


@kernel
def _filter(
    points: np.ndarray,
    moves: np.ndarray,
    law: tuple[float, float, float],
    mean: tuple[float, float, float, float],
    daily: np.ndarray,
    chances: np.ndarray,
    origins: np.ndarray,
    out: np.ndarray,
) -> None:
    (mu_d, beta, phi, shock_variance), (phi_h, loading, jump_variance) = mean, law
    count, blocks = moves.shape[1], moves.shape[2] // WIDTH
    state, doubt, mass = 0.0, shock_variance / (1 - phi * phi), 1.0
    for t in range(out.shape[1]):
        state, doubt = phi * state + beta * daily[_RATE, t], phi * phi * doubt + shock_variance
        is_seen = not math.isnan(daily[_GROWTH, t])
        error = daily[_GROWTH, t] - mu_d - state if is_seen else 0.0
        can_jump = is_seen and jump_variance > 0
        chance, after = can_jump * daily[_CHANCE, t], can_jump * daily[_CHANCE_AFTER_JUMP, t]
        for block in range(blocks):
            calm, jump = load(chances, block) / mass, load(chances, blocks + block) / mass
            store(origins, block, calm * (1 - chance) + jump * (1 - after))
            store(origins, blocks + block, calm * chance + jump * after)

        # `pull` and `bend` are the likelihood's first two derivatives with respect to the mean.
        weights = pull = bend = volatility = jumps = sizes = repeat(0.0)
        for block in range(blocks):
            variance = daily[_SCALE, t] * exp(load(points, block))
            for branch in range(2):
                precision = (1.0 if is_seen else 0.0) / (variance + doubt + branch * jump_variance)
                height, arrived = sqrt(precision) if is_seen else repeat(1.0), repeat(0.0)
                for k in range(count):
                    move = load(moves, (branch * count + k) * blocks + block)
                    if not any_less(_NEGLIGIBLE, move):
                        continue
                    expected = branch * loading * (load(points, block) - phi_h * points[k])
                    slope = (error - expected) * precision
                    weight = origins[branch, k] * move * height * exp(-0.5 * slope * (error - expected))
                    arrived += weight
                    pull += weight * slope
                    bend += weight * (slope * slope - precision)
                    sizes += weight * (expected + branch * jump_variance * slope)
                store(chances, branch * blocks + block, arrived)
                weights += arrived
                jumps += arrived * branch
                volatility += arrived * sqrt(variance)
        mass = total(weights)
        score = total(pull) / mass
        state, doubt = state + doubt * score, doubt + doubt * doubt * (total(bend) / mass - score * score)
        out[_MU, t], out[_MU_VARIANCE, t], out[_VOLATILITY, t] = mu_d + state, doubt, total(volatility) / mass
        out[_JUMP_PROB, t], out[_JUMP_SIZE, t] = min(total(jumps) / mass, 1.0), total(sizes) / mass
