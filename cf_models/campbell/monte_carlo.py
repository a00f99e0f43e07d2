"""How often a VAR(1) finds predictable returns where there are none (Campbell's Table 3).

A replication depends only on the VAR, the seed and its number, so a range of them can be cut in any way.
"""

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from cf_models.campbell.var import Var
from cf_models.jit import cached_njit

# Few enough for a batch to stay in the cache.
_BATCH = 25


def null_designs(var: Var) -> dict[str, np.ndarray]:
    """Slopes under which returns cannot be forecast. The second design needs the dividend-price ratio."""
    estimated = var.slopes.copy()
    estimated[0] = 0
    if "dividend_price" not in var.names:
        return {"estimated": estimated}
    unit_root, ratio = estimated.copy(), var.names.index("dividend_price")
    unit_root[:, ratio] = np.eye(len(var.names))[ratio]
    return {"estimated": estimated, "unit_root": unit_root}


def replicate(var: Var, rho: float, seed: int, replications: range) -> pd.DataFrame:
    """design, replication and the columns of `null_statistics`. The designs share their shocks."""
    root = np.linalg.cholesky(var.covariance)
    start = (var.x[0] - var.x.mean(axis=0))[:-1]
    parts = []
    for first in range(0, len(replications), _BATCH):
        runs = replications[first : first + _BATCH]
        shocks = np.array([np.random.default_rng([seed, run]).standard_normal(var.y.shape) for run in runs]) @ root.T
        for design, slopes in null_designs(var).items():
            paths = _paths(slopes, start, shocks)
            found = null_statistics(paths[:, 1:], paths[:, :-1], rho)
            parts.append(pd.DataFrame({"design": design, "replication": runs, **found}))
    return pd.concat(parts).sort_values(["design", "replication"], ignore_index=True)


def summarize(var: Var, rho: float, runs: pd.DataFrame) -> pd.DataFrame:
    """design, statistic, in_data and empirical_p_value: the share of runs further from the null than the data."""
    wald, share, t_stat = (values[0] for values in null_statistics(var.y[None], var.x[None, :, :-1], rho).values())
    rows = []
    for design, of in runs.groupby("design"):
        rows += [
            (design, "joint_p_value", chdtrc(len(var.names), wald), np.mean(of.wald > wald), len(of)),
            (design, "cash_flow_share", share, np.mean(of.share < share), len(of)),
            (design, "unit_share_p_value", chdtrc(1, t_stat**2), np.mean(of.t_stat.abs() > abs(t_stat)), len(of)),
        ]
    return pd.DataFrame(rows, columns=["design", "statistic", "in_data", "empirical_p_value", "replications"])


def null_statistics(y: np.ndarray, lagged: np.ndarray, rho: float) -> dict[str, np.ndarray]:
    """The return equation's `wald` statistic, the cash-flow `share`, and the `t_stat` of a share of one.

    Both arrays are samples × periods × variables. This is `decompose` for one lag, with its derivatives written out.
    """
    periods, size = y.shape[1:]
    y, x = y - y.mean(axis=1, keepdims=True), lagged - lagged.mean(axis=1, keepdims=True)
    weights = x @ np.linalg.inv(x.mT @ x)
    slopes = y.mT @ weights
    shocks = y - x @ slopes.mT
    covariance = shocks.mT @ shocks / periods
    unexpected, variance = shocks[..., :1], covariance[:, :1, :1]
    influence = weights * unexpected
    wald = slopes[:, :1] @ np.linalg.solve(influence.mT @ influence, slopes[:, :1].mT)

    discounted = np.linalg.inv(np.eye(size) - rho * slopes)
    cash = discounted[:, :1].mT
    share = cash.mT @ covariance @ cash / variance
    cash_news = shocks @ cash
    through_slopes = 2 * rho * cash_news * (weights @ (discounted @ covariance @ cash))
    through_covariance = (cash_news**2 - share * unexpected**2) / periods
    error = np.linalg.norm(through_slopes + through_covariance, axis=1, keepdims=True) / variance
    return {"wald": wald.ravel(), "share": share.ravel(), "t_stat": ((share - 1) / error).ravel()}


@cached_njit()
def _paths(slopes: np.ndarray, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    runs, periods, size = shocks.shape
    paths = np.empty((runs, periods + 1, size))
    for run in range(runs):
        for i in range(size):
            paths[run, 0, i] = start[i]
        for t in range(periods):
            for i in range(size):
                value = shocks[run, t, i]
                for j in range(size):
                    value += slopes[i, j] * paths[run, t, j]
                paths[run, t + 1, i] = value
    return paths
