"""Simulated series from the industry model."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import solve_discrete_lyapunov

from cf_models.industry.spec import Panel, Parameters


@dataclass(frozen=True)
class Day:
    """Each array is by draw and series."""

    growth: np.ndarray
    mu: np.ndarray
    h: np.ndarray
    jump: np.ndarray


def simulate_days(
    parameters: Parameters,
    firms: np.ndarray,
    rate: np.ndarray,
    rng: np.random.Generator,
) -> Iterator[Day]:
    """Run every draw forward from its stationary mean. `firms` is by day and series, and zero on a missing day."""
    p, shape = parameters, parameters.mu_d.shape
    mu_h, phi_h, sigma_h, beta_h1, beta_h2, sigma_xi, sigma_xi_h, rho, l1, l2, l3, l4, l5 = np.moveaxis(p.own, -1, 0)
    stationary = np.array([solve_discrete_lyapunov(*pair) for pair in zip(p.phi, p.covariance, strict=True)])
    first_root, root = _root(stationary), _root(p.covariance)
    mean, lag, jump = np.zeros((3, *shape))
    log_variance = sigma_h / np.sqrt(1 - phi_h**2) * rng.standard_normal(shape)
    for t, share in enumerate(rate):
        seen = firms[t] > 0
        to_mean, to_jump, to_h, jump_in_h, jump_in_y, to_y = rng.standard_normal((6, *shape))
        mean = np.matvec(p.phi, mean) + p.beta_mu * share + np.matvec(root if t else first_root, to_mean)
        index = l1 + l2 * firms[t] + l3 * share + l4 * jump + l5 * lag
        jump = (to_jump < index) & (sigma_xi > 0) & seen
        shock = sigma_h * to_h + jump * sigma_xi_h * jump_in_h
        log_variance = phi_h * log_variance + beta_h1 * share + beta_h2 * lag + shock
        size = jump * (rho * sigma_xi_h * jump_in_h + sigma_xi * jump_in_y)
        growth = p.mu_d + mean + size + np.exp((mu_h + log_variance) / 2) * to_y
        lag = np.abs(growth) * seen
        yield Day(np.where(seen, growth, np.nan), p.mu_d + mean, mu_h + log_variance, jump)


def simulate_panel(
    parameters: Parameters, names: list[str], firms: np.ndarray, rate: np.ndarray, rng: np.random.Generator
) -> tuple[Panel, Day]:
    """A panel from the first draw, missing where `firms` is zero, and its hidden paths by day and series."""
    days = list(simulate_days(parameters.take([0]), firms, rate, rng))
    truth = Day(**{name: np.concatenate([getattr(day, name) for day in days]) for name in vars(days[0])})
    return Panel.of(pd.DataFrame(truth.growth, columns=names), firms, rate), truth


def _root(covariances: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(covariances)
    return vectors * np.sqrt(np.maximum(values, 0))[:, None]
