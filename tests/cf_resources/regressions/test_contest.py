"""The out-of-sample contest."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from cf_models.regressions.contest import clark_west
from cf_resources.regressions.contest import run_contest
from tests.regression_cases import QUARTERS, components, dividends, economy, reader_of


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

    assert (real.r2 > 0.4, real.p_value, real.margin_p_value < 0.01) == (True, pytest.approx(0.001), True)
    assert real.r2 == pytest.approx(1 - (real.rmse / real.benchmark_rmse) ** 2)
    assert (useless.r2 < 0, useless.p_value, useless.margin_p_value > 0.5) == (True, 1, True)


def test_a_rival_enters_with_its_last_out_of_sample_forecast_and_never_its_in_sample_one():
    decembers = QUARTERS[3::4]
    about = {"source": "crsp", "model": "ar1", "target": "dividend_growth", "date": decembers}
    frames = {
        **economy(),
        **dividends(),
        "present_value_forecasts": pd.concat(
            pd.DataFrame(about | {"timing": timing, "forecast": values})
            for timing, values in {"out_of_sample": decembers.year / 1e4, "in_sample": 9.0}.items()
        ),
    }
    made = contest(frames)[1].forecast["dividends", "quarter", "van_binsbergen_koijen_direct"]

    assert list(4e4 * made["2010-09-30":"2011-12-31"]) == pytest.approx([2009, 2010, 2010, 2010, 2010, 2011])


def with_published_dividends(until):
    """The frames, and the log of the published dividends, which differ from the market's."""
    frames, published = economy() | dividends(), dividends(seed=1)["market_monthly"].set_index("date").dividends_12m
    rows = published[:until].rename("value").reset_index().assign(name="sp500_dividends_12m")
    return frames | {"series": pd.concat([frames["series"], rows])}, np.log(published[QUARTERS])


def test_dividends_are_the_published_ones_and_their_autoregression_uses_the_last_quarter():
    (frames, level), now = with_published_dividends("2019"), 60
    scores, forecasts = contest(frames)
    growth = np.log(frames["series"].query("name != 'gdp'").value[2::3]).diff().to_numpy()[1:]
    known = growth[: now + 4]
    line = np.polyfit(known[:-4], np.convolve(known, np.ones(4), "valid")[1:], 1)
    found = forecasts.loc["dividends", "year", "autoregression", QUARTERS[now]]

    assert set(scores.dividend_series["dividends"]) == set(forecasts.dividend_series["dividends"]) == {"sp500_d12"}
    assert scores.dividend_series["gdp"].isna().all()
    assert found.outcome == pytest.approx(level.iloc[now + 4] - level.iloc[now])
    assert found.forecast == pytest.approx(np.polyval(line, known[-1]))


def test_published_dividends_that_end_too_soon_for_a_score_give_way_to_the_markets():
    scores = contest(with_published_dividends("1998")[0])[0].loc["dividends"]

    assert set(scores.dividend_series) == {"crsp"}
    assert scores.n_forecasts["year", "mu", "historical_mean"] > 70


def test_the_headline_enters_both_ways_against_both_benchmarks_and_stops_at_as_of():
    frames, now = economy() | dividends(), QUARTERS[100]
    headline = components(np.linspace(0, 0.1, len(QUARTERS)))[20:].drop(columns="model")
    scores, forecasts = contest(frames | {"headline": headline, "sample_rules": pd.DataFrame({"as_of": [now]})})
    made = forecasts.forecast["dividends", "quarter", "headline_direct"]

    assert list(made) == pytest.approx(list(headline.set_index("date").mu[made.index] / 4))
    assert made.index.max() == now
    for model in ("headline", "headline_direct"):
        assert list(scores.r2["dividends", "year", model].dropna().index) == ["autoregression", "historical_mean"]


def test_the_outlook_enters_as_it_is_for_its_own_horizon_and_for_dividends_only():
    days = pd.bdate_range("2005-01-01", "2019-12-31")
    outlook = pd.concat(
        pd.DataFrame({"date": days, "scope": scope, "horizon": horizon, "growth": size * days.day})
        for scope, horizon, size in (("market", "quarter", 1e-4), ("market", "year", 1e-3), ("health", "year", 1))
    )
    made = contest(economy() | dividends() | {"dividend_outlook": outlook})[1].forecast.xs("outlook", level="model")

    # That quarter ended on a Sunday.
    assert made.xs("2019-06-30", level="date").to_dict() == pytest.approx(
        {("dividends", "quarter"): 0.0028, ("dividends", "year"): 0.028}
    )


def test_the_p_values_are_the_same_each_night(planted):
    pd.testing.assert_frame_equal(contest(economy())[0], planted[0])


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
