"""Priors of the industry model. They suit year-on-year log growth."""

from dataclasses import dataclass

import numpy as np

from cf_models.components import HalfNormal, InverseGamma, Normal
from cf_models.errors import ModelError
from cf_models.industry.spec import OWN, Model, Parameters

BOUNDED = ("phi_h", "rho_j")  # their normals are cut to (-1, 1)


@dataclass(frozen=True)
class Wishart:
    """On the covariance of K shocks, with K degrees of freedom and mean scale² I. For one, it is a half-normal."""

    scale: float


@dataclass(frozen=True)
class InverseWishart:
    """With K + 3 degrees of freedom and mean scale² I."""

    scale: float


@dataclass(frozen=True)
class Priors:
    mu_d: Normal = Normal(0.05, 0.1)
    beta_mu: Normal = Normal(0.0, 0.05)
    phi_mu: Normal = Normal(0.98, 0.005)  # the diagonal of Phi, which is cut to stationary matrices
    spillover: float = 0.01  # the standard deviation of the sum of the rest of a row of Phi
    covariance: Wishart | InverseWishart = Wishart(0.005)
    mu_h: Normal = Normal(-5.0, 2.0)
    phi_h: Normal = Normal(0.5, 1.0)
    sigma_h: HalfNormal | InverseGamma = HalfNormal(1.0)
    beta_h1: Normal = Normal(0.0, 5.0)
    beta_h2: Normal = Normal(0.0, 1.0)
    sigma_xi: HalfNormal | InverseGamma = InverseGamma(2.0, 4.0)
    sigma_xi_h: HalfNormal | InverseGamma = HalfNormal(1.0)
    rho_j: Normal = Normal(0.0, 0.1)
    lambda_1: Normal = Normal(-1.5, 1.0)
    lambda_2: Normal = Normal(0.0, 0.25)
    lambda_3: Normal = Normal(0.0, 5.0)
    lambda_4: Normal = Normal(0.0, 0.5)
    lambda_5: Normal = Normal(0.0, 0.5)

    @classmethod
    def default(cls, series: int) -> "Priors":
        """With no spillovers to add to its persistence, a lone series has the baseline model's priors on its mean."""
        return cls() if series > 1 else cls(phi_mu=Normal(0.99, 0.001**0.5), covariance=Wishart(0.01))

    @classmethod
    def paper(cls, series: int) -> "Priors":
        """The families and centres of COVID section 3.2. It prints no spreads: these are read from its Table 1."""
        return cls(
            phi_mu=Normal(0.98, 0.0005) if series > 1 else Normal(0.98, 0.001**0.5),
            covariance=InverseWishart(0.005),
            phi_h=Normal(0.98, 0.01),
            sigma_h=InverseGamma(2.0, 0.25),
            sigma_xi=InverseGamma(1000.0, 999 * 3.0**2),
            sigma_xi_h=InverseGamma(5.0, 2.0),
        )

    def of_phi(self, series: int) -> tuple[np.ndarray, np.ndarray]:
        """The mean and standard deviation of each entry."""
        identity = np.eye(series)
        off_diagonal = self.spillover / np.sqrt(max(series - 1, 1))
        return self.phi_mu.mean * identity, np.where(identity, self.phi_mu.sd, off_diagonal)

    def sample(self, series: int, model: Model, size: int, rng: np.random.Generator) -> Parameters:
        def draw(name: str) -> np.ndarray:
            return _draw(getattr(self, name), name in BOUNDED, (size, series), rng) * model.has(name)

        is_inverse = isinstance(self.covariance, InverseWishart)
        shocks = rng.standard_normal((size, series, series + 3 * is_inverse))
        unit = 2 * np.linalg.inv(shocks @ shocks.mT) if is_inverse else shocks @ shocks.mT / series
        phi, own = self._stationary_phi(series, size, rng), np.stack([draw(name) for name in OWN], axis=-1)
        return Parameters(draw("mu_d"), draw("beta_mu"), phi, self.covariance.scale**2 * unit, own)

    def _stationary_phi(self, series: int, size: int, rng: np.random.Generator) -> np.ndarray:
        kept = np.empty((0, series, series))
        for _ in range(200):
            drawn = rng.normal(*self.of_phi(series), (size + 10, series, series))
            kept = np.concatenate([kept, drawn[np.abs(np.linalg.eigvals(drawn)).max(axis=1) < 1]])
            if len(kept) >= size:
                return kept[:size]
        raise ModelError("The prior on phi_mu gives almost no stationary mean. Lower its centre or its spillover.")


def _draw(
    prior: Normal | HalfNormal | InverseGamma, is_bounded: bool, shape: tuple[int, int], rng: np.random.Generator
) -> np.ndarray:
    from scipy.special import ndtr, ndtri

    match prior:
        case HalfNormal(scale):
            return np.abs(rng.normal(0, scale, shape))
        case InverseGamma(degrees, scale):
            return np.sqrt(scale / rng.gamma(degrees, size=shape))
        case Normal(mean, sd):
            low, high = ndtr((np.array([-1, 1]) - mean) / sd) if is_bounded else (0, 1)
            return mean + sd * ndtri(rng.uniform(low, high, shape))
