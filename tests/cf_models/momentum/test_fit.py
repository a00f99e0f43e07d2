import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from cf_models.errors import ModelError
from cf_models.momentum.fit import DIVIDEND_PRIORS, Sampling, fit_consumption, fit_dividends
from cf_models.momentum.moments import compare_moments, sample_moments, simulate_growth

CONSUMPTION = {"mu_c": 0.006, "sigma_c": 0.0004, "delta_x": 0.85, "sigma_x": 0.003}
DIVIDENDS = {"mu_d": 0.01, "phi": 5.0, "sigma_d": 0.02, "delta_y": 0.5, "sigma_y": 0.04, "rho": -0.5}
QUARTERS, SAMPLING = 600, Sampling(draws=150)


@pytest.fixture(scope="module")
def world():
    """Equations 14-17, and the fit to their consumption."""
    rng, c, d = np.random.default_rng(1), CONSUMPTION, DIVIDENDS
    z = rng.standard_normal((4, QUARTERS))
    x = lfilter([c["sigma_x"]], [1, -c["delta_x"]], z[1])
    y = lfilter([d["sigma_y"]], [1, -d["delta_y"]], d["rho"] * z[1] + np.sqrt(1 - d["rho"] ** 2) * z[3])
    consumption = fit_consumption(c["mu_c"] + x + c["sigma_c"] * z[0], SAMPLING, rng)
    return consumption, d["mu_d"] + d["phi"] * x + y + d["sigma_d"] * z[2], x, y


def test_known_parameters_and_states_are_recovered(world):
    consumption, growth, x, y = world
    dividends = fit_dividends(growth, consumption, "two_factor", SAMPLING, np.random.default_rng(2))
    for fit, truth, state in ((consumption, CONSUMPTION, x), (dividends, DIVIDENDS, y)):
        table = fit.parameters.set_index("parameter")
        assert all(abs(table["mean"][name] - value) < 3 * table.sd[name] for name, value in truth.items()), table
        assert np.corrcoef(fit.state, state)[0, 1] > 0.85
    assert table.p95["rho"] < 0 < table.p05["phi"]


def test_the_base_model_averages_the_exact_posteriors_given_each_draw_of_x(world):
    consumption, growth, *_ = world
    known, priors = slice(100, 130), DIVIDEND_PRIORS
    short = np.full(QUARTERS, np.nan)
    short[known] = growth[known]
    fit = fit_dividends(short, consumption, "base", Sampling(draws=600), np.random.default_rng(3))

    sigmas, exact = np.linspace(0.01, 0.15, 200), []
    for x in consumption.paths[0, :200, known]:
        spread, axes = np.linalg.eigh(priors.mean**2 + priors.leverage**2 * np.outer(x, x))
        variances, rotated = spread + sigmas[:, None] ** 2, growth[known] @ axes
        weights = stats.norm.pdf(rotated, 0, np.sqrt(variances)).prod(axis=1) * stats.norm.pdf(sigmas / priors.size)
        phis = priors.leverage**2 * (rotated / variances) @ (x @ axes)
        exact.append(np.average([phis, sigmas], axis=1, weights=weights))
    table = fit.parameters.set_index("parameter").loc[["phi", "sigma_d"]]
    assert (abs(table["mean"] - np.mean(exact, axis=0)) < 0.1 * table.sd).all()
    assert np.flatnonzero(~np.isnan(fit.state)).tolist() == list(range(100, 130))


@pytest.mark.parametrize(
    ("growth", "cause"),
    [([0.01, 0.02] * 3, "known in 6 quarters"), ([0.01] * 40, "never varies"), ([0.01, np.inf] * 20, "infinite")],
)
def test_unusable_growth_is_refused(growth, cause):
    with pytest.raises(ModelError, match=cause):
        fit_consumption(np.array(growth), SAMPLING, np.random.default_rng(0))


def test_moments_of_a_worked_series_with_a_gap():
    # The gaps from the mean of 2 are -1, 1, (missing), -2 and 2.
    np.testing.assert_allclose(sample_moments(np.array([1, 3, np.nan, 0, 4])), [2, np.sqrt(10 / 3), -0.5, -0.2, 0.4])


def test_simulated_growth_has_the_stationary_variance_from_its_first_quarter():
    e = CONSUMPTION | DIVIDENDS
    variance = (
        e["sigma_d"] ** 2
        + (e["phi"] * e["sigma_x"]) ** 2 / (1 - e["delta_x"] ** 2)
        + e["sigma_y"] ** 2 / (1 - e["delta_y"] ** 2)
        + 2 * e["phi"] * e["rho"] * e["sigma_x"] * e["sigma_y"] / (1 - e["delta_x"] * e["delta_y"])
    )
    growth = simulate_growth(e, (100_000, 8), np.random.default_rng(4))
    np.testing.assert_allclose(growth.var(axis=0), variance, rtol=0.02)


def test_only_the_true_model_matches_the_autocorrelation(world):
    def matches(dividends):
        row = (
            compare_moments(world[1], CONSUMPTION | dividends, np.random.default_rng(5)).set_index("moment").loc["ac1"]
        )
        return row.p05 < row.data < row.p95

    assert matches(DIVIDENDS)
    assert not matches({"mu_d": 0.01, "phi": 2.0, "sigma_d": 0.05})
