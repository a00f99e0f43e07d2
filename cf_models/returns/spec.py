"""Equations 13-16 as a case of the components model: which regressor enters where, and the priors.

r[t]  = mu[t] + J[t] xi[t] + beta_1 news + beta_2 volatility + beta_3 jump + beta_4 shock + exp(h[t] / 2) e[t]
mu[t] = mu_r + phi_mu_r (mu[t-1] - mu_r) + sigma_mu_r u[t]
h[t]  = mu_h_r + phi_h_r (h[t-1] - mu_h_r) + gamma_1 news + gamma_2 log_variance + gamma_3 jump + sigma_h_r v[t]
P(J[t] = 1) = Phi(lambda_1 + lambda_2 n_firms + lambda_3 jump),  xi[t] ~ N(0, sigma_xi_r²)
"""

# ruff: noqa: RUF009 (the priors are frozen, so they can be defaults)

from collections.abc import Mapping
from dataclasses import dataclass, field, fields

import numpy as np
import pandas as pd

from cf_models.components import Covariates, HalfNormal, InverseGamma, Normal, Priors
from cf_models.errors import ModelError

# Each slope's equation, by its name in `Covariates`, and its regressor.
Slopes = Mapping[str, tuple[str, str]]

SLOPES: Slopes = {
    "beta_1": ("mean", "news"),
    "beta_2": ("mean", "volatility"),
    "beta_3": ("mean", "jump"),
    "beta_4": ("mean", "shock"),
    "gamma_1": ("volatility", "news"),
    "gamma_2": ("volatility", "log_variance"),
    "gamma_3": ("volatility", "jump"),
    "lambda_2": ("jump", "n_firms"),
    "lambda_3": ("jump", "jump"),
}
SPLIT_SLOPES: Slopes = {name: place for name, place in SLOPES.items() if name != "beta_2"} | {
    "beta_2_expected": ("mean", "expected_volatility"),
    "beta_2_surprise": ("mean", "surprise_volatility"),
}
# The other parameters, and their names in the sampler.
DYNAMICS = {
    "mu_r": "mu_d",
    "phi_mu_r": "phi_mu",
    "sigma_mu_r": "sigma_mu",
    "mu_h_r": "mu_h",
    "phi_h_r": "phi_h",
    "sigma_h_r": "sigma_h",
    "sigma_xi_r": "sigma_xi",
    "lambda_1": "lambda_1",
}

# One width cannot suit them all: news is a thousandth the size of the other regressors.
_SLOPE_SDS = {
    "beta_1": 10.0,
    **dict.fromkeys(("beta_2", "beta_2_expected", "beta_2_surprise", "beta_3", "beta_4"), 0.1),
    "gamma_1": 100.0,
    "gamma_2": 0.1,
    "gamma_3": 0.5,
    "lambda_2": 0.05,
    "lambda_3": 1.0,
}
_STANDARD = Normal(0.0, 1.0)


@dataclass(frozen=True)
class ReturnPriors(Priors):
    """For daily returns as decimals. The fields have the sampler's names, and `of` takes the return model's."""

    mu_d: Normal = Normal(0.0, 0.01)
    sigma_mu: HalfNormal | InverseGamma = HalfNormal(2e-4)
    mu_h: Normal = Normal(-9.5, 10.0)
    phi_h: Normal = Normal(0.95, 0.1)
    sigma_h: HalfNormal | InverseGamma = HalfNormal(0.3)
    sigma_xi: HalfNormal | InverseGamma = InverseGamma(2.0, 0.025**2)
    jump_intercept: Normal = Normal(-2.0, 0.7)
    slope_sds: Mapping[str, float] = field(default_factory=_SLOPE_SDS.copy)  # of normals about zero

    def __post_init__(self) -> None:
        """Building each prior checks it."""
        self.for_sampler()
        for name in self.slope_sds:
            self.of(name)

    @classmethod
    def paper(cls) -> "ReturnPriors":
        """PST's appendix A.2, with its scales read as standard deviations. It all but fixes sigma_h_r at 0.01."""
        loose = Normal(0.0, 10**0.5)
        return cls(
            mu_d=loose,
            sigma_mu=InverseGamma(2.0, 0.001**2),
            mu_h=loose,
            phi_h=Normal(0.99, 0.01),
            sigma_h=InverseGamma(1e4, 1e4 * 0.01**2),
            jump_intercept=loose,
            slope_sds=dict.fromkeys(_SLOPE_SDS, loose.sd),
        )

    def of(self, parameter: str) -> Normal | HalfNormal | InverseGamma:
        if parameter in self.slope_sds:
            return Normal(0.0, self.slope_sds[parameter])
        return super().of(DYNAMICS[parameter])

    def for_sampler(self) -> Priors:
        """The sampler has one prior for each equation's slopes, so it sees each in units of its own prior."""
        own = {each.name: getattr(self, each.name) for each in fields(Priors)}
        return Priors(**own | dict.fromkeys(("beta", "beta_h", "jump_slope"), _STANDARD))


def covariates_for(regressors: pd.DataFrame, slopes: Slopes, priors: ReturnPriors) -> Covariates:
    """The regressors, scaled for `priors.for_sampler()`."""
    equations: dict[str, dict[str, np.ndarray]] = {"mean": {}, "volatility": {}, "jump": {}}
    for name, (equation, column) in slopes.items():
        values = regressors[column].to_numpy(dtype=float, copy=True)
        if not np.isfinite(values).all():
            raise ModelError(f"{name} cannot be estimated: its regressor, {column}, has gaps.")
        if equation == "volatility":
            # The first day's push stands for every earlier day's, which would magnify one day up to a hundredfold.
            values[0] = values.mean()
        equations[equation][column] = values * priors.slope_sds[name]
    return Covariates(**equations)


def sampler_names(slopes: Slopes) -> dict[str, str]:
    """Every parameter's name in the sampler, by its name here."""
    prefixes = {"mean": "beta_", "volatility": "beta_h_"}
    own = {
        name: prefixes[equation] + column if equation in prefixes else name
        for name, (equation, column) in sorted(slopes.items())
    }
    return own | DYNAMICS
