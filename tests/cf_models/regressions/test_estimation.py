"""The estimator against exact arithmetic, statsmodels's own Newey-West routine, and the textbook double sum."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from cf_models.errors import ModelError
from cf_models.regressions.estimation import correlate, encompass, regress, standardize_and_regress
from cf_models.regressions.garch import garch_volatility


def sample(rows=200, persistence=0.5, seed=0):
    noise = lfilter([1], [1, -persistence], np.random.default_rng(seed).standard_normal((rows, 3)), axis=0)
    x = pd.DataFrame({"a": noise[:, 0], "b": noise[:, 1]})
    return 1 + 2 * x.a - x.b + noise[:, 2] * (1 + x.a.abs()), x


def test_a_case_small_enough_for_exact_fractions():
    x, y = [-1, 1] * 5, [0, 3, 1, 5, 2, 4, 0, 6, 2, 7]
    # The group means are 1 and 5, so the line is 3 + 2x, and x times the residual is:
    scores = [1, -2, 0, 0, -1, -1, 1, 1, -1, 2]
    squares, neighbours = 14, -2 + 1 - 1 + 1 - 1 - 2
    assert (sum(s * s for s in scores), sum(np.multiply(scores[1:], scores[:-1]))) == (squares, neighbours)

    found = regress(pd.Series(y, dtype=float), pd.DataFrame({"x": x}, dtype=float), lags=1)

    assert list(found.coefficients) == pytest.approx([3, 2])
    assert found.covariance.x.x == pytest.approx(float((squares + 2 * Fraction(1, 2) * neighbours) / 100))
    assert (found.r2, found.adjusted_r2) == pytest.approx((40 / 54, 1 - 14 / 54 * 9 / 8))


@pytest.mark.parametrize("lags", [0, 3, 5])
def test_errors_and_block_tests_match_statsmodels(lags):
    y, x = sample()
    expected = sm.OLS(y, sm.add_constant(x)).fit(cov_type="HAC", cov_kwds={"maxlags": lags}, use_t=True)
    found, test = regress(y, x, lags), expected.f_test("a = 0, b = 0")

    assert list(found.terms().estimate) == pytest.approx(list(expected.params), rel=1e-10)
    assert list(found.terms().std_error) == pytest.approx(list(expected.bse), rel=1e-10)
    assert list(found.terms().p_value) == pytest.approx(list(expected.pvalues), rel=1e-6)
    assert found.block_test(["a", "b"]) == pytest.approx((test.fvalue, test.pvalue), rel=1e-6)


def test_rows_either_side_of_a_gap_are_as_far_apart_as_their_dates():
    y, x = sample(60)
    y[[5, 6, 7, 8, 20, 41]] = np.nan
    days = y.dropna().index
    design = sm.add_constant(x.loc[days]).to_numpy()
    bread = np.linalg.inv(design.T @ design)
    scores = design * (y[days].to_numpy() - design @ bread @ design.T @ y[days].to_numpy())[:, None]
    meat = sum(
        max(1 - abs(s - t) / 4, 0) * np.outer(scores[i], scores[j])
        for i, s in enumerate(days)
        for j, t in enumerate(days)
    )

    assert regress(y, x, 3).covariance.to_numpy() == pytest.approx(bread @ meat @ bread, rel=1e-9)


def test_units_change_no_t_statistic():
    y, x = sample()

    assert list(regress(y, x * [1e-9, 1e12], 3).terms().t_stat) == pytest.approx(list(regress(y, x, 3).terms().t_stat))


def test_encompassing_weights_match_constrained_least_squares():
    y, x = sample()
    expected = sm.GLM(y, sm.add_constant(x)).fit_constrained("a + b = 1")
    found = encompass(y, x, 3)

    assert list(found.coefficients) == pytest.approx(list(expected.params))
    assert found.r2 == pytest.approx(1 - expected.resid_response.var() / y.var())
    assert found.terms().std_error.b == pytest.approx(
        regress(y - x.a, (x.b - x.a).to_frame("b"), 3).terms().std_error.b
    )


def test_correlations_and_standardizing_use_only_the_shared_rows():
    y, x = sample()
    x = x[["a"]].iloc[50:].reindex(x.index)
    y[:50] *= 100

    assert correlate(y, x, 3).coefficients.a == pytest.approx(y.corr(x.a))
    assert standardize_and_regress(y, x, 3).coefficients.a == pytest.approx(y.corr(x.a) / x.a.std())


@pytest.mark.parametrize(
    ("rows", "persistence", "doubt"), [(20, 0.0, "small_sample"), (2000, 0.98, "persistent"), (2000, 0.3, "none")]
)
def test_an_error_that_is_likely_too_small_is_flagged(rows, persistence, doubt):
    assert regress(*sample(rows, persistence), 3).terms().doubt.fillna("none").a == doubt


def test_an_estimate_that_one_row_decides_is_flagged():
    y, x = sample(persistence=0)
    x.loc[7, "a"] = 100

    assert list(regress(y, x, 3).terms().doubt.fillna("none")) == ["none", "one_row", "none"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y, x: (y[:9], x[:9]), "share 9 observations, and it needs 10"),
        (lambda y, x: (y, x.assign(b=0.1)), "b does not vary"),
        (lambda y, x: (y, x.assign(b=3 * x.a + 1)), "combination of the others"),
        (lambda y, x: (x.a + x.b, x), "the fit is exact"),
    ],
)
def test_a_regression_that_means_nothing_is_refused(spoil, message):
    with pytest.raises(ModelError, match=message):
        regress(*spoil(*sample()), 3)


def test_garch_recovers_a_planted_volatility_in_the_returns_units():
    shocks, variances = np.random.default_rng(0).standard_normal(2000), [1e-6]
    for shock in shocks[:-1]:
        variances.append(5e-8 + (0.15 * shock**2 + 0.8) * variances[-1])
    truth = np.sqrt(variances)

    assert np.median(np.abs(garch_volatility(pd.Series(truth * shocks)) / truth - 1)) < 0.06
    with pytest.raises(ModelError, match="there are 50"):
        garch_volatility(pd.Series(shocks[:50]))
