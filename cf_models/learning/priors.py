"""Priors for a record that starts on a few months of data, and their mass on the learner's grids."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erf, gammaincc, ndtr

from cf_models.components.priors import HalfNormal, InverseGamma, Normal, Priors

_YEAR = 252  # trading days
_LEAST_MASS = 1e-30  # so that enough data can overrule any prior


@dataclass(frozen=True)
class HalfLife:
    """On a persistence: its half-life in years is log-normal."""

    median: float
    log_sd: float


@dataclass(frozen=True)
class Range:
    """On the size of shocks: the stationary standard deviation that they give is log-normal."""

    median: float
    log_sd: float


@dataclass(frozen=True)
class Dynamics:
    """The priors of an AR(1) that covariates push."""

    level: Normal
    persistence: Normal | HalfLife
    shocks: HalfNormal | InverseGamma | Range

    def mass(self, phi: np.ndarray, stationary_sd: np.ndarray) -> np.ndarray:
        """Of each (phi, stationary_sd): that of the values nearest to it."""
        phi_edges, sd_edges = 1 - _edges(1 - phi[::-1])[::-1].clip(1e-9, 2), _edges(stationary_sd)
        match self.persistence:
            case Normal(mean, sd):
                below = ndtr((phi_edges - mean) / sd)
            case HalfLife(median, log_sd):
                half_lives = np.log(0.5) / np.log(phi_edges.clip(1e-9)) / _YEAR
                below = ndtr(np.log(half_lives / median) / log_sd)
        sigma_edges = np.sqrt(1 - phi[:, None] ** 2) * sd_edges
        match self.shocks:
            case Range(median, log_sd):
                smaller = ndtr(np.log(sd_edges / median) / log_sd)
            case HalfNormal(scale):
                smaller = erf(sigma_edges / scale / np.sqrt(2))
            case InverseGamma(shape, scale):
                smaller = gammaincc(shape, scale / sigma_edges**2)
        return np.maximum(np.diff(below)[:, None] * np.diff(smaller), _LEAST_MASS)


def _edges(rising: np.ndarray) -> np.ndarray:
    return np.r_[1e-12, np.sqrt(rising[1:] * rising[:-1]), 1e12]


@dataclass(frozen=True)
class LearningPriors:
    """The mean is slow and can travel, as PST find over 44 years: their Table 1 gives 1.4 years and 3.2 points."""

    mean: Dynamics = Dynamics(Normal(0.07, 0.03), HalfLife(1.4, 0.6), Range(0.032, 0.35))
    log_variance: Dynamics = Dynamics(Normal(-5.0, 2.0), Normal(0.5, 1.0), HalfNormal(1.0))
    jump_size: InverseGamma = InverseGamma(2.0, 4.0)
    jump_intercept: Normal = Normal(-1.5, 1.0)
    plain_noise: InverseGamma = InverseGamma(2.0, 0.02)  # in a model with neither jumps nor changing volatility

    @classmethod
    def paper(cls) -> "LearningPriors":
        """With PST's priors on the persistence and the shocks of both processes."""
        own, theirs = cls(), Priors.paper()
        return cls(
            Dynamics(own.mean.level, theirs.phi_mu, theirs.sigma_mu),
            Dynamics(own.log_variance.level, theirs.phi_h, theirs.sigma_h),
        )
