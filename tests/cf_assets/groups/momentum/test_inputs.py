import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pydantic import ValidationError

from cf_assets.groups.momentum.inputs import book_rules, model_samples, portfolio_rules, quarterly_economy
from cf_resources.errors import Unavailable
from cf_resources.settings import Settings
from cf_resources.settings.momentum import MomentumSettings

STOCK = {"security_id": ["1"], "total_return": [0.1], "price_return": [0.1], "price": [5.0], "shares": [9.0]}
NAMES = {"security_id": ["1"], "sic": [2080]}
UNKNOWN = pa.nulls(1, pa.float64())
QUARTERS = pd.date_range("1960-03-31", "2022-12-31", freq="QE")
ECONOMY = pd.DataFrame({"date": QUARTERS, "consumption_growth": 0.01})


@pytest.mark.parametrize(
    ("returns", "securities", "remedy"),
    [
        (pa.table(STOCK)[:0], pa.table(NAMES), "msf or msf_v2"),
        (pa.table(STOCK | {"shares": UNKNOWN}), pa.table(NAMES), "no shrout or mthcap"),
        (pa.table(STOCK), pa.table(NAMES | {"sic": UNKNOWN}), "with siccd"),
    ],
)
def test_missing_stock_data_is_named(returns, securities, remedy):
    with pytest.raises(Unavailable, match=remedy):
        portfolio_rules(Settings(), returns, securities)


def test_missing_compustat_data_is_named():
    books, links = pa.table({"common_equity": UNKNOWN}), pa.table({"gvkey": ["1"]})
    for preset, tables, remedy in (
        ("default", (books[:0], links), "funda"),
        ("default", (books, links[:0]), "ccmxpf_lnkhist"),
        ("paper", (books, links), "ceq"),
    ):
        with pytest.raises(Unavailable, match=remedy):
            book_rules(Settings(preset=preset), *tables)


def test_the_bill_is_last_quarters_yield_or_else_three_monthly_returns():
    rows = [("consumption_prices", "quarterly", day, 1.02**n) for n, day in enumerate(QUARTERS[:3])]
    rows += [("real_consumption", "quarterly", day, np.exp(0.01 * n)) for n, day in enumerate(QUARTERS[:3])]
    rows += [("bill_yield", "monthly", QUARTERS[0], 0.08)]
    series = pd.DataFrame(rows, columns=["name", "frequency", "date", "value"])
    bills = pd.DataFrame({"date": pd.date_range("1960-02-29", "1960-09-30", freq="ME"), "risk_free": 0.001})
    economy = quarterly_economy(series, bills)
    np.testing.assert_allclose(economy.risk_free, [np.nan, 0.02, 1.001**3 - 1])
    np.testing.assert_allclose(economy.inflation, [np.nan, 0.02, 0.02])
    np.testing.assert_allclose(economy.consumption_growth, [np.nan, 0.01, 0.01])
    with pytest.raises(Unavailable, match="PCECTPI"):
        quarterly_economy(series[series.name != "consumption_prices"], bills)


def portfolio(portfolio_set, name, dates=QUARTERS):
    return pd.DataFrame(
        {"source": "crsp", "portfolio_set": portfolio_set, "portfolio": name, "date": dates, "log_growth": 0}
    )


def test_samples_are_named_by_their_years_and_hold_the_portfolios_long_enough():
    quarters = pd.concat(
        [
            portfolio("book_size_momentum", "low_small_loser"),
            portfolio("momentum", "decile_1", QUARTERS[-40:]),
            portfolio("size_momentum", "big_loser"),
        ]
    )
    samples = model_samples(ECONOMY, quarters, MomentumSettings())
    firsts = {name: rows.groupby("portfolio").date.min().dt.year.to_dict() for name, (_, rows) in samples.items()}
    assert firsts == {"1963-2013": {"low_small_loser": 1971}, "1960-2022": {"low_small_loser": 1971, "decile_1": 2013}}
    consumption = samples["1960-2022"][0]
    assert list(consumption.index[consumption.isna()].strftime("%Y-%m")) == ["2020-03", "2020-06", "2020-09"]


@pytest.mark.parametrize(
    ("economy", "count", "options", "remedy"),
    [
        (ECONOMY[:0], 99, {}, "PCND and PCESV"),
        (ECONOMY, 0, {}, "Wout_Div"),
        (ECONOMY, 31, {}, "32 quarters"),
        (ECONOMY, 99, {"portfolios": ["decile_1"]}, "momentum/decile_1"),
    ],
)
def test_what_keeps_the_model_from_running_is_named(economy, count, options, remedy):
    with pytest.raises(Unavailable, match=remedy):
        model_samples(economy, portfolio("momentum", "decile_1")[:count], MomentumSettings(**options))


@pytest.mark.parametrize("sample", ["2013-1963", "1963", "all"])
def test_a_sample_must_be_two_years_in_order(sample):
    with pytest.raises(ValidationError):
        MomentumSettings(samples=[sample])
