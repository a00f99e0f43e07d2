from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cf_resources.demo import simulate_market
from cf_resources.demo.sources import compustat
from cf_resources.demo.stock_returns import stock_returns
from cf_resources.demo.vendor_files import write_ciz, write_legacy
from cf_resources.readers import read_file
from cf_resources.settings import DemoSettings


@pytest.fixture(scope="module")
def market():
    return simulate_market(DemoSettings(firms=20, first_year=2018))


def test_returns_see_through_a_split(market):
    days = pd.to_datetime(["2020-01-31", "2020-02-14", "2020-02-28"])
    worked = replace(
        market,
        months=pd.DataFrame({"permno": 1, "date": days, "shares": [1, 2, 2], "price": [100, 52, 55]}),
        splits=pd.DataFrame({"permno": [1], "date": days[1:2], "ratio": 2.0}),
        dividends=pd.DataFrame({"permno": 1, "ex": days[1:], "amount": [1, 0.75]}),
    )
    returns = stock_returns(worked)
    np.testing.assert_allclose(returns.share_factor, [2, 1, 1])
    np.testing.assert_allclose(returns.price_return, [np.nan, np.nan, 0.1])
    np.testing.assert_allclose(returns.total_return, [np.nan, np.nan, 0.125])


def test_both_crsp_formats_give_the_same_returns(market, tmp_path):
    write_ciz(market, tmp_path)
    write_legacy(market, tmp_path)
    ciz, legacy = (
        read_file(tmp_path / f"simulated_{name}.csv").tables["raw_stock_returns"].drop_columns(["source", "file"])
        for name in ("msf_v2", "msf")
    )
    assert len(ciz) == len(market.months)
    assert ciz.equals(legacy)


def test_every_balance_sheet_has_a_link(market, tmp_path):
    compustat.write(market, tmp_path)
    tables = {name: rows for file in tmp_path.rglob("*.csv") for name, rows in read_file(file).tables.items()}
    assert set(tables["raw_balance_sheets"]["gvkey"].to_pylist()) == set(
        tables["raw_company_links"]["gvkey"].to_pylist()
    )
