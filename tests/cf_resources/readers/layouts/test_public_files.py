"""Each public layout, on small invented files and on the publishers' own."""

import zipfile
from datetime import date

import numpy as np
import pandas as pd
import pytest

from cf_resources.errors import InputError
from cf_resources.readers import read_file
from cf_resources.tables.schema import to_frame

OPENING = "This file was created by TEST using the 202401 CRSP database.\nMissing data are indicated by -99.99.\n\n"
PORTFOLIOS = f"""{OPENING}  Average Value Weighted Returns -- Monthly
,SMALL LoBM,BIG HiBM
200001,   1.50,  -2.00
200002, -99.99,   0.25

  Average Value Weighted Returns -- Annual
,SMALL LoBM,BIG HiBM
  2000,  10.00,  20.00

  Number of Firms in Portfolios
,SMALL LoBM,BIG HiBM
200001,  40,  7

  For portfolios formed in June of year t
  Value Weight Average of BE_FYt-1/ME_June t Calculated for June of t to June of t+1 as:
  Sum[ME(Mth) * BE(Fiscal Year t-1) / ME(Jun t)] / Sum[ME(Mth)]
,SMALL LoBM,BIG HiBM
200001, 0.30, 1.20

Copyright
"""
GOYAL = "yyyymm,d12,tbl,Rfree,infl,CRSP_SPvw,CRSP_SPvwx\n"


@pytest.fixture
def read(tmp_path):
    def read(text, name="download.csv"):
        if text is not None:
            (tmp_path / name).write_text(text)
        return {table: to_frame(rows) for table, rows in read_file(tmp_path / name).tables.items()}

    return read


def listed(frame, *columns):
    return list(frame.assign(date=frame.date.dt.strftime("%F"))[list(columns)].itertuples(index=False, name=None))


@pytest.mark.parametrize(
    ("file", "text", "rows"),
    [
        ("a.csv", "observation_date,GDP\n2000-01-01,5\n2000-04-01,6\n",
         [("gdp", "quarterly", "2000-03-31", 5), ("gdp", "quarterly", "2000-06-30", 6)]),
        ("a.csv", "DATE,VIXCLS\n2000-01-03,20\n2000-01-04,.\n", [("vix", "daily", "2000-01-03", 20)]),
        ("a.csv", "observation_date,DGS10\n2000-01-03,\n2000-01-04,6.5\n", [("dgs10", "daily", "2000-01-04", 6.5)]),
        ("a.csv", "observation_date,CPIAUCNS\n2000-01-01,9\n2000-02-01,8\n",
         [("cpi", "monthly", "2000-01-31", 9), ("cpi", "monthly", "2000-02-29", 8)]),
        ("VIX_History (1).csv", "DATE,OPEN,HIGH,LOW,CLOSE\n01/13/2000,1,4,1,3\n", [("vix", "daily", "2000-01-13", 3)]),
        ("VIX9D_History.csv", "DATE,OPEN,HIGH,LOW,CLOSE\n01/13/2000,1,4,1,3\n", [("vix9d", "daily", "2000-01-13", 3)]),
        ("a.csv", "day,month,year,daily_policy_index\n2,3,2000,88\n",
         [("policy_uncertainty", "daily", "2000-03-02", 88)]),
        ("a.csv", ",ADS_Index\n2000:03:02,-0.5\n", [("ads", "daily", "2000-03-02", -0.5)]),
        ("a.csv", "date,realized_variance\n2000-01-03,1e-4\n", [("realized_variance", "daily", "2000-01-03", 1e-4)]),
        ("Oil price.csv", "date,value\n2000-01-03,25\n", [("oil_price", "daily", "2000-01-03", 25)]),
        ("a.csv", "date,name,value\n2000-01-03,One,1\n2000-01-03,Two,2\n",
         [("one", "daily", "2000-01-03", 1), ("two", "daily", "2000-01-03", 2)]),
    ],
)  # fmt: skip
def test_a_series_is_named_and_dated_at_the_end_of_its_period(read, file, text, rows):
    assert listed(read(text, file)["raw_series"], "name", "frequency", "date", "value") == rows


def test_frenchs_sections_are_told_apart_and_only_returns_are_rescaled(read):
    rows = read(PORTFOLIOS, "6_Portfolios_2x3.CSV")["raw_french"]

    assert set(listed(rows, "dataset", "vintage", "with_dividends")) == {("6_portfolios_2x3", "202401", True)}
    assert listed(rows[rows.portfolio == "SMALL LoBM"], "measure", "frequency", "date", "value") == [
        ("value_weighted_return", "monthly", "2000-01-31", 0.015),
        ("value_weighted_return", "annual", "2000-12-31", 0.1),
        ("n_firms", "monthly", "2000-01-31", 40),
        ("book_to_market_june", "monthly", "2000-01-31", 0.3),
    ]


def test_the_name_inside_a_zip_tells_a_file_without_dividends(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.writestr("6_Portfolios_2x3_Wout_Div.CSV", PORTFOLIOS)
    rows = read(None, "download.zip")["raw_french"]

    assert set(listed(rows, "dataset", "with_dividends")) == {("6_portfolios_2x3", False)}


def test_the_market_factor_gives_the_markets_return(read):
    rows = read(f"{OPENING},Mkt-RF,SMB,RF\n20000103, 1.00, 9.00, 0.25\n")["raw_market"]

    assert listed(rows, "frequency", "date", "market_return", "risk_free") == [("daily", "2000-01-03", 0.0125, 0.0025)]


def test_yearly_breakpoints_are_dated_in_june(read):
    opening = "This file was created by CMPT_BEME_BRKPTS using the 202401 CRSP database.\n\n,<=0,>0\n"
    text = f"{opening}2000, 3, 900, {', '.join(map(str, range(1, 21)))}\n"
    rows = read(text, "BE-ME_Breakpoints.csv")["raw_french_breakpoints"].query("percentile == 30")

    assert listed(rows, "variable", "date", "value", "n_firms") == [("book_to_market", "2000-06-30", 6, 900)]


def test_industry_ranges_keep_their_industry(read):
    rows = read(" 1 Food  Things to eat\n          0100-0199\n\n 2 Mines  Ore\n          1000-1099\n", "Siccodes2.txt")

    assert rows["raw_french_industries"][["label", "first_sic"]].values.tolist() == [["Food", 100], ["Mines", 1000]]


@pytest.mark.parametrize(("bills", "earned"), [((0.001, 0.002), [np.nan, 0.001]), ((0.003, 0.004), [0.003, 0.004])])
def test_goyals_quoted_yield_is_moved_to_the_month_that_earns_it(read, bills, earned):
    tables = read(f"{GOYAL}200001,9,0.012,{bills[0]},0.002,0.03,0.02\n200002,9,0.024,{bills[1]},NaN,0.05,0.04\n")

    assert list(tables["raw_market"].risk_free) == pytest.approx(earned, nan_ok=True)
    assert listed(tables["raw_series"].query("name == 'inflation'"), "date", "value") == [("2000-01-31", 0.002)]


def test_shillers_october_and_closing_note(read, tmp_path):
    rows = [["Stock market data"], ["Date", "P", "D", "E", "CPI"], [1871.09, 100, 12, 1, 10], [1871.1, 110, 24, 1, 11]]
    rows += [[1871.11, 120, None, None, 12], [None, "November's price is of the 1st"]]
    pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
        tmp_path / "ie_data.xlsx", sheet_name="Data", header=False, index=False
    )
    tables = read(None, "ie_data.xlsx")

    assert listed(tables["raw_market"], "date", "market_return") == [("1871-10-31", pytest.approx(0.12))]
    assert list(tables["raw_series"].value) == [10, 11]


def test_crsps_index_leaves_out_coded_returns(read):
    rows = read("MthCalDt,vwretd,vwretx\n2000-01-28,0.03,0.02\n2000-02-29,-99,-99\n")["raw_market"]

    assert listed(rows, "frequency", "date", "ex_dividend_return") == [("monthly", "2000-01-31", 0.02)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PORTFOLIOS.replace("  -2.00", "  two"), "row 6: a cell is not a number"),
        (PORTFOLIOS.replace(",   0.25", ""), "row 7: 1 figures where 2 belong"),
        (PORTFOLIOS.replace("200002", "200001"), "row 7: the date is there twice"),
        (PORTFOLIOS.replace("200002", "200013"), "row 7: the first cell is not a date"),
        (PORTFOLIOS[: PORTFOLIOS.index("25\n")], "the file is cut off"),
        (f"{GOYAL}200013,9,0,0,0,0,0\n", "is not a year and a month"),
        ("observation_date,GDP\n2000-01-01,5\n2000-01-01,6\n", "two different figures for gdp"),
        ("observation_date,GDP\n2000-01-01,.\n", "has dates and no figures"),
        ("observation_date,value\n2000-01-01,5\n", "does not name its series"),
        ("date,ticker,value\n2000-01-03,A,5\n", "ticker|securities"),
        ("day,month,year,daily_policy_index\n30,2,2000,88\n", "makes no date"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("file", "name", "frequency", "first"),
    [
        ("public/ADS_Index_Most_Current_Vintage.xlsx", "ads", "daily", date(1960, 3, 1)),
        ("public/All_Daily_Policy_Data.csv", "policy_uncertainty", "daily", date(1985, 1, 1)),
        ("public/VIX_History.csv", "vix", "daily", date(1990, 1, 2)),
        ("public/PCND.csv", "consumption_nondurables", "quarterly", date(1960, 3, 31)),
        ("public/CPIAUCNS.csv", "cpi", "monthly", date(1913, 1, 31)),
        ("public/ie_data.xls", "shiller_cpi", "monthly", date(1871, 1, 31)),
        ("layouts/VIXCLS.csv", "vix", "daily", date(1990, 1, 2)),
    ],
)
def test_the_publishers_own_series(shared_data, file, name, frequency, first):
    rows = read_file(shared_data / file).tables["raw_series"].to_pydict()

    assert (set(rows["name"]), set(rows["frequency"]), min(rows["date"])) == ({name}, {frequency}, first)


def test_independent_publishers_agree_on_the_market(shared_data):
    def monthly(file):
        rows = to_frame(read_file(shared_data / file).tables["raw_market"])
        return rows[rows.frequency == "monthly"].set_index("date")

    french = monthly("public/F-F_Research_Data_Factors_CSV.zip")
    for goyal in map(monthly, ("public/Data2024.xlsx", "layouts/PredictorData2024.csv")):
        assert french.market_return.corr(goyal.market_return) > 0.98
        assert french.risk_free.corr(goyal.risk_free) > 0.97
        assert (french.market_return - goyal.market_return).mean() == pytest.approx(0, abs=5e-4)
