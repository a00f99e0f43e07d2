"""How often the short-memory model would show as much long memory as the data do (GMR's appendix E).

A replication depends only on the fit, the seed and its number, so a range of them can be cut in any way.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from cf_models.long_memory import ESTIMATORS
from cf_models.present_value.fit import Fit, Search, confirmed_models
from cf_models.present_value.likelihood import covariance_matrix

_RATIO = ("both", "likelihood_ratio")


def simulate(fit: Fit, seed: int, replications: range) -> np.ndarray:
    """replications × years × (dividend growth, price-dividend ratio). The first year is the data's own."""
    years = len(fit.observed)
    root = np.linalg.cholesky(covariance_matrix(fit.theta, fit.rho, fit.truncation, years))
    first = solve_triangular(root[:2, :2], fit.observed[0] - fit.means, lower=True)
    samples = [
        root @ np.r_[first, np.random.default_rng([seed, run]).standard_normal(2 * years - 2)] for run in replications
    ]
    return np.reshape(samples, (-1, years, 2)) + fit.means


def likelihood_ratio(fits: Mapping[str, Fit]) -> float:
    return 2 * (fits["arfima"].log_likelihood - fits["ar1"].log_likelihood)


def replicate_ratios(null: Fit, search: Search, seed: int, replications: range) -> np.ndarray:
    """Each sample gets the search that the data got: a lazier one would make the data look unusual."""
    samples = simulate(null, seed, replications)
    return np.array([likelihood_ratio(confirmed_models(sample, search)) for sample in samples])


def replicate_orders(null: Fit, bandwidth: int, seed: int, replications: range) -> dict[tuple[str, str], np.ndarray]:
    """The estimated orders, by series and estimator."""
    growth, ratio = simulate(null, seed, replications).transpose(2, 0, 1)
    samples = {
        "dividend_growth": growth[:, 1:],
        "price_dividend": ratio[:, 1:],
        "return": null.kappa + null.rho * ratio[:, 1:] - ratio[:, :-1] + growth[:, 1:],
    }
    return {
        (series, name): estimator(simulated, bandwidth)[0]
        for series, simulated in samples.items()
        for name, estimator in ESTIMATORS.items()
    }


def summarize(
    ratio: float, ratios: np.ndarray, orders: pd.DataFrame, replicated: Mapping[tuple[str, str], np.ndarray]
) -> pd.DataFrame:
    """One-sided tests: towards a low order for growth and returns, and a high one for the price-dividend ratio."""
    rows = [_summary(*_RATIO, ratio, ratios, upper=True)]
    for series, name, order in zip(orders.series, orders.estimator, orders.estimate, strict=True):
        rows.append(_summary(series, name, order, replicated[series, name], upper=series == "price_dividend"))
    return pd.DataFrame(rows)


def draws_table(ratios: np.ndarray, replicated: Mapping[tuple[str, str], np.ndarray]) -> pd.DataFrame:
    """The values that `summarize` condenses, a row each."""
    return pd.concat(
        pd.DataFrame({"series": series, "statistic": name, "replication": range(1, len(draws) + 1), "value": draws})
        for (series, name), draws in {_RATIO: ratios, **replicated}.items()
    )


def _summary(series: str, statistic: str, in_data: float, draws: np.ndarray, upper: bool) -> dict[str, object]:
    as_extreme = np.sum(draws >= in_data if upper else draws <= in_data)
    p10, p50, p90 = np.quantile(draws, (0.1, 0.5, 0.9))
    return {
        "series": series,
        "statistic": statistic,
        "in_data": in_data,
        "p_value": (as_extreme + 1) / (len(draws) + 1),
        "p10": p10,
        "p50": p50,
        "p90": p90,
        "replications": len(draws),
    }
