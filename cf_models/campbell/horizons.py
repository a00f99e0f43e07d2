"""What a VAR implies for long-horizon returns (Campbell's Figures 1 and 2)."""

import numpy as np
import pandas as pd
from scipy.linalg import solve_discrete_lyapunov

from cf_models.campbell.var import Var, companion, largest_root
from cf_models.errors import ModelError


def implied_horizons(var: Var, longest: int = 240) -> pd.DataFrame:
    """months, variance_ratio, r2_var and r2_past_returns, for each horizon up to `longest`."""
    if largest_root(var) >= 1:
        raise ModelError("The estimated VAR is not stationary, so it implies no variance ratios.")
    transition = companion(var.slopes)
    shocks = np.pad(var.covariance, (0, len(transition) - len(var.names)))
    variance = solve_discrete_lyapunov(transition, shocks)
    forecasts = [transition[0]]  # of the return 1, 2, ... periods on, from today's state
    for _ in range(2 * longest - 2):
        forecasts.append(forecasts[-1] @ transition)
    autocovariances = np.array(forecasts) @ variance[:, 0]
    # Each further period adds its own variance, and twice its covariance with those before it.
    summed_variance = np.cumsum(variance[0, 0] + 2 * np.r_[0, np.cumsum(autocovariances)])
    months = np.arange(1, longest + 1)
    ratios = summed_variance / (variance[0, 0] * np.arange(1, 2 * longest + 1))
    summed = np.cumsum(forecasts[:longest], axis=0)
    return pd.DataFrame(
        {
            "months": months,
            "variance_ratio": ratios[:longest],
            "r2_var": np.einsum("ki,ij,kj->k", summed, variance, summed) / summed_variance[:longest],
            "r2_past_returns": (ratios[2 * months - 1] / ratios[:longest] - 1) ** 2,
        }
    )
