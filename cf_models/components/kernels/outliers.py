"""Lets an outlier switch between its two explanations: a jump, or a day of high volatility.

Drawn in turn, each explanation locks the other out. Here the day's log-variance is redrawn with the jump
integrated out, from a proposal that has a peak for each.
"""

import math

from cf_models.components.kernels.compiled import inner
from cf_models.components.kernels.dynamics import natural
from cf_models.components.kernels.elementary import exp, normal, uniform
from cf_models.components.kernels.jumps import fill_chances
from cf_models.components.kernels.lanes import WIDTH, any_less, load, store
from cf_models.components.kernels.records import Chain, Problem, Work

_OUTLIER = 16.0  # squared residual over the trend's variance; it must not depend on the path that is redrawn
_LEAST_ROOM = 0.3  # a day's log-variance that its neighbours pin down more tightly has one peak only
_TRIES = 2


@inner
def reassign(problem: Problem, chain: Chain, work: Work) -> None:
    part = chain.volatility
    phi, sigma = natural(problem.volatility, part.point)
    room, days = sigma / math.sqrt(1 + phi * phi), len(part.path)
    if room < _LEAST_ROOM:
        return
    fill_chances(problem.jumps, chain.jumps.coefficients, work.chance)
    jump_variance, margin = math.exp(2 * chain.jumps.log_sigma[0]), work.spare
    for row in range(days // WIDTH):
        residual = load(chain.residual, row) * load(problem.observed, row)
        store(margin, row, residual * residual - _OUTLIER * exp(load(part.trend, row)))
        if not any_less(0.0, load(margin, row)):
            continue
        for day in range(max(row * WIDTH, 1), min((row + 1) * WIDTH, days - 1)):
            if margin[day] <= 0:
                continue
            before = day - WIDTH if day >= WIDTH else days - WIDTH + day - 1
            after = day + WIDTH if day < days - WIDTH else day - (days - WIDTH) + 1
            pull = phi * (part.path[before] + part.path[after] - part.push[day]) + part.push[before]
            expected = part.trend[day] + pull / (1 + phi * phi)
            square, chance = chain.residual[day] * chain.residual[day], work.chance[problem.jumps.group[day]]

            # Newton's steps to the peak that the log-variance would have without a jump.
            peak, curvature = max(expected, math.log(square) - 2), 1.0
            for _ in range(2):
                pressure = 0.5 * square * math.exp(-peak)
                curvature = 1 / (room * room) + pressure
                peak += (pressure - 0.5 - (peak - expected) / (room * room)) / curvature
            width = 1.2 / math.sqrt(curvature)

            value, current = part.trend[day] + part.path[day], 0.0
            for attempt in range(_TRIES + 1):
                h = value
                if attempt:
                    noise = normal(chain.streams)
                    h = expected + room * noise if uniform(chain.streams) < 0.5 else peak + width * noise
                variance = math.exp(h)
                both = variance + jump_variance
                likelihood = (1 - chance) * math.exp(-0.5 * square / variance) / math.sqrt(variance)
                likelihood += chance * math.exp(-0.5 * square / both) / math.sqrt(both)
                from_prior, from_peak = (h - expected) / room, (h - peak) / width
                excess = room / width * math.exp(0.5 * (from_prior * from_prior - from_peak * from_peak))
                offered = likelihood / (1 + excess)
                if not attempt or uniform(chain.streams) * current < offered:
                    value, current, chain.variance[day] = h, offered, variance
            part.path[day] = value - part.trend[day]
