"""The jump block. Sizes are integrated out of the indicators, and indicators out of the probit."""

import math

import numpy as np

from cf_models.components.kernels.compiled import inner
from cf_models.components.kernels.elementary import LOG_2, exp, log, normal, normal_cdf, total, uniform
from cf_models.components.kernels.kalman import combine
from cf_models.components.kernels.lanes import (
    WIDTH,
    any_less,
    gather,
    load,
    repeat,
    split_exponent,
    sqrt,
    store,
    uniforms,
    where_less,
)
from cf_models.components.kernels.metropolis import accept, log_normal_priors, log_scale_prior, propose
from cf_models.components.kernels.records import INVERSE_GAMMA, Chain, JumpDesign, Problem, Work

_SIGMA_STEPS = 8


@inner
def fill_chances(design: JumpDesign, coefficients: np.ndarray, chance: np.ndarray) -> None:
    """The probit, once for each distinct combination of covariates."""
    combine(coefficients[0], design.levels, coefficients[1:], chance)
    for row in range(len(chance) // WIDTH):
        store(chance, row, normal_cdf(load(chance, row)))


@inner
def _log_posterior(design: JumpDesign, coefficients: np.ndarray, calm: np.ndarray, chance: np.ndarray) -> float:
    fill_chances(design, coefficients, chance)
    product, exponents = repeat(1.0), repeat(0.0)
    for row in range(len(calm) // WIDTH):
        share = load(calm, row)
        product *= share + gather(chance, design.group, row) * (1.0 - 2.0 * share)
        if row % 8 == 7:
            product, exponent = split_exponent(product)
            exponents += exponent
    return total(log(product) + exponents * LOG_2) + log_normal_priors(coefficients, design.coefficient_priors)


@inner
def update(problem: Problem, chain: Chain, work: Work, step: np.ndarray, proposals: int) -> int:
    """Redraw lambda, the jumps and sigma_xi. Returns the number of proposals accepted."""
    design, jumps, streams = problem.jumps, chain.jumps, chain.streams
    jump_variance, rows = math.exp(2 * jumps.log_sigma[0]), len(problem.y) // WIDTH
    calm = work.spare  # each day's probability of no jump, were the prior odds even
    for row in range(rows):
        variance, residual = load(chain.variance, row), load(chain.residual, row)
        inverse = 1.0 / (variance * (variance + jump_variance))
        odds = variance * sqrt(inverse) * exp(0.5 * jump_variance * residual * residual * inverse)
        store(calm, row, where_less(0.0, load(problem.observed, row), 1.0 / (1.0 + odds), 0.5))

    current, accepted = _log_posterior(design, jumps.coefficients, calm, work.chance), 0
    for _ in range(proposals):
        propose(jumps.coefficients, step, work.direction, work.candidate, streams)
        offered = _log_posterior(design, work.candidate[: len(step)], calm, work.chance)
        if accept(offered - current, work.candidate, jumps.coefficients, streams):
            current, accepted = offered, accepted + 1

    fill_chances(design, jumps.coefficients, work.chance)
    count = squares = 0.0
    for row in range(rows):
        chance, share = gather(work.chance, design.group, row), load(calm, row)
        jump = chance * (1.0 - share)
        posterior = load(problem.observed, row) * jump / (jump + (1.0 - chance) * share)
        luck = uniforms(streams)
        store(jumps.posterior, row, posterior)
        store(jumps.size, row, where_less(luck, posterior, 1.0, 0.0))
        if any_less(luck, posterior):
            for day in range(row * WIDTH, (row + 1) * WIDTH):
                if jumps.size[day]:
                    part = jump_variance / (jump_variance + chain.variance[day])
                    size = part * chain.residual[day] + math.sqrt(part * chain.variance[day]) * normal(streams)
                    jumps.size[day] = size
                    count, squares = count + 1, squares + size * size
    jumps.log_sigma[0] = _draw_log_sigma(jumps.log_sigma[0], count, squares, design.sigma_prior, streams)
    return accepted


@inner
def _draw_log_sigma(value: float, count: float, squares: float, prior: np.ndarray, streams: np.ndarray) -> float:
    """Metropolis steps given the sizes, which serve either family of prior."""
    reach = 2.5 / math.sqrt(count + (2 * prior[2] if prior[0] == INVERSE_GAMMA else 1.0))
    current = -math.inf
    for attempt in range(_SIGMA_STEPS + 1):
        candidate = value + reach * (2 * uniform(streams) - 1) if attempt else value
        offered = log_scale_prior(candidate, prior) - count * candidate - 0.5 * squares * math.exp(-2 * candidate)
        if math.log(uniform(streams)) < offered - current:
            value, current = candidate, offered
    return value
