"""Given its persistent mean, a series is a hidden Markov chain on the grid's points and the jump indicator.

Both jump sizes integrate out exactly: the one in volatility widens the day's shock to h, and the one in growth is
normal given that shock.
"""

import math

import numpy as np

from cf_models.components.kernels.compiled import kernel
from cf_models.components.kernels.elementary import exp, log, normal_cdf, total
from cf_models.components.kernels.lanes import WIDTH, load, repeat, sqrt, store
from cf_models.industry.grid import Grid
from cf_models.industry.spec import OWN, Panel

# The rows of a series. The first is NaN on a missing day.
VALUE, FIRMS, RATE, LAGGED = range(4)
# The rows of `daily`: exp(h - g), the chance of a jump after a calm day and after a jump, and the log likelihood.
SCALE, CHANCE, CHANCE_AFTER_JUMP, LOG_SCORE, _OFFSET, DAILY_ROWS = range(6)
MU_H, PHI_H, BETA_H1, BETA_H2, LAMBDA_1 = map(OWN.index, ("mu_h", "phi_h", "beta_h1", "beta_h2", "lambda_1"))
_SMALL_JUMP = 0.1  # a squared residual, as a share of the variance of jumps
_SMALL_ERROR = 3e-3


def series_rows(panel: Panel, series: int) -> np.ndarray:
    """One series, padded with zeros to whole blocks of days."""
    rows = [panel.growth[:, series], panel.firms[:, series], panel.rate, panel.lagged_size[:, series]]
    return np.pad(rows, ((0, 0), (0, -len(panel.rate) % WIDTH)))


@kernel
def apply_covariates(own: np.ndarray, series: np.ndarray, daily: np.ndarray) -> None:
    """Fill the rows of `daily` that do not depend on the hidden chain."""
    phi, beta_1, beta_2, push = own[PHI_H], own[BETA_H1], own[BETA_H2], 0.0
    for t in range(series.shape[1]):
        daily[SCALE, t] = push = phi * push + (beta_1 * series[RATE, t] + beta_2 * series[LAGGED, t])
    for block in range(series.shape[1] // WIDTH):
        store(daily[SCALE], block, exp(own[MU_H] + load(daily[SCALE], block)))
        index = own[LAMBDA_1] + own[LAMBDA_1 + 1] * load(series[FIRMS], block)
        index += own[LAMBDA_1 + 2] * load(series[RATE], block) + own[LAMBDA_1 + 4] * load(series[LAGGED], block)
        for lagged_jump in range(2):
            store(daily[CHANCE + lagged_jump], block, normal_cdf(index + own[LAMBDA_1 + 3] * lagged_jump))


@kernel
def forward(grid: Grid, series: np.ndarray, daily: np.ndarray, filtered: np.ndarray, origins: np.ndarray) -> None:
    """Fill the log scores, and `filtered` (day + 1, [calm, jump], point) up to a factor a day.

    VALUE is growth less its persistent mean. `origins` is working space, shaped as one day of `filtered`.
    """
    count, moves, whole_variance = len(grid.points), grid.moves, grid.whole_variance
    blocks, phi, top = count // WIDTH, grid.own[PHI_H], grid.powers[1, count - 1]
    linked = (whole_variance / grid.jump_variance - 1) ** 2 / whole_variance if whole_variance else 0.0
    for block in range(blocks):
        store(filtered, block, load(grid.start, block))
        store(filtered, blocks + block, 0.0)
    inverse = 1.0
    for t in range(len(filtered) - 1):
        before, now, residual, scale = 2 * blocks * t, 2 * blocks * (t + 1), series[VALUE, t], daily[SCALE, t]
        is_seen, square, root = not math.isnan(residual), residual * residual, 1 / math.sqrt(scale)
        can_jump, offset = is_seen and whole_variance > 0, 0.0
        if not can_jump:
            daily[CHANCE, t] = daily[CHANCE_AFTER_JUMP, t] = 0.0
            # An outlier could underflow at every point, so the top point's exponent is taken out.
            offset = 0.5 * square * (root * top) ** 2 if is_seen else 0.0
        chance, after = daily[CHANCE, t], daily[CHANCE_AFTER_JUMP, t]
        for block in range(blocks):
            calm, jump = load(filtered, before + block), load(filtered, before + blocks + block)
            store(origins, block, calm * (1 - chance) + jump * (1 - after))
            store(origins, blocks + block, calm * chance + jump * after)

        # On most days a jump is unlikely and could only be small. Its link to h, the dear part, is then the usual one.
        is_quiet = grid.is_rough and square < _SMALL_JUMP * whole_variance
        is_quiet = is_quiet and linked * chance * chance * scale < _SMALL_ERROR**2
        mass = repeat(1e-300)
        for block in range(blocks):
            calm = jump = repeat(0.0)
            first, stop = np.uint64(grid.bands[block, 0]), np.uint64(grid.bands[block, 1])
            for k in range(first, stop):
                row = 2 * (block * count + np.intp(k))
                calm += origins[0, k] * load(grid.quiet_moves, row)
                jump += origins[1, k] * load(grid.quiet_moves, row + 1)
            variance = scale * load(grid.powers, block)
            if is_seen:
                sharpness = root * load(grid.powers, blocks + block)
                calm *= sharpness * exp(offset - 0.5 * square * sharpness * sharpness)
            if is_quiet:
                precision = 1.0 / (variance + grid.jump_variance)
                small = 0.5 * square * precision
                jump *= sqrt(precision) * (1.0 - small * (1.0 - 0.5 * small))
            elif can_jump:
                jump, precision = repeat(0.0), 1.0 / (variance + grid.jump_variance)
                ahead = residual - grid.loading * load(grid.points, block)
                for k in range(first, stop):
                    gap = ahead + grid.loading * phi * grid.points[k]
                    move = origins[1, k] * load(moves, 2 * (block * count + np.intp(k)) + 1)
                    jump += move * exp(-0.5 * precision * gap * gap)
                jump *= sqrt(precision)
            store(filtered, now + block, calm * inverse)
            store(filtered, now + blocks + block, jump * inverse)
            mass += (calm + jump) * inverse
        daily[LOG_SCORE, t], daily[_OFFSET, t] = total(mass), offset
        inverse = 1 / daily[LOG_SCORE, t]
    for block in range(series.shape[1] // WIDTH):
        store(daily[LOG_SCORE], block, log(load(daily[LOG_SCORE], block)) - load(daily[_OFFSET], block))


@kernel
def backward(
    grid: Grid,
    series: np.ndarray,
    daily: np.ndarray,
    filtered: np.ndarray,
    luck: np.ndarray,
    running: np.ndarray,
    out: np.ndarray,
) -> None:
    """Draw a history, from a uniform for each day of `filtered`.

    The rows of `out` get the passing shock's variance, the jump indicator, and the jump's mean given h.
    """
    count, days, phi = len(grid.points), len(filtered) - 1, grid.own[PHI_H]
    to = branch = 0
    for t in range(days, -1, -1):
        first, stop, from_calm, from_jump, block, lane = 0, count, 1.0, 1.0, to // WIDTH, to % WIDTH
        if t < days:
            first, stop = grid.bands[block, 0], grid.bands[block, 1]
            from_calm, from_jump = daily[CHANCE, t], daily[CHANCE_AFTER_JUMP, t]
            if not branch:
                from_calm, from_jump = 1 - from_calm, 1 - from_jump
            out[0, t], out[1, t] = daily[SCALE, t] * grid.powers[0, to], branch
        mass = 0.0
        for k in range(np.uint64(first), np.uint64(stop)):
            weight = from_calm * filtered[t, 0, k] + from_jump * filtered[t, 1, k]
            if t < days:
                weight *= grid.moves[block, k, branch, lane]
                if branch:
                    gap = series[VALUE, t] - grid.loading * (grid.points[to] - phi * grid.points[k])
                    weight *= math.exp(-min(0.5 * gap * gap / (out[0, t] + grid.jump_variance), 600.0))
            mass += weight
            running[k] = mass
        mark, origin = luck[t] * mass, first
        for k in range(np.uint64(first), np.uint64(max(stop - 1, first))):
            origin += running[k] <= mark
        if t < days:
            out[2, t] = branch * grid.loading * (grid.points[to] - phi * grid.points[origin])
        # Where the mark fell within its point's share is a fresh uniform.
        floor = running[origin - 1] if origin > first else 0.0
        calm, jump = from_calm * filtered[t, 0, origin], from_jump * filtered[t, 1, origin]
        to, branch = origin, int((mark - floor) * (calm + jump) < (running[origin] - floor) * jump)
