"""Variance shares and persistence, with GMM delta-method errors (Campbell's section 3.1)."""

from typing import Literal

import numpy as np
import pandas as pd

from cf_models.campbell.var import Var, companion, largest_root
from cf_models.errors import ModelError

# Where news about real rates starts its sum: as printed in equation 3.8, or from this period, as the identity needs.
RateNews = Literal["printed", "exact"] | None

_STEP = 1e-20


def decompose(var: Var, rho: float, rate_news: RateNews = None) -> pd.DataFrame:
    """statistic, estimate, std_error. With `rate_news`, the VAR's second variable is the real interest rate."""
    _require_finite_sums(var, rho)
    slopes, covariance, periods = var.slopes, var.covariance, len(var.y)
    # How far each period moves each slope and covariance. Its outer product is the GMM covariance of the two.
    influence = np.column_stack(
        [
            np.einsum("ti,jt->tij", var.shocks, var.weights[:-1]).reshape(periods, -1),
            (np.einsum("ti,tj->tij", var.shocks, var.shocks) - covariance).reshape(periods, -1) / periods,
        ]
    )
    # A complex step in each parameter gives derivatives that are exact to rounding.
    stepped = np.r_[slopes.ravel(), covariance.ravel()] + 1j * _STEP * np.eye(influence.shape[1])
    found = _statistics(
        stepped[:, : slopes.size].reshape(-1, *slopes.shape),
        stepped[:, slopes.size :].reshape(-1, *covariance.shape),
        rho,
        rate_news,
    )
    rows = [(name, at[0].real, float(np.linalg.norm(influence @ (at.imag / _STEP)))) for name, at in found.items()]
    rows += [("r2", var.r2(0), np.nan), ("joint_p_value", var.joint_p_value(0), np.nan), ("n_obs", periods, np.nan)]
    return pd.DataFrame(rows, columns=["statistic", "estimate", "std_error"])


def news(var: Var, rho: float) -> pd.DataFrame:
    """Each period's unexpected return, which is its cash-flow news less its news about future returns."""
    _require_finite_sums(var, rho)
    unexpected, returns = var.shocks[:, 0], var.shocks @ _revisions(var.slopes, rho)[0]
    return pd.DataFrame(
        {
            "date": var.dates,
            "unexpected_return": unexpected,
            "cash_flow_news": unexpected + returns,
            "return_news": returns,
        }
    )


def _require_finite_sums(var: Var, rho: float) -> None:
    if rho * largest_root(var) >= 1:
        raise ModelError("The estimated VAR is explosive, so news about the future has no finite sum.")


def _revisions(slopes: np.ndarray, rho: float) -> np.ndarray:
    """Row i: how the shocks revise the discounted sum of variable i's future values."""
    size, width = slopes.shape[-2:]
    return np.linalg.inv(np.eye(width) - rho * companion(slopes))[..., :size, :size] - np.eye(size)


def _statistics(slopes: np.ndarray, covariance: np.ndarray, rho: float, rate_news: RateNews) -> dict[str, np.ndarray]:
    size = slopes.shape[-2]
    revisions, unit = _revisions(slopes, rho), np.eye(size)

    def share(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return np.einsum("ni,nij,nj->n", first, covariance, second) / covariance[:, 0, 0]

    def persistence(variable: int, relative_to: int) -> np.ndarray:
        future, next_period = revisions[:, variable], slopes[:, relative_to, :size]
        return np.sqrt(share(future, future) / share(next_period, next_period))

    returns = revisions[:, 0]
    cash = unit[0] + returns
    of_rates = {}
    if rate_news:
        rates = revisions[:, 1] + (rate_news == "exact") * unit[1]
        cash = cash + rates
        of_rates = {
            "rate_share": share(rates, rates),
            "cash_flow_rate_share": -2 * share(cash, rates),
            "rate_return_share": 2 * share(rates, returns),
            "rate_persistence": persistence(1, 1),
            # Campbell's Table 4 divides by the shock to the expected excess return, unlike his definition.
            "rate_persistence_as_tabled": persistence(1, 0),
        }
    return {
        "cash_flow_share": share(cash, cash),
        "return_share": share(returns, returns),
        "covariance_share": -2 * share(cash, returns),
        "correlation": share(cash, returns) / np.sqrt(share(cash, cash) * share(returns, returns)),
        "persistence": persistence(0, 0),
        **of_rates,
    }
