"""One chain's sweeps through the blocks: the mean, the jumps, the volatility."""

import math

import numpy as np

from cf_models.components.kernels import jumps, kalman, mixture, outliers
from cf_models.components.kernels.compiled import inner, kernel
from cf_models.components.kernels.dynamics import log_posterior, natural, reflect
from cf_models.components.kernels.elementary import exp, log, total
from cf_models.components.kernels.lanes import WIDTH, load, repeat, sqrt, store, where_less
from cf_models.components.kernels.metropolis import accept, log_normal_priors, propose
from cf_models.components.kernels.records import (
    JUMP_WALK,
    MEAN_WALK,
    REFLECTION,
    VOLATILITY_WALK,
    Chain,
    Problem,
    Tuning,
    Work,
)

SUMS = ("mu", "mu_square", "volatility", "jump_prob", "jump_size", "residual")


@inner
def _refresh_variance(chain: Chain) -> None:
    for row in range(len(chain.variance) // WIDTH):
        store(chain.variance, row, exp(load(chain.volatility.trend, row) + load(chain.volatility.path, row)))


@inner
def _weigh_days(problem: Problem, chain: Chain, weight: np.ndarray) -> None:
    """Each day's precision about the mean, with the size of any jump integrated out."""
    jump_variance = math.exp(2 * chain.jumps.log_sigma[0])
    for row in range(len(weight) // WIDTH):
        size = load(chain.jumps.size, row)
        variance = load(chain.variance, row) + where_less(0.0, size * size, jump_variance, 0.0)
        store(weight, row, load(problem.observed, row) / variance)


@inner
def _set_noise(problem: Problem, chain: Chain, point: np.ndarray, weight: np.ndarray) -> float:
    """Without stochastic volatility the noise's coefficients walk with the mean's point, as they trade against
    sigma_mu. Apply those in `point`, and return their terms of the log posterior."""
    coefficients = chain.volatility.coefficients
    for j in range(len(coefficients)):
        coefficients[j] = point[2 + j]
    kalman.combine(coefficients[0], problem.volatility.direct, coefficients[1:], chain.volatility.trend)
    _refresh_variance(chain)
    _weigh_days(problem, chain, weight)
    logs = repeat(0.0)
    for row in range(len(weight) // WIDTH):
        logs += log(load(weight, row) + (1.0 - load(problem.observed, row)))
    return 0.5 * total(logs) + log_normal_priors(coefficients, problem.volatility.coefficient_priors)


@kernel
def run(
    problem: Problem,
    chain: Chain,
    work: Work,
    tuning: Tuning,
    trace: np.ndarray,
    accepted: np.ndarray,
    sums: np.ndarray,
    every: int,
) -> None:
    """A sweep for each row of `trace`. Counts acceptances, and adds to `sums` on the first of `every` sweeps."""
    streams, rows = chain.streams, len(problem.y) // WIDTH
    for sweep in range(len(trace)):
        for block in (MEAN_WALK, VOLATILITY_WALK):
            if block == MEAN_WALK:
                design, part, step = problem.mean, chain.mean, tuning.mean_step
                _weigh_days(problem, chain, work.weight)
                for row in range(rows):
                    store(work.z, row, load(problem.y, row))
            elif problem.volatility.moves:
                design, part, step = problem.volatility, chain.volatility, tuning.volatility_step
                mixture.linearize(problem, chain, work)
            else:
                break

            with_noise, slot = len(part.point) > 2, np.intp(0)
            current = _set_noise(problem, chain, part.point, work.weight) if with_noise else 0.0
            current += log_posterior(design, part.point, work, slot)
            reflections = tuning.proposals[REFLECTION] if block == VOLATILITY_WALK else 0
            for attempt in range(reflections + tuning.proposals[block]):
                hastings = 0.0
                if attempt < reflections:
                    hastings = reflect(design, part.point, tuning.guide, work, 1 - slot, streams)
                else:
                    propose(part.point, step, work.direction, work.candidate, streams)
                offered = _set_noise(problem, chain, work.candidate, work.weight) if with_noise else 0.0
                offered += log_posterior(design, work.candidate, work, 1 - slot)
                if accept(offered - current + hastings, work.candidate, part.point, streams):
                    current, slot = offered, 1 - slot
                    accepted[REFLECTION if attempt < reflections else block] += 1
            if with_noise:
                _set_noise(problem, chain, part.point, work.weight)
            phi, sigma = natural(design, part.point)
            kalman.draw(design, part, phi, sigma, work, slot, streams)

            if block == VOLATILITY_WALK:
                _refresh_variance(chain)
                break
            for row in range(rows):
                store(chain.residual, row, load(problem.y, row) - load(part.trend, row) - load(part.path, row))
            if problem.jumps.on:
                outliers.reassign(problem, chain, work)
                accepted[JUMP_WALK] += jumps.update(problem, chain, work, tuning.jump_step, tuning.proposals[JUMP_WALK])
        _record(chain, trace[sweep])
        if every and sweep % every == 0:
            _accumulate(chain, sums)


@inner
def _record(chain: Chain, out: np.ndarray) -> None:
    mean, volatility, jump = chain.mean, chain.volatility, chain.jumps
    out[0], out[1], out[2], out[3] = mean.point[0], mean.point[1], volatility.point[0], volatility.point[1]
    position = 4
    for values in (jump.log_sigma, jump.coefficients, mean.coefficients, volatility.coefficients):
        for j in range(len(values)):
            out[position + j] = values[j]
        position += len(values)


@inner
def _accumulate(chain: Chain, sums: np.ndarray) -> None:
    rows = len(chain.variance) // WIDTH
    for row in range(rows):
        mu = chain.mean.coefficients[0] + load(chain.mean.path, row)
        store(sums, row, load(sums, row) + mu)
        store(sums, rows + row, load(sums, rows + row) + mu * mu)
        store(sums, 2 * rows + row, load(sums, 2 * rows + row) + sqrt(load(chain.variance, row)))
        store(sums, 3 * rows + row, load(sums, 3 * rows + row) + load(chain.jumps.posterior, row))
        store(sums, 4 * rows + row, load(sums, 4 * rows + row) + load(chain.jumps.size, row))
        store(sums, 5 * rows + row, load(sums, 5 * rows + row) + load(chain.residual, row))
