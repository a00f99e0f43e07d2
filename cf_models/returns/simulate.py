"""Simulated dividend components, and returns from equations 13-16."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from cf_models.components import PST_TABLE_1, Covariates, simulate_components

# Published posterior means for 1973-2016, in natural units. For simulation and comparison only: no fit reads them.
# The table's 0.541 thousandths for the jumps is read as a variance: see docs/returns.md.
PST_TABLE_5 = {
    "beta_1": 1.336,
    "beta_2": 0.00144,
    "beta_3": 0.00034,
    "beta_4": -0.00023,
    "gamma_1": -17.916,
    "gamma_2": 0.0005,
    "gamma_3": -0.109,
    "lambda_2": -0.010,
    "lambda_3": -0.611,
    "mu_r": 0.00022,
    "phi_mu_r": 0.989,
    "sigma_mu_r": 0.000182,
    "mu_h_r": -9.554,
    "phi_h_r": 0.990,
    "sigma_h_r": 0.009999,
    "sigma_xi_r": 0.000541**0.5,
    "lambda_1": -1.206,
}


def simulate_dividends(days: int, rng: np.random.Generator) -> pd.DataFrame:
    """Growth from PST's Table 1, with about 25 firms a day, and its true components as regressors."""
    n_firms = 1.0 + rng.negative_binomial(2, 1 / 13, days)
    true = simulate_components(PST_TABLE_1, days, rng, Covariates(jump={"n": n_firms}))
    return pd.DataFrame(
        {
            "growth": true.y,
            "news": true.mu.diff().fillna(0),
            "volatility": np.exp(true.h / 2),
            "log_variance": true.h,
            "jump": true.jump_size,
            "shock": true.y - true.mu - true.jump_size,
            "n_firms": n_firms,
        }
    )


def simulate_returns(parameters: Mapping[str, float], regressors: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    p, x, days = parameters, regressors, len(regressors)

    def autoregression(part: str, push: np.ndarray) -> np.ndarray:
        phi, shocks = p[f"phi_{part}"], p[f"sigma_{part}"] * rng.standard_normal(days)
        first = push.mean() / (1 - phi) + shocks[0] / np.sqrt(1 - phi**2)
        return lfilter([1], [1, -phi], np.r_[first, (push + shocks)[1:]])

    push = p["gamma_1"] * x.news + p["gamma_2"] * x.log_variance + p["gamma_3"] * x.jump
    mu = p["mu_r"] + autoregression("mu_r", np.zeros(days))
    h = p["mu_h_r"] + autoregression("h_r", push.to_numpy())
    jumps = rng.standard_normal(days) < p["lambda_1"] + p["lambda_2"] * x.n_firms + p["lambda_3"] * x.jump
    effect = p["beta_1"] * x.news + p["beta_2"] * x.volatility + p["beta_3"] * x.jump + p["beta_4"] * x.shock
    noise = np.exp(h / 2) * rng.standard_normal(days)
    return np.asarray(mu + effect + jumps * rng.normal(0, p["sigma_xi_r"], days) + noise)
