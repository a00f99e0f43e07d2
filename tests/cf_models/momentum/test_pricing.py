from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cf_models.momentum.pricing import Economy, loadings, long_run_discount, value

# Impatient, so that 100 quarters hold nearly all the value, and risky, so that every term of P1 matters.
TWO_FACTOR = Economy(0.08, 4, 0.006, 0.01, 0.25, 0.008, 0.01, 4.0, 0.03, kappa_y=0.5, sigma_y=0.04, rho=0.6)
BASE = replace(TWO_FACTOR, sigma_y=0.0, rho=0.0)
X, Y = 0.01, -0.03


def at(economy, x, y):
    return value(economy, np.atleast_1d(x), np.atleast_1d(y))


def solved(e, maturities, power=2):
    """The paper's differential equations, with P3 to the given power in the variance of Y."""

    def slopes(_, p):
        variances = p[1] * e.sigma_x**2 * (p[1] + 2 * e.b) + p[2] ** power * e.sigma_y**2
        drift = e.mu_d - e.beta - e.mu_c + e.gamma * e.sigma_c**2
        covariance = p[2] * (e.b + p[1]) * e.sigma_x * e.sigma_y * e.rho
        return drift + variances / 2 + covariance, e.phi - 1 - e.kappa_x * p[1], 1 - e.kappa_y * p[2]

    return solve_ivp(slopes, (0, maturities[-1]), [0, 0, 0], t_eval=maturities, rtol=1e-10, atol=1e-12).y


def price_by_equations(economy, power):
    maturities = np.linspace(0, 400, 40_001)
    return np.trapezoid(np.exp([1, X, Y] @ solved(economy, maturities, power)), maturities)


def monte_carlo(e, pairs=10_000, step=0.1, horizon=100):
    """Dividends discounted by exp(integral of f_J) f_C along simulated paths, which uses neither equation 4 nor 8."""
    rng = np.random.default_rng(7)
    b = (1 - e.gamma) / (e.kappa_x + e.beta)
    a = (1 - e.gamma) / e.beta * (e.mu_c - e.gamma * e.sigma_c**2 / 2) + (e.sigma_x * b) ** 2 / (2 * e.beta)
    x, y = np.full((2, pairs), X), np.full((2, pairs), Y)
    log_value, price = np.zeros((2, pairs)), np.full((2, pairs), step / 2)

    def drift(x, y):
        consumption = e.mu_c + x - e.sigma_c**2 / 2
        return -e.beta * (1 + a + b * x) - e.gamma * consumption + e.mu_d + e.phi * x + y - e.sigma_d**2 / 2

    def advanced(state, kappa, shock):  # the trapezoidal rule
        return (state * (1 - kappa * step / 2) + shock) / (1 + kappa * step / 2)

    for _ in range(round(horizon / step)):
        w_x, w_y, w_rest = rng.standard_normal((3, 1, pairs)) * np.sqrt(step) * [[1], [-1]]
        next_x = advanced(x, e.kappa_x, e.sigma_x * w_x)
        next_y = advanced(y, e.kappa_y, e.sigma_y * (e.rho * w_x + np.sqrt(1 - e.rho**2) * w_y))
        log_value += drift((x + next_x) / 2, (y + next_y) / 2) * step + b * (next_x - x)
        log_value += np.hypot(e.gamma * e.sigma_c, e.sigma_d) * w_rest
        x, y = next_x, next_y
        price += np.exp(log_value) * step
    return price.mean(), price.mean(axis=0).std() / np.sqrt(pairs)


@pytest.mark.parametrize("economy", [TWO_FACTOR, replace(TWO_FACTOR, kappa_x=0.002, kappa_y=0.002, phi=-2)])
def test_the_closed_forms_solve_the_differential_equations(economy):
    maturities = np.array([0.1, 1, 10, 200])
    np.testing.assert_allclose(loadings(economy, maturities), solved(economy, maturities), rtol=1e-7)


def test_the_sum_over_maturities_is_accurate():
    assert at(TWO_FACTOR, X, Y).price_dividend[0] == pytest.approx(price_by_equations(TWO_FACTOR, 2), rel=1e-6)


@pytest.mark.parametrize("economy", [BASE, TWO_FACTOR], ids=["base", "two_factor"])
def test_prices_agree_with_a_monte_carlo_valuation(economy):
    price, error = monte_carlo(economy)
    assert error < 0.003 * price
    assert abs(at(economy, X, Y).price_dividend[0] - price) < 3 * error
    if economy.sigma_y:
        assert abs(price_by_equations(economy, power=1) - price) > 5 * error, "the printed equation should fail"


def test_the_premium_is_the_expected_return_over_the_bill():
    e, step = TWO_FACTOR, 1e-4
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    w_x, w_y = (grid.ravel() * np.sqrt(step) for grid in np.meshgrid(nodes, nodes))
    x = X - e.kappa_x * X * step + e.sigma_x * w_x
    y = Y - e.kappa_y * Y * step + e.sigma_y * (e.rho * w_x + np.sqrt(1 - e.rho**2) * w_y)
    now, later = at(e, X, Y), np.average(at(e, x, y).price_dividend, weights=np.outer(weights, weights).ravel())
    expected = ((later * np.exp((e.mu_d + e.phi * X + Y) * step) + step) / now.price_dividend - 1) / step
    bill = e.beta + e.mu_c - e.gamma * e.sigma_c**2 + X
    assert now.risk_premium == pytest.approx(expected - bill, rel=1e-3)


def test_a_claim_on_smooth_consumption_is_worth_one_over_beta():
    claim = replace(BASE, sigma_c=0.0, mu_d=BASE.mu_c, phi=1.0, beta=0.001)
    np.testing.assert_allclose(at(claim, [-0.02, 0.03], [0, 0]).price_dividend, 1000, rtol=1e-9)


def test_dividends_that_outgrow_discounting_have_no_price_and_the_limiting_premium():
    edge = TWO_FACTOR.mu_d + long_run_discount(TWO_FACTOR)
    inside, outside = (at(replace(TWO_FACTOR, mu_d=edge + gap), X, Y) for gap in (-1e-7, 1e-7))
    assert 1e6 < inside.price_dividend[0] < outside.price_dividend[0] == np.inf
    assert outside.risk_premium == pytest.approx(inside.risk_premium, rel=1e-5)


def test_persistence_becomes_a_rate_of_decay():
    estimates = {"mu_c": 0, "sigma_c": 0, "delta_x": np.exp(-0.2), "sigma_x": 0, "mu_d": 0, "phi": 1, "sigma_d": 0}
    assert Economy.from_estimates(estimates, 0.01, 5).kappa_x == pytest.approx(0.2)
