import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from cf_models.campbell import monte_carlo
from cf_models.campbell.daily_index import monthly_changes, news_on_changes
from cf_models.campbell.decomposition import decompose, news
from cf_models.campbell.horizons import implied_horizons
from cf_models.campbell.states import by_quarter, excess_states, real_states
from cf_models.campbell.var import coefficient_table, fit_var
from cf_models.errors import ModelError
from cf_models.samples import Years

RHO = 0.9962
ALL = Years(1, 9999)
NAMES = ["real_return", "dividend_price", "rate"]
SLOPES = np.array([[0.1, 0.6, -0.3], [-0.01, 0.85, 0.02], [0.0, -0.04, 0.6]])
ROOT = np.array([[0.05, 0, 0], [-0.01, 0.008, 0], [0.001, 0, 0.01]])


def simulated(periods, seed=0, runs=1):
    """Volatility rises with the lagged dividend-price ratio, so errors that ignore it would be wrong."""
    shocks = np.random.default_rng(seed).standard_normal((periods, runs, 3)) @ ROOT.T
    paths = np.zeros((periods, runs, 3))
    for t in range(1, periods):
        paths[t] = paths[t - 1] @ SLOPES.T + shocks[t] * np.where(np.abs(paths[t - 1, :, 1:2]) > 0.02, 1.4, 0.7)
    dates = pd.date_range("1700-01-31", periods=periods, freq="ME")
    return [pd.DataFrame(paths[:, run], dates, NAMES) for run in range(runs)]


@pytest.fixture(scope="module")
def states():
    return simulated(900)[0]


def estimates(var, rate_news=None):
    return decompose(var, RHO, rate_news).set_index("statistic")


def test_coefficients_errors_and_the_joint_test_are_those_of_robust_least_squares(states):
    table = coefficient_table(fit_var(states, 1, ALL), 1730).set_index(["equation", "term"]).loc["real_return"]
    lagged = sm.add_constant(states.shift().dropna(), prepend=False)
    fit = sm.OLS(states.real_return[1:], lagged).fit(cov_type="HC0")
    early = lagged.mul(lagged.index.year <= 1730, axis=0).add_suffix("_early")
    broken = sm.OLS(states.real_return[1:], lagged.join(early)).fit(cov_type="HC0")

    assert list(table.estimate[:5]) == pytest.approx([*fit.params, fit.rsquared])
    assert list(table.std_error[:4]) == pytest.approx(list(fit.bse))
    assert np.log(table.estimate.joint_p_value) == pytest.approx(
        np.log(fit.wald_test(np.eye(3, 4), scalar=True).pvalue)
    )
    assert table.estimate.chow_p_value == pytest.approx(broken.wald_test(np.eye(4, 8, 4), scalar=True).pvalue)


@pytest.mark.parametrize("lags", [1, 3])
def test_return_news_is_the_revision_to_summed_forecasts(states, lags):
    var = fit_var(states, lags, ALL)

    def discounted(history):
        path = list(history)
        for _ in range(400):
            path.append(var.coefficients @ np.r_[np.concatenate(path[: -lags - 1 : -1]), 1])
        return np.array(path)[len(history) :, 0]

    values, weights = states.to_numpy(), RHO ** np.arange(1, 400)
    revision = weights @ (discounted(values)[:-1] - discounted(values[:-1])[1:])
    found = news(var, RHO)

    assert found.return_news.iloc[-1] == pytest.approx(revision)
    assert estimates(var).estimate.cash_flow_share == pytest.approx(
        found.cash_flow_news.var() / found.unexpected_return.var()
    )


@pytest.mark.parametrize("rate_news", [None, "printed", "exact"])
def test_the_shares_sum_to_one(states, rate_news):
    shares = estimates(fit_var(states, 2, ALL), rate_news).estimate.filter(like="_share")

    assert len(shares) == (6 if rate_news else 3)
    assert shares.sum() == pytest.approx(1)


def test_only_the_exact_rate_news_holds_this_months_surprise():
    noise = np.random.default_rng(1).standard_normal((6000, 2)) * (1, 0.5)
    var = fit_var(pd.DataFrame(noise, pd.date_range("1700-01-31", periods=6000, freq="ME")), 1, ALL)

    assert estimates(var, "printed").estimate.rate_share < 0.005
    assert estimates(var, "exact").estimate.rate_share == pytest.approx(0.25, abs=0.03)


def test_delta_method_errors_agree_with_a_simulation():
    tables = [estimates(fit_var(run, 1, ALL))[:5] for run in simulated(3000, seed=2, runs=250)]
    spread = np.std([table.estimate for table in tables], axis=0)

    assert np.mean([table.std_error for table in tables], axis=0) / spread == pytest.approx(np.ones(5), abs=0.15)


def test_implied_horizons_match_an_ar1s_closed_form(states):
    var = fit_var(states[["dividend_price"]], 1, ALL)
    phi, found = var.slopes[0, 0], implied_horizons(var, 12).set_index("months")

    assert list(found.variance_ratio[:3]) == pytest.approx([1, 1 + phi, 1 + (4 * phi + 2 * phi**2) / 3])
    assert found.r2_var[2] == pytest.approx((phi + phi**2) ** 2 / (2 + 2 * phi))
    assert found.r2_past_returns[1] == pytest.approx(phi**2)


def test_a_missing_month_is_not_bridged(states):
    gappy = states.copy()
    gappy.iloc[100] = np.nan

    assert set(fit_var(states, 2, ALL).dates) - set(fit_var(gappy, 2, ALL).dates) == set(states.index[100:103])


def test_unusable_data_is_refused_with_the_cause(states):
    explosive = states.assign(rate=1.02 ** np.arange(len(states)) + states.rate)
    with pytest.raises(ModelError, match="explosive"):
        decompose(fit_var(explosive, 1, ALL), RHO)
    with pytest.raises(ModelError, match="is constant"):
        fit_var(states.assign(rate=1.0), 1, ALL)
    with pytest.raises(ModelError, match="11 complete periods"):
        fit_var(states, 1, Years(1700, 1700))


def test_states_use_next_months_bill_and_sum_returns_by_quarter():
    bills = np.r_[np.full(14, 0.001), 0.002]
    dates = pd.date_range("2000-01-31", periods=15, freq="ME")
    months = pd.DataFrame({"market_return": 0.05, "inflation": 0.01, "risk_free": bills, "dividend_price": 0.03}, dates)
    real = real_states(months, ["relative_bill_rate"])

    assert list(real.relative_bill_rate[-3:]) == pytest.approx([0, 0.011, np.nan], nan_ok=True)
    assert list(by_quarter(real).real_return) == pytest.approx([3 * np.log(1.05 / 1.01)] * 5)
    assert list(excess_states(months, []).sum(axis=1)) == pytest.approx(list(real.real_return))
    with pytest.raises(ModelError, match="'term_spread', which no monthly series supplies"):
        real_states(months, ["term_spread"])


def test_the_monte_carlos_statistics_are_the_decompositions(states):
    var = fit_var(states, 1, ALL)
    table, runs = estimates(var), monte_carlo.replicate(var, RHO, 1, range(10))
    in_data = monte_carlo.summarize(var, RHO, runs).query("design == 'estimated'").set_index("statistic").in_data
    t_stat = monte_carlo.null_statistics(var.y[None], var.x[None, :, :-1], RHO)["t_stat"]

    assert np.log(in_data.joint_p_value) == pytest.approx(np.log(table.estimate.joint_p_value))
    assert in_data.cash_flow_share == pytest.approx(table.estimate.cash_flow_share)
    assert t_stat[0] == pytest.approx((table.estimate.cash_flow_share - 1) / table.std_error.cash_flow_share)


def test_replications_do_not_depend_on_how_they_are_cut_and_obey_the_null(states):
    var = fit_var(states, 1, ALL)
    whole = monte_carlo.replicate(var, RHO, 1, range(400))
    pieces = pd.concat([monte_carlo.replicate(var, RHO, 1, part) for part in (range(33), range(33, 400))])
    by_design = whole.groupby("design")

    pd.testing.assert_frame_equal(whole, pieces.sort_values(["design", "replication"], ignore_index=True))
    assert by_design.wald.mean().estimated == pytest.approx(3, abs=0.4)
    assert by_design.share.median().estimated == pytest.approx(1, abs=0.1)
    assert by_design.share.median().unit_root < 0.8
    assert not monte_carlo.replicate(var, RHO, 2, range(3)).wald.isin(whole.wald).any()


def test_news_is_regressed_on_whole_months_changes_of_mu():
    days = pd.bdate_range("2010-01-01", "2015-06-12")
    mu = pd.Series(np.random.default_rng(3).standard_normal(len(days)).cumsum(), days)
    changes = monthly_changes(mu.drop(mu["2012-03":"2012-03"].index))
    found = news_on_changes((2 * changes).to_frame("cash_flow_news"), mu).iloc[0]

    assert changes["2010-02-28"] == pytest.approx(mu["2010-02-26"] - mu["2010-01-29"])
    assert not changes.index.isin(pd.to_datetime(["2012-03-31", "2012-04-30", "2015-06-30"])).any()
    assert (found.slope, found.n_obs) == (pytest.approx(2), 62)
    with pytest.raises(ModelError, match="share 0 months"):
        news_on_changes(changes.to_frame("cash_flow_news"), mu[:0])
