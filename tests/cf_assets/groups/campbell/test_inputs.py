"""What the VARs are given."""

import numpy as np
import pandas as pd
import pytest

from cf_assets.groups.campbell.inputs import baseline_paths, specifications
from cf_resources.settings.low_frequency import CampbellSettings


def test_every_var_discounts_a_year_alike_and_its_returns_add_up_to_the_years():
    dates = pd.date_range("1999-01-31", "2001-12-31", freq="ME")
    returns = pd.Series(np.random.default_rng(0).normal(0.01, 0.04, len(dates)), dates)
    months = pd.DataFrame({"market_return": returns, "inflation": 0.0, "risk_free": 0.0, "dividend_price": 0.03})
    periods = set()

    for name, states, _, rho, _ in specifications(months, CampbellSettings(rho=0.99)):
        year = states.loc["2000"]
        periods.add(len(year))
        assert rho ** len(year) == pytest.approx(0.99**12), name
        assert year.iloc[:, 0].sum() == pytest.approx(np.log1p(returns["2000"]).sum()), name
    assert periods == {4, 12}


def test_news_is_related_to_the_current_real_time_series_up_to_the_runs_day():
    days = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=3), "scope": "market", "model": "baseline"})
    record = pd.concat([days.assign(mu=1.0), days.assign(model="baseline_v2", mu=2.0)])
    went_back = {"model": ["baseline", "baseline_v2", "baseline"], "entry": [1, 2, 3]}
    log = pd.DataFrame({"scope": "market", "base_model": "baseline", **went_back})

    assert list(baseline_paths(days[:2].assign(mu=0.0), record, log)["realtime"]) == [1, 1]
    assert list(baseline_paths(days.assign(mu=0.0), record, log[:2])["realtime"]) == [2, 2, 2]
