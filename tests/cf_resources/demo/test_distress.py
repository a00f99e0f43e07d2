"""The simulated market's prices lead its cuts and suspensions, but are no oracle."""

import numpy as np
import pandas as pd
import pytest

from cf_resources.demo import simulate_market
from cf_resources.demo.distress import bad_news
from cf_resources.demo.stock_returns import stock_returns
from cf_resources.settings import DemoSettings


def quarter_ends(market):
    """Each firm's fall from the year's highest month end, its volatility, and whether bad news comes within a year."""
    ends = stock_returns(market).dropna(subset="price_return")
    ends = ends.assign(month=ends.date.dt.to_period("M"), level=np.log(ends.price / ends.share_factor))
    levels = ends.pivot(index="month", columns="permno", values="level")
    terms = {"fall": levels.rolling(13).max() - levels, "volatility": levels.diff().rolling(12).std()}
    rows = pd.concat({name: term.stack() for name, term in terms.items()}, axis=1).dropna().reset_index()
    rows = rows[(rows.month.dt.month % 3 == 0) & (rows.month <= rows.month.max() - 12)]
    rows["date"] = (rows.month + 1).dt.start_time.astype(market.months.date.dtype)
    news = bad_news(market.dividends, market.splits, market.suspensions).sort_values("date")
    rows = pd.merge_asof(rows, news, on="date", by="permno", direction="forward", tolerance=pd.Timedelta(days=365))
    return rows.assign(is_bad=rows.cut.notna())


def area_under_curve(rows, term):
    """Within a date, averaged over the dates."""
    dates = rows.assign(rank=rows.groupby("date")[term].rank())
    bad, size = dates[dates.is_bad].groupby("date")["rank"], dates.groupby("date").size()
    return ((bad.mean() - (bad.size() + 1) / 2) / (size - bad.size())).mean()


@pytest.fixture(scope="module")
def rows():
    return quarter_ends(simulate_market(DemoSettings(firms=400, first_year=2006), clean=True))


@pytest.mark.parametrize("term", ["fall", "volatility"])
def test_a_falling_and_swinging_price_ranks_the_coming_bad_news(rows, term):
    assert 0.58 < area_under_curve(rows, term) < 0.85


def test_some_deep_falls_are_false_alarms_and_some_news_is_unheralded(rows):
    assert 3 * rows.is_bad.mean() < rows.is_bad[rows.fall > 0.3].mean() < 0.6
    last_look = rows[rows.is_bad & ~rows.groupby("permno").is_bad.shift(-1, fill_value=False)]
    assert 0.1 < (last_look.fall < 0.1).mean() < 0.4


def test_a_split_and_a_special_are_no_cut():
    days = pd.to_datetime(["2020-01-10", "2020-04-10", "2020-05-10", "2020-07-10", "2020-10-10"])
    dividends = pd.DataFrame({"permno": 1, "declared": days, "ex": days, "amount": [1, 0.5, 9, 0.45, 0.225]})
    splits = pd.DataFrame({"permno": [1], "date": days[:1], "ratio": 2.0})
    suspensions = pd.DataFrame({"permno": [2], "date": days[:1]})
    news = bad_news(dividends.assign(is_special=dividends.amount == 9), splits, suspensions)
    assert news.to_numpy().tolist() == [[1, days[4], pytest.approx(np.log(2))], [2, days[0], 0]]
