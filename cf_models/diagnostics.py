"""Posterior summaries and convergence diagnostics."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def summarize(draws: np.ndarray, names: Sequence[str]) -> pd.DataFrame:
    """A row a parameter, from draws of shape (chain, draw, parameter).

    `rhat` is rank-normalized and `ess` is the bulk effective sample size. A parameter that is stuck or
    not finite in any chain scores an infinite R-hat and no effective draws.
    """
    from arviz_stats.base import array_stats

    rows = []
    for index, name in enumerate(names):
        values = np.ascontiguousarray(draws[:, :, index])
        moved = np.isfinite(values).all() and (np.ptp(values, axis=1) > 0).all()
        low, high = np.quantile(values, (0.05, 0.95))
        rhat = float(array_stats.rhat(values, method="rank")) if moved else np.inf
        ess = float(array_stats.ess(values, method="bulk")) if moved else 0.0
        rows.append((name, values.mean(), values.std(ddof=1), low, high, rhat, ess))
    return pd.DataFrame(rows, columns=["parameter", "mean", "sd", "p05", "p95", "rhat", "ess"])
