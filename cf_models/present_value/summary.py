"""A fit's parameters under the papers' names, with standard errors from the likelihood's curvature."""

import numpy as np
import pandas as pd
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from cf_models.present_value.fit import LOWER, SCALES, UPPER, Fit
from cf_models.present_value.identification import identified_covariances
from cf_models.present_value.likelihood import log_likelihood

_MEAN_SCALES = (0.01, 0.2)
# Along a direction with less curvature than this, in units of SCALES, the data say next to nothing.
_FLAT = 1e-3


def named_parameters(theta: np.ndarray, means: np.ndarray, kappa: float, rho: float) -> dict[str, float]:
    sigma_mu = float(np.linalg.norm(theta[4:7]))
    named = {
        "delta_0": kappa + means[0] - (1 - rho) * means[1],
        "gamma_0": means[0],
        "delta_1": theta[0],
        "gamma_1": theta[1],
        "sigma_mu": sigma_mu,
        "sigma_g": abs(theta[2]),
        "sigma_d": abs(theta[3]),
        "corr_mu_g": np.sign(theta[2]) * theta[4] / sigma_mu,
        "corr_mu_d": np.sign(theta[3]) * theta[5] / sigma_mu,
    }
    return named | dict(zip(("order_mu", "order_g"), theta[7:], strict=False))


def parameter_table(fit: Fit, years: pd.DataFrame) -> pd.DataFrame:
    """parameter, estimate, std_error. `years` are those that were fitted, the conditioning year first."""
    named = named_parameters(fit.theta, fit.means, fit.kappa, fit.rho)
    expected = fit.expectations()[:-1]

    def r2(name: str) -> float:
        actual = years[name].to_numpy()[1:]
        return 1 - np.var(actual - expected[name].to_numpy()) / np.var(actual)

    orders = named.get("order_mu", 0.0), named.get("order_g", 0.0)
    statistics = {
        "r2_returns": r2("return"),
        "r2_dividends": r2("dividend_growth"),
        "log_likelihood": fit.log_likelihood,
        "rho": fit.rho,
        "identified_covariances": identified_covariances((fit.theta[0], fit.theta[1]), orders, fit.rho, fit.truncation),
        "starts_at_best": fit.starts_at_best,
        "n_obs": len(years) - 1,
    }
    errors = pd.Series(_standard_errors(fit), list(named))
    # A correlation changes sign where its shock's size passes through zero, which the curvature at the peak cannot see.
    for correlation, size in (("corr_mu_g", "sigma_g"), ("corr_mu_d", "sigma_d")):
        if not named[size] > 2 * errors[size]:
            errors[correlation] = np.nan
    table = pd.DataFrame({"estimate": pd.Series(named | statistics)}).assign(std_error=errors)
    return table.reset_index(names="parameter")


def _standard_errors(fit: Fit) -> np.ndarray:
    """NaN for a parameter at a bound, or one that moves along a direction in which the likelihood is flat."""
    size = len(fit.theta)
    inside = np.minimum(fit.theta - LOWER[:size], UPPER[:size] - fit.theta) > 1e-3
    directions = np.diag(np.r_[SCALES[:size], _MEAN_SCALES])[np.r_[inside, True, True]]

    def moved(step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        point = np.r_[fit.theta, fit.means] + step @ directions
        return point[:size], point[size:]

    def parameters(step: np.ndarray) -> np.ndarray:
        return np.array(list(named_parameters(*moved(step), fit.kappa, fit.rho).values()))

    origin = np.zeros(len(directions))
    hessian = approx_hess3(
        origin, lambda step: log_likelihood(*moved(step), fit.observed, fit.rho, fit.truncation), 1e-3
    )
    jacobian = approx_fprime(origin, parameters, 1e-7)
    if not np.isfinite(hessian).all():
        return np.full(len(jacobian), np.nan)
    curvature, axes = np.linalg.eigh(-hessian)
    loadings, firm = jacobian @ axes, curvature > _FLAT
    errors = np.sqrt((loadings[:, firm] ** 2 / curvature[firm]).sum(axis=1))
    return np.where(np.linalg.norm(loadings[:, ~firm], axis=1) < 0.01 * errors, errors, np.nan)
