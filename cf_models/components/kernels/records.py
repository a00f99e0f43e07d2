"""The arrays that kernels share. Every daily array is in lane order and padded with missing days."""

from typing import NamedTuple

import numpy as np

HALF_NORMAL, INVERSE_GAMMA = 0.0, 1.0


class Design(NamedTuple):
    """The regression and priors of an AR(1) path seen through noise.

    z[t] = b[0] + b[1:]'direct[t] + s[t] + noise,   s[t+1] = phi s[t] + b[1:]'push[t] + sigma e[t]
    """

    direct: np.ndarray  # (covariate, day), and a last row of zeros
    push: np.ndarray  # the same
    first_push: np.ndarray  # (covariate,): s[0] has the mean b[1:]'first_push / (1 - phi)
    coefficient_priors: np.ndarray  # (coefficient, [mean, sd])
    phi_prior: np.ndarray  # mean, sd
    sigma_prior: np.ndarray  # kind, scale, shape
    moves: bool  # if not, s is zero


class JumpDesign(NamedTuple):
    group: np.ndarray  # each day's column of `levels`
    levels: np.ndarray  # (covariate, distinct combination)
    coefficient_priors: np.ndarray
    sigma_prior: np.ndarray
    on: bool


class Mixture(NamedTuple):
    thresholds: np.ndarray
    means: np.ndarray
    precisions: np.ndarray


class Problem(NamedTuple):
    y: np.ndarray  # less its median, and zero where missing
    observed: np.ndarray  # one or zero
    floor: float  # added to squared shocks, whose log must be finite
    mean: Design
    volatility: Design
    jumps: JumpDesign
    mixture: Mixture


class Autoregression(NamedTuple):
    point: np.ndarray  # atanh phi, log sigma; for the mean under constant volatility, then the variance's coefficients
    coefficients: np.ndarray
    path: np.ndarray  # s
    trend: np.ndarray  # b[0] + b[1:]'direct
    push: np.ndarray  # b[1:]'push


class Jumps(NamedTuple):
    coefficients: np.ndarray  # lambda
    log_sigma: np.ndarray  # of one element
    size: np.ndarray  # zero on a day without a jump
    posterior: np.ndarray  # each day's probability of one, given the rest


class Chain(NamedTuple):
    mean: Autoregression
    volatility: Autoregression
    jumps: Jumps
    variance: np.ndarray  # of the passing shock
    residual: np.ndarray  # jump plus shock
    streams: np.ndarray


class Filtering(NamedTuple):
    """Scratch space of the Kalman pass. Two slots keep the accepted proposal's results while another is tried."""

    errors: np.ndarray  # (column, a chunk of rows)
    gains: np.ndarray  # (2, a chunk of rows)
    states: np.ndarray  # (column, lane)
    products: np.ndarray  # (column, column, lane)
    gram: np.ndarray  # (slot, column, column)
    knot_means: np.ndarray  # (slot, knot, [predicted, updated], column)
    knot_moments: np.ndarray  # (slot, knot, [predicted variance, updated variance, carry, noise])
    knots: np.ndarray


class Work(NamedTuple):
    z: np.ndarray
    weight: np.ndarray  # the precision of z's noise, and zero on a missing day
    spare: np.ndarray
    chance: np.ndarray  # of a jump, for each group
    candidate: np.ndarray
    direction: np.ndarray
    filtering: Filtering


class Tuning(NamedTuple):
    """A step is the Cholesky factor that shapes a block's random walk."""

    mean_step: np.ndarray
    volatility_step: np.ndarray
    jump_step: np.ndarray
    guide: np.ndarray  # the volatility point's posterior mean, above its Cholesky factor
    proposals: np.ndarray  # a sweep, of each kind below


MEAN_WALK, VOLATILITY_WALK, JUMP_WALK, REFLECTION = range(4)
