"""The out-of-sample contest."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from cf_models.regressions.contest import clark_west
from cf_resources.regressions.contest import run_contest
from tests.regression_cases import QUARTERS, components, economy, reader_of


def contest(frames):
    scores, forecasts = run_contest(reader_of(**frames), training_quarters=12)
    return (
        scores.set_index(["target", "horizon", "model", "benchmark"]).sort_index(),
        forecasts.set_index(["target", "horizon", "model", "date"]).sort_index(),
    )


@pytest.fixture(scope="module")
def planted():
    return contest(economy())


def test_a_forecast_is_the_regression_on_what_had_been_published(planted):
    frames, now = economy(), 60
    gdp, mu = np.log(frames["series"].value), frames["components_realtime"].mu
    # GDP for quarter `now` is not out yet, so the last whole year began five quarters ago.
    origins = np.arange(20, now - 4)
    line = np.polyfit(mu[origins], gdp[origins + 4].to_numpy() - gdp[origins].to_numpy(), 1)
    found = planted[1].loc["gdp", "year", "mu", QUARTERS[now]]

    assert found.forecast == pytest.approx(np.polyval(line, mu[now]))
    assert found.outcome == pytest.approx(gdp[now + 4] - gdp[now])


def test_no_forecast_changes_when_later_or_unpublished_figures_do(planted):
    frames, now = economy(), 70
    frames["series"].loc[now:, "value"] *= np.linspace(2, 9, len(QUARTERS) - now)
    frames["components_realtime"].loc[now + 1 :, "mu"] = 0.5
    frames["components"]["mu"] = -1.0
    before, after = planted[1].forecast, contest(frames)[1].forecast
    made = before.index.get_level_values("date") <= QUARTERS[now]

    assert set(before[made].index.get_level_values("model")) == {
        "mu",
        "historical_mean",
        "recent_mean",
        "autoregression",
    }
    assert list(after[before.index[made]]) == pytest.approx(list(before[made]))
    assert (after[before.index[~made]] != before[~made]).all()


def test_a_planted_predictor_wins_and_noise_loses(planted):
    noise = components(np.random.default_rng(5).normal(0.06, 0.03, len(QUARTERS)))
    key = ("gdp", "quarter", "mu", "historical_mean")
    real, useless = planted[0].loc[key], contest(economy() | {"components_realtime": noise})[0].loc[key]

    assert (real.r2 > 0.4, real.p_value < 0.001) == (True, True)
    assert real.r2 == pytest.approx(1 - (real.rmse / real.benchmark_rmse) ** 2)
    assert (useless.r2 < 0, useless.p_value > 0.05) == (True, True)


def test_a_rival_enters_with_its_last_out_of_sample_forecast_and_never_its_in_sample_one():
    months, decembers = pd.date_range("1989-01-31", "2019-12-31", freq="ME"), QUARTERS[3::4]
    level = np.exp(np.random.default_rng(0).normal(0.005, 0.01, len(months)).cumsum())
    about = {"source": "crsp", "model": "ar1", "target": "dividend_growth", "date": decembers}
    frames = economy() | {
        "market_monthly": pd.DataFrame({"source": "crsp", "date": months, "dividends_12m": level}),
        "present_value_forecasts": pd.concat(
            pd.DataFrame(about | {"timing": timing, "forecast": values})
            for timing, values in {"out_of_sample": decembers.year / 1e4, "in_sample": 9.0}.items()
        ),
    }
    made = contest(frames)[1].forecast["dividends", "quarter", "van_binsbergen_koijen_direct"]

    assert list(4e4 * made["2010-09-30":"2011-12-31"]) == pytest.approx([2009, 2010, 2010, 2010, 2010, 2011])


def test_an_absent_rival_or_target_is_named(planted):
    scores = planted[0]

    assert "Kelly and Pruitt's forecasts are missing" in scores.missing["gdp", "year", "mu", "kelly_pruitt"]
    assert scores.loc["consumption"].missing.str.contains("PCND").all()
    assert (scores.r2.isna() == scores.missing.notna()).all()


def test_clark_west_is_the_t_statistic_of_the_adjusted_loss():
    outcome, forecast, benchmark = (pd.Series(row) for row in np.random.default_rng(0).standard_normal((3, 80)))
    adjusted = 2 * (outcome - benchmark) * (forecast - benchmark)
    expected = sm.OLS(adjusted, np.ones(80)).fit(cov_type="HAC", cov_kwds={"maxlags": 3})

    assert clark_west(outcome, forecast, benchmark, 3) == pytest.approx(
        (expected.tvalues.iloc[0], expected.pvalues.iloc[0] / 2)
    )
