"""Priors of the components model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cf_models.errors import ModelError


def _require_positive(prior: object, *numbers: float) -> None:
    if not all(0 < number < np.inf for number in numbers):
        raise ModelError(f"{prior} is no prior: a mean must be finite, and a spread or shape positive and finite.")


@dataclass(frozen=True)
class Normal:
    """On a persistence, it is cut to (-1, 1)."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        _require_positive(self, self.sd, 1 + abs(self.mean))


@dataclass(frozen=True)
class HalfNormal:
    """On a standard deviation."""

    scale: float

    def __post_init__(self) -> None:
        _require_positive(self, self.scale)


@dataclass(frozen=True)
class InverseGamma:
    """On a variance: the density is proportional to v^(-shape-1) exp(-scale/v)."""

    shape: float
    scale: float

    def __post_init__(self) -> None:
        _require_positive(self, self.shape, self.scale)


_LOOSE = Normal(0.0, 10**0.5)
_PERSISTENT = Normal(0.99, 0.001**0.5)


@dataclass(frozen=True)
class Priors:
    """The defaults suit year-on-year log growth. For any other series, start from `scaled_to`."""

    mu_d: Normal = _LOOSE
    phi_mu: Normal = _PERSISTENT
    sigma_mu: HalfNormal | InverseGamma = HalfNormal(0.01)
    mu_h: Normal = _LOOSE
    phi_h: Normal = Normal(0.5, 1.0)
    sigma_h: HalfNormal | InverseGamma = HalfNormal(1.0)
    sigma_xi: HalfNormal | InverseGamma = InverseGamma(2.0, 4.0)
    jump_intercept: Normal = _LOOSE  # lambda_1
    jump_slope: Normal = _LOOSE  # lambda_2 and on
    beta: Normal = _LOOSE
    beta_h: Normal = _LOOSE
    gamma: Normal = _LOOSE

    def __post_init__(self) -> None:
        for name, prior in vars(self).items():
            kinds = (HalfNormal, InverseGamma) if name.startswith("sigma") else (Normal,)
            if not isinstance(prior, kinds):
                raise ModelError(f"The prior of {name} must be {' or '.join(kind.__name__ for kind in kinds)}.")

    @classmethod
    def paper(cls) -> "Priors":
        """PST's appendix A.2, with its scales read as standard deviations.

        Its shape of 1e10 all but fixes sigma_h. Its scale is read so that the value is Table 1's, about 0.2.
        """
        return cls(sigma_mu=InverseGamma(2.0, 0.01**2), phi_h=_PERSISTENT, sigma_h=InverseGamma(1e4, 1e4 * 0.2**2))

    @classmethod
    def scaled_to(cls, y: ArrayLike) -> "Priors":
        """The defaults, moved to the series' level and spread, so that a change of units changes nothing else."""
        centre, spread = centre_and_spread(np.asarray(y, dtype=float))
        return cls(
            mu_d=Normal(centre, 15 * spread),
            sigma_mu=HalfNormal(0.05 * spread),
            mu_h=Normal(2 * float(np.log(spread)), _LOOSE.sd),
            sigma_xi=InverseGamma(2.0, (10 * spread) ** 2),
            beta=Normal(0.0, 15 * spread),
        )

    def of(self, parameter: str) -> Normal | HalfNormal | InverseGamma:
        """The prior of a parameter, by its name in a fit."""
        if parameter == "lambda_1":
            return self.jump_intercept
        families = {"lambda": self.jump_slope, "beta_h": self.beta_h, "beta": self.beta, "gamma": self.gamma}
        for family, prior in families.items():
            if parameter.startswith(f"{family}_"):
                return prior
        own: Normal | HalfNormal | InverseGamma = getattr(self, parameter)
        return own

    def sample(self, parameter: str, size: int, rng: np.random.Generator) -> np.ndarray:
        match self.of(parameter):
            case HalfNormal(scale):
                return np.abs(rng.normal(0, scale, size))
            case InverseGamma(shape, scale):
                return np.sqrt(scale / rng.gamma(shape, size=size))
            case Normal(mean, sd):
                edge = 1 if parameter.startswith("phi") else np.inf
                return _truncated_normal(mean, sd, edge, rng.random(size))


def _truncated_normal(mean: float, sd: float, edge: float, shares: np.ndarray) -> np.ndarray:
    """Its quantiles within ±edge. scipy.stats has them too, and takes a second to import."""
    from scipy.special import log_ndtr, ndtri_exp

    if mean < 0:  # only the lower tail keeps its digits
        return -_truncated_normal(-mean, sd, edge, 1 - shares)
    low, high = log_ndtr([(-edge - mean) / sd, (edge - mean) / sd])
    return mean + sd * ndtri_exp(np.logaddexp(low + np.log1p(-shares), high + np.log(shares)))


def centre_and_spread(y: np.ndarray) -> tuple[float, float]:
    """The median, and a standard deviation that outliers and ties at the median do not move."""
    observed = y[np.isfinite(y)]
    centre = float(np.median(observed)) if len(observed) else 0.0
    distances = np.abs(observed - centre)
    distances = distances[distances > 0]
    return centre, float(1.4826 * np.median(distances)) if len(distances) else 1.0
