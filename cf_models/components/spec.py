"""What to fit, and for how long.

y[t]  = mu[t] + beta'x[t] + J[t] xi[t] + exp((h[t] + gamma'z[t]) / 2) e[t]
mu[t] = mu_d + phi_mu (mu[t-1] - mu_d) + sigma_mu u[t]
h[t]  = mu_h + phi_h (h[t-1] - mu_h) + beta_h'w[t] + sigma_h v[t]
P(J[t] = 1) = Phi(lambda_1 + lambda_2 q1[t] + ...),  xi[t] ~ N(0, sigma_xi²)
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from cf_models.errors import ModelError


@dataclass(frozen=True)
class Model:
    """The parts that are on. Without `mean`, mu is the constant mu_d; without `sv`, h is the constant mu_h."""

    mean: bool = True
    sv: bool = True
    jumps: bool = True


@dataclass(frozen=True)
class Covariates:
    """Named series, each as long as y. They may be NaN where y is, except those in `volatility`."""

    mean: Mapping[str, ArrayLike] = field(default_factory=dict)  # x, with coefficients beta_<name>
    volatility: Mapping[str, ArrayLike] = field(default_factory=dict)  # w, with beta_h_<name>
    scale: Mapping[str, ArrayLike] = field(default_factory=dict)  # z, with gamma_<name>
    jump: Mapping[str, ArrayLike] = field(default_factory=dict)  # q, with lambda_2, lambda_3, ...


@dataclass(frozen=True)
class Sampling:
    """Sweeps are counted for each chain. Sampling goes on until both targets are met, or the cap is."""

    seed: int = 1
    chains: int = 4
    warmup: int | None = None  # 500 by default, or 10 when continuing
    min_sweeps: int = 1000
    max_sweeps: int = 100_000
    target_rhat: float = 1.01
    target_ess: float = 400
    threads: int | None = None  # all cores by default; the draws do not depend on it
    path_draws: int = 0  # joint draws of the daily paths to keep, in `ComponentsFit.paths`

    def __post_init__(self) -> None:
        sweeps = min(self.min_sweeps, self.max_sweeps)
        if self.chains < 2 or sweeps < 8 or min(self.warmup or 0, self.seed, self.threads or 0, self.path_draws) < 0:
            raise ModelError("Sampling needs two chains and eight sweeps at least, and no negative number.")
        if self.path_draws > self.chains * sweeps:
            raise ModelError(f"{self.chains} chains of {sweeps} sweeps cannot give {self.path_draws} path draws.")


def parameter_names(model: Model, covariates: Covariates) -> list[str]:
    names = ["mu_d", *(["phi_mu", "sigma_mu"] if model.mean else []), "mu_h"]
    names += ["phi_h", "sigma_h"] if model.sv else []
    if model.jumps:
        names += ["sigma_xi", *(f"lambda_{i + 1}" for i in range(1 + len(covariates.jump)))]
    names += [f"beta_{name}" for name in covariates.mean]
    names += [f"beta_h_{name}" for name in covariates.volatility]
    return names + [f"gamma_{name}" for name in covariates.scale]
