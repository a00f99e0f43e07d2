"""Simulated series from the components model."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cf_models.components.spec import Covariates

# Published posterior means for 1973-2016. For simulation and comparison only: no fit reads them.
PST_TABLE_1 = {
    "mu_d": 0.084,
    "phi_mu": 0.998,
    "sigma_mu": 0.002,
    "mu_h": -3.385,
    "phi_h": 0.963,
    "sigma_h": 0.205,
    "sigma_xi": 1.437,
    "lambda_1": -1.589,
    "lambda_2": -0.025,
}


def simulate_components(
    parameters: Mapping[str, float], days: int, rng: np.random.Generator, covariates: Covariates | None = None
) -> pd.DataFrame:
    """Columns y, mu, h, jump and jump_size. A part whose parameters are not given is off."""
    covariates = covariates or Covariates()

    def effect(prefix: str, series: Mapping[str, ArrayLike]) -> np.ndarray:
        return sum((parameters[prefix + name] * np.asarray(x) for name, x in series.items()), np.zeros(days))

    def autoregression(part: str, push: np.ndarray) -> np.ndarray:
        phi, sigma = parameters.get(f"phi_{part}", 0.0), parameters.get(f"sigma_{part}", 0.0)
        shocks = sigma * rng.standard_normal(days)
        path = push + shocks
        path[0] = push[0] / (1 - phi) + shocks[0] / np.sqrt(1 - phi**2)
        for t in range(1, days):
            path[t] += phi * path[t - 1]
        return path

    mu = parameters["mu_d"] + autoregression("mu", np.zeros(days))
    h = parameters["mu_h"] + autoregression("h", effect("beta_h_", covariates.volatility))
    noise = np.exp((h + effect("gamma_", covariates.scale)) / 2) * rng.standard_normal(days)
    jump, size = np.zeros(days, dtype=bool), np.zeros(days)
    if "sigma_xi" in parameters:
        slopes = {str(i + 2): x for i, x in enumerate(covariates.jump.values())}
        jump = rng.standard_normal(days) < parameters["lambda_1"] + effect("lambda_", slopes)
        size = jump * rng.normal(0, parameters["sigma_xi"], days)
    y = mu + effect("beta_", covariates.mean) + size + noise
    return pd.DataFrame({"y": y, "mu": mu, "h": h, "jump": jump, "jump_size": size})
