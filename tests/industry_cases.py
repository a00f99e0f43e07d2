"""Small simulated cases of the industry model."""

import numpy as np
import pandas as pd

from cf_models.industry import Parameters
from cf_models.industry.simulate import simulate_panel

TRUTH = {
    "mu_d": 0.06, "phi_mu": 0.98, "sigma_mu": 0.005, "beta_mu": -0.02,
    "mu_h": -5.5, "phi_h": 0.6, "sigma_h": 0.7, "beta_h1": 3.0, "beta_h2": 0.1,
    "sigma_xi": 1.5, "sigma_xi_h": 0.6, "rho_j": 0.1,
    "lambda_1": -1.4, "lambda_2": -0.05, "lambda_3": 3.0, "lambda_4": 0.2, "lambda_5": 0.0,
}  # fmt: skip


def parameters(names=("a",), **changes):
    draw = {(name, parameter): [value] for name in names for parameter, value in (TRUTH | changes).items()}
    return Parameters.from_frame(pd.DataFrame(draw), names)


def simulated(days, names=("a",), seen=0.85, suspending=0.15, seed=1, **changes):
    """A panel and its hidden paths. `seen` is the share of days observed, for all series or for each."""
    rng = np.random.default_rng(seed)
    firms = rng.integers(1, 9, (days, len(names))) * (rng.random((days, len(names))) < seen)
    rate = rng.uniform(0, 0.6, days) * (rng.random(days) < suspending)
    return simulate_panel(parameters(names, **changes), list(names), firms, rate, rng)
