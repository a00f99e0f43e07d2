"""Price-dividend ratios and risk premia under Duffie-Epstein preferences (section 1). Time is in quarters.

A dividend due in tau quarters is worth exp(P1 + P2 X + P3 Y) times today's. The paper's equation for P1 has P3
where P3 squared belongs. All three equations have closed forms, so only the sum over maturities is numerical.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PANELS = 40
# After this many of the slowest factor's mean lives, prices decay at their long-run rate to rounding error.
_MEAN_LIVES = 36


@dataclass(frozen=True)
class Economy:
    """The parameters of equations 1-6. The defaults for Y give the base model."""

    beta: float
    gamma: float
    mu_c: float
    sigma_c: float
    kappa_x: float
    sigma_x: float
    mu_d: float
    phi: float
    sigma_d: float
    kappa_y: float = 1.0
    sigma_y: float = 0.0
    rho: float = 0.0

    @classmethod
    def from_estimates(cls, estimates: Mapping[str, float], beta: float, gamma: float) -> "Economy":
        """As in the paper, kappa is minus the log of the persistence, and the other estimates carry over."""
        given = dict(estimates)
        kappas = {f"kappa_{f}": -np.log(given.pop(f"delta_{f}")) for f in "xy" if f"delta_{f}" in estimates}
        return cls(beta=beta, gamma=gamma, **given, **kappas)

    @property
    def b(self) -> float:
        """How the log of marginal utility moves with X."""
        return (1 - self.gamma) / (self.kappa_x + self.beta)

    @property
    def covariance(self) -> float:
        return self.rho * self.sigma_x * self.sigma_y


@dataclass(frozen=True)
class Valuation:
    """By state. Where dividends outgrow discounting, the ratio is infinite and the premium is its limit."""

    price_dividend: np.ndarray
    risk_premium: np.ndarray


def loadings(economy: Economy, tau: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """P1, P2 and P3 at each maturity."""
    e, (far_x, far_y) = economy, _far_loadings(economy)

    def decayed(rate: float) -> np.ndarray:
        return -np.expm1(-rate * tau) / rate

    def product(first: float, second: float) -> np.ndarray:
        """The integral of (1 - exp(-first s)) (1 - exp(-second s))."""
        return tau - decayed(first) - decayed(second) + decayed(first + second)

    p1 = (
        _drift(e) * tau
        + e.b * (e.sigma_x**2 * far_x * (tau - decayed(e.kappa_x)) + e.covariance * far_y * (tau - decayed(e.kappa_y)))
        + 0.5 * (e.sigma_x * far_x) ** 2 * product(e.kappa_x, e.kappa_x)
        + 0.5 * (e.sigma_y * far_y) ** 2 * product(e.kappa_y, e.kappa_y)
        + e.covariance * far_x * far_y * product(e.kappa_x, e.kappa_y)
    )
    return p1, (e.phi - 1) * decayed(e.kappa_x), decayed(e.kappa_y)


def long_run_discount(economy: Economy) -> float:
    """The rate at which the value of distant dividends falls with maturity. Prices are finite if it is positive."""
    e, (far_x, far_y) = economy, _far_loadings(economy)
    variance = (e.sigma_x * far_x) ** 2 + (e.sigma_y * far_y) ** 2 + 2 * e.covariance * far_x * far_y
    return float(_premium(e, far_x, far_y) - _drift(e) - 0.5 * variance)


def value(economy: Economy, x: np.ndarray, y: np.ndarray) -> Valuation:
    """Equations 10 and 12 at each pair of states."""
    discount = long_run_discount(economy)
    if discount <= 0:
        return Valuation(np.full(len(x), np.inf), np.full(len(x), _premium(economy, *_far_loadings(economy))))
    last = _MEAN_LIVES / min(economy.kappa_x, economy.kappa_y, 1.0)
    edges = np.r_[0, np.geomspace(0.05, last, _PANELS)]
    half = np.diff(edges)[:, None] / 2
    tau = np.r_[(edges[:-1, None] + half * (1 + _NODES)).ravel(), last]
    weights = np.r_[(half * _WEIGHTS).ravel(), 1 / discount]
    p1, p2, p3 = loadings(economy, tau)
    strips = weights * np.exp(p1 + np.outer(x, p2) + np.outer(y, p3))
    ratio = strips.sum(axis=1)
    return Valuation(ratio, strips @ _premium(economy, p2, p3) / ratio)


def _drift(e: Economy) -> float:
    return e.mu_d - e.beta - e.mu_c + e.gamma * e.sigma_c**2


def _far_loadings(e: Economy) -> tuple[float, float]:
    return (e.phi - 1) / e.kappa_x, 1 / e.kappa_y


def _premium(e: Economy, on_x: np.ndarray | float, on_y: np.ndarray | float) -> np.ndarray | float:
    return -e.b * (on_x * e.sigma_x**2 + on_y * e.covariance)
