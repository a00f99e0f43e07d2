"""The model, its data and its parameters. For series i on day t, with s the suspension rate and n the firms:

y[t]  = mu[t] + J[t] xi[t] + exp(h[t] / 2) e[t]
mu[t] = mu_d + Phi (mu[t-1] - mu_d) + beta_mu s[t] + u[t],   u[t] ~ N(0, Sigma), across the series
h[t]  = mu_h + phi_h (h[t-1] - mu_h) + J[t] zeta[t] + beta_h1 s[t] + beta_h2 |y[t-1]| + sigma_h v[t]
P(J[t] = 1) = probit(lambda_1 + lambda_2 n[t] + lambda_3 s[t] + lambda_4 J[t-1] + lambda_5 |y[t-1]|)
zeta[t] ~ N(0, sigma_xi_h²),   xi[t] ~ N(rho_j zeta[t], sigma_xi²)

A missing day has no jump, and counts as zero in |y[t-1]|.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cf_models.components.problem import validated
from cf_models.errors import ModelError

# Each series' own parameters, in the order in which they are stored.
OWN = (
    "mu_h", "phi_h", "sigma_h", "beta_h1", "beta_h2", "sigma_xi", "sigma_xi_h", "rho_j",
    "lambda_1", "lambda_2", "lambda_3", "lambda_4", "lambda_5",
)  # fmt: skip
_NEED_SV = {"phi_h", "sigma_h", "beta_h1", "beta_h2", "sigma_xi_h", "rho_j"}
_NEED_JUMPS = set(OWN[OWN.index("sigma_xi") :])
ON_THE_RATE = ("beta_mu", "beta_h1", "lambda_3")
# As in the paper's Table B.1, lagged growth leaves the volatility along with the suspension rate.
_NEED_SUSPENSIONS = {*ON_THE_RATE, "beta_h2"}


@dataclass(frozen=True)
class Model:
    """The parts that are on. The parameters of a part that is off are zero."""

    suspensions: bool = True
    sv: bool = True
    jumps: bool = True

    def has(self, parameter: str) -> bool:
        needs = ((self.sv, _NEED_SV), (self.jumps, _NEED_JUMPS), (self.suspensions, _NEED_SUSPENSIONS))
        return all(is_on or parameter not in names for is_on, names in needs)


@dataclass(frozen=True)
class Panel:
    """Build one with `of`, which checks it."""

    names: tuple[str, ...]
    growth: np.ndarray  # (day, series); NaN is missing
    firms: np.ndarray  # (day, series); zero on a missing day
    rate: np.ndarray  # (day,)

    @classmethod
    def of(cls, growth: pd.DataFrame, firms: ArrayLike, suspension_rate: ArrayLike | None = None) -> "Panel":
        """`growth` has a row for every day and a column for each series."""
        y = np.array(growth, dtype=float, order="C")
        counts = np.array(firms, dtype=float, order="C")
        rate = np.zeros(len(y)) if suspension_rate is None else np.array(suspension_rate, dtype=float)
        if not y.size or np.isinf(y).any():
            raise ModelError("Growth must hold finite numbers, with NaN for missing days, for one series at least.")
        if counts.shape != y.shape or not (np.isfinite(counts) & (counts >= 0))[~np.isnan(y)].all():
            raise ModelError("The number of firms must be given, and not negative, wherever growth is.")
        if rate.shape != (len(y),) or not ((rate >= 0) & (rate <= 1)).all():
            raise ModelError("The suspension rate must lie between 0 and 1 on every day.")
        return cls(tuple(map(str, growth.columns)), y, np.where(np.isnan(y), 0, counts), rate)

    @property
    def lagged_size(self) -> np.ndarray:
        """|y[t-1]|."""
        return np.vstack([np.zeros(len(self.names)), np.abs(np.nan_to_num(self.growth[:-1]))])


def why_unfit(growth: ArrayLike) -> str | None:
    """What keeps one series from being fitted, if anything does."""
    try:
        validated(growth)
    except ModelError as error:
        return str(error)
    return None


@dataclass(frozen=True)
class Parameters:
    """Draws of every parameter. Each array's first axis is the draw."""

    mu_d: np.ndarray  # (draw, series)
    beta_mu: np.ndarray  # (draw, series)
    phi: np.ndarray  # (draw, series, lagged series)
    covariance: np.ndarray  # (draw, series, series)
    own: np.ndarray  # (draw, series, OWN)

    def __len__(self) -> int:
        return len(self.mu_d)

    def take(self, draws: ArrayLike) -> "Parameters":
        return Parameters(*(values[np.asarray(draws)] for values in vars(self).values()))

    def to_frame(self, names: Sequence[str], model: Model) -> pd.DataFrame:
        """A row a draw, and a column for each (scope, parameter) that the model has.

        `phi_mu_<j>` is the weight on series j's last mean, and `corr_mu_<j>` the correlation with its shock.
        """
        sd = np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))
        columns: dict[tuple[str, str], np.ndarray] = {}
        for i, scope in enumerate(names):
            found = {"mu_d": self.mu_d[:, i], "phi_mu": self.phi[:, i, i], "sigma_mu": sd[:, i]}
            found |= {"beta_mu": self.beta_mu[:, i], **dict(zip(OWN, self.own[:, i].T, strict=True))}
            found |= {f"phi_mu_{other}": self.phi[:, i, j] for j, other in enumerate(names) if j != i}
            found |= {f"corr_mu_{names[j]}": self.covariance[:, i, j] / (sd[:, i] * sd[:, j]) for j in range(i)}
            columns |= {(scope, name): values for name, values in found.items() if model.has(name)}
        return pd.DataFrame(columns).rename_axis(columns=["scope", "parameter"])

    @classmethod
    def from_frame(cls, draws: pd.DataFrame, names: Sequence[str]) -> "Parameters":
        """The inverse of `to_frame`."""

        def across(parameter: str) -> np.ndarray:
            return draws.reindex(columns=[(scope, parameter) for scope in names], fill_value=0.0).to_numpy()

        identity, sd = np.eye(len(names)), across("sigma_mu")
        phi = np.stack([across(f"phi_mu_{name}") for name in names], axis=-1) + across("phi_mu")[..., None] * identity
        below = np.stack([across(f"corr_mu_{name}") for name in names], axis=-1)
        covariance = (below + below.mT + identity) * sd[:, :, None] * sd[:, None]
        return cls(across("mu_d"), across("beta_mu"), phi, covariance, np.stack([across(n) for n in OWN], axis=-1))
