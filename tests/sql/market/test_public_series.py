"""The market, series and portfolio marts on worked cases, and the checks that guard them."""

import numpy as np
import pandas as pd
import pytest

from cf_assets.checks import run_checks
from cf_resources.inputs import find_files, read_inputs
from cf_resources.readers import raw_table_specs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import sql_tables
from cf_resources.tables.schema import to_frame

RETURNS, FIRMS, SIZE = "Average Value Weighted Returns -- Monthly", "Number of Firms", "Average Market Cap"
RATIOS = "Value Weight Average of BE_FYt-1/ME_June t"


class Marts:
    def __init__(self, home, paths, wanted):
        self.specs = raw_table_specs().copy()
        self.tables = read_inputs(Home(home), find_files(paths), ReadingSettings())
        for name, table in sql_tables(self.specs, [wanted]).items():
            self.tables[name], self.specs[name] = table.run(self.tables), table.spec

    def __getitem__(self, name):
        return to_frame(self.tables[name])

    def failing(self, name):
        outcomes = run_checks(self.specs[name], self.tables[name], self.specs[name].column_names)
        return [outcome.name for outcome in outcomes if not outcome.passed]


@pytest.fixture
def build(tmp_path):
    def build(wanted, **files):
        (tmp_path / "data").mkdir()
        for name, text in files.items():
            (tmp_path / "data" / f"{name}.csv").write_text(text)
        return Marts(tmp_path / "home", [tmp_path / "data"], wanted)

    return build


def french(sections, first="2000-07", vintage=202401):
    lines = [f"This file was created using the {vintage} CRSP database."]
    for title, rows in sections.items():
        months = pd.period_range(first, periods=len(rows), freq="M").strftime("%Y%m")
        lines += ["", title, ",A,B", *(f"{month},{a},{b}" for month, (a, b) in zip(months, rows, strict=True))]
    return "\n".join(lines) + "\n"


def pair(with_dividends, without, vintage=202401):
    sizes = {FIRMS: [(30, 1)], SIZE: [(1, 90)]}
    return {
        "6_Portfolios_2x3": french({RETURNS: [with_dividends], **sizes}),
        "6_Portfolios_2x3_Wout_Div": french({RETURNS: [without], **sizes}, vintage=vintage),
    }


def crsp(months, total=0.015, without=0.01):
    return "MthCalDt,vwretd,vwretx\n" + "".join(f"{month:%F},{total},{without}\n" for month in months)


def test_frenchs_market_weights_portfolios_by_their_value(build):
    marts = build("market_monthly", **pair((8, 4), (6, 2)))
    month = marts["market_monthly"].iloc[0]

    assert month.source == "french"
    assert (month.market_return, month.price, month.dividend) == pytest.approx((0.05, 1.03, 0.02))
    assert marts.failing("french_portfolios") == []


def test_dividends_sum_over_twelve_months_and_never_across_a_gap(build):
    months = pd.date_range("2000-01-31", periods=40, freq="ME").delete(26)
    marts = build("market_monthly", index=crsp(months), cpi="observation_date,CPIAUCNS\n2000-01-01,50\n2000-02-01,51\n")
    rows = marts["market_monthly"]

    assert rows.dividend_price[11] == pytest.approx(0.005 * (1.01 ** -np.arange(1, 13)).sum())
    assert list(rows.dividend_growth.dropna()) == pytest.approx([12 * np.log(1.01)] * 3)
    assert list(rows.index[rows.dividends_12m.notna()]) == [*range(11, 26), 37, 38]
    assert rows.inflation.dropna().to_dict() == {1: pytest.approx(0.02)}
    assert marts.failing("market_monthly") == marts.failing("raw_market") == []


def test_book_to_market_follows_the_price_from_june_and_starts_afresh_each_july(build):
    sections = {RETURNS: [(10, 0)] * 15, RATIOS: [(9, 9)] * 2 + [(0.5, 1)] * 12 + [(0.8, 1)]}
    marts = build("portfolio_valuations", **{"25_Portfolios_5x5": french(sections, first="2000-05")})
    rows = marts["portfolio_valuations"].query("portfolio == 'A'")

    assert rows.date.min() == pd.Timestamp("2000-07-31")
    assert list(np.exp(rows.log_book_to_market)) == pytest.approx([*0.5 / 1.1 ** np.arange(1, 13), 0.8 / 1.1])


@pytest.mark.parametrize(("overlap", "values", "failing"), [(21, [20, 21, 22], []), (25, [21, 22], ["files_agree"])])
def test_an_older_file_extends_a_series_only_if_the_two_agree(build, overlap, values, failing):
    older, newer = f"date,vix\n2000-01-03,20\n2000-01-04,{overlap}\n", "date,vix\n2000-01-04,21\n2000-01-05,22\n"
    marts = build("series", older=older, newer=newer)

    assert list(marts["series"].value) == values
    assert marts.failing("series_files") == failing


def test_real_consumption_is_goods_and_services_over_their_prices(build):
    rows = build("series", fred="DATE,PCND,PCESV,PCECTPI\n2000-01-01,10,30,80\n2000-04-01,20,40,100\n")["series"]

    assert list(rows.value[rows.name == "real_consumption"]) == [50, 60]


@pytest.mark.parametrize(
    ("files", "table", "failing"),
    [
        (pair((8, 4), (6, 2), vintage=202312), "french_portfolios", "same_vintage"),
        (pair((8, 4), (9, 2)), "french_portfolios", "dividends_implied"),
        ({"index": crsp(pd.date_range("2000", periods=3, freq="ME"), 1.5, 1.0)}, "raw_market", "decimals"),
        ({"index": crsp(pd.date_range("2000", periods=12, freq="ME"), 0.1)}, "market_monthly", "dividend_price_range"),
        ({"vix": "date,vix\n2000-01-03,0.2\n"}, "series", "units"),
    ],
)
def test_a_check_catches_its_fault(build, files, table, failing):
    assert build(table, **files).failing(table) == [failing]


def test_real_twins_of_different_vintages_are_caught(shared_data, tmp_path):
    files = ["public/25_Portfolios_5x5_CSV.zip", "layouts/25_Portfolios_5x5_Wout_Div.CSV"]
    marts = Marts(tmp_path, [shared_data / file for file in files], "french_portfolios")

    assert marts.failing("french_portfolios") == ["same_vintage", "dividends_implied"]
