"""Dividend surprises: worked cases, and the demo's planted ones."""

import numpy as np
import pyarrow as pa
import pytest

from cf_assets.checks import checks_for
from cf_assets.checks.engine import evaluate
from cf_resources import reference
from cf_resources.demo import simulate_market
from cf_resources.demo.sources import ibes
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.errors import InputError
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.readers import raw_table_specs, read_file
from cf_resources.settings import DemoSettings, ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select, sql_tables
from cf_resources.tables.schema import to_frame
from tests.cases import Built, Case

pytestmark = pytest.mark.xdist_group("surprises")

CONSENSUS = """TICKER,STATPERS,MEASURE,FISCALP,FPI,FPEDATS,NUMEST,MEDEST,CURCODE
NA,20190314,DPS,QTR,6,20190331,5,0.10,USD
NA,20190418,DPS,QTR,6,20190331,5,0.40,USD
NA,20190425,DPS,QTR,6,20190331,5,0.50,USD
NA,20190418,EPS,QTR,6,20190331,5,9.00,USD
NA,20190418,DPS,ANN,1,20190331,5,1.00,USD
SPLT,20190418,DPS,QTR,6,20190331,2,1.00,USD
LONE,20190418,DPS,QTR,6,20190331,1,0.20,USD
LATE,20190214,DPS,QTR,6,20190331,3,0.20,USD
LATE,20190418,DPS,QTR,6,20190331,3,0.30,USD
WEAK,20190418,DPS,QTR,6,20190331,3,0.20,USD
"""
ACTUALS = """TICKER,PENDS,MEASURE,PDICITY,ANNDATS,VALUE,CURR_ACT
NA,20190331,DPS,QTR,20190425,0.50,USD
NA,20190331,DPS,ANN,20190425,2.00,USD
SPLT,20190331,DPS,QTR,20190425,0.55,USD
LONE,20190331,DPS,QTR,20190425,0.30,USD
LATE,20190331,DPS,QTR,20190425,0.30,USD
WEAK,20190331,DPS,QTR,20190425,0.30,USD
"""
LINKS = """ticker,permno,sdate,edate,score
NA,9,2000-01-01,2009-12-31,1
NA,8,2010-01-01,2018-12-31,2
NA,1,2010-01-01,2018-12-31,1
SPLT,2,2010-01-01,2018-12-31,1
LONE,3,2010-01-01,2018-12-31,1
LATE,4,2010-01-01,2018-12-31,1
WEAK,5,2010-01-01,2018-12-31,5
"""


def surprise_tables():
    known = raw_table_specs() | {spec.name: spec for spec in reference.REFERENCE_TABLES}
    return sql_tables(known, ["dividend_surprises_daily"])


def with_surprises(tables):
    for name, table in surprise_tables().items():
        if name not in tables:
            tables[name] = table.spec.conform(table.run(tables))
    return Built(tables)


def worked(folder, **settings):
    case = Case().pay("1", "2019-04-25", 0.5).pay("2", "2019-04-25", 0.55).pay("4", "2019-03-02", 0.3)
    case.price("1", "2019-04-18", 50).price("1", "2019-04-22", 999).price("2", "2019-04-18", 200)
    case.price("3", "2019-04-18", 10).price("4", "2019-02-22", 20).price("4", "2019-04-18", 20)
    tables = case.split("2", "2019-04-22", 2).build(**settings).tables
    for name, text in (("a.csv", CONSENSUS), ("b.csv", ACTUALS), ("c.csv", LINKS)):
        (folder / name).write_text(text)
        tables |= read_file(folder / name).tables
    return with_surprises(tables)


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return worked(tmp_path_factory.mktemp("ibes"))


def test_the_surprise_uses_the_last_earlier_consensus_and_last_weeks_price(case):
    row = case["dividend_surprises"].set_index("ibes_ticker").loc["NA"]
    assert (row.security_id, row.raw_surprise) == ("1", pytest.approx((0.50 - 0.40) / 50))


def test_a_split_between_forecast_and_actual_is_no_surprise(case):
    row = case["dividend_surprises"].set_index("ibes_ticker").loc["SPLT"]
    assert [row.forecast, row.price, row.market_cap, row.raw_surprise] == pytest.approx([0.5, 100, 200_000, 0.0005])


def test_an_actual_is_dated_at_its_declaration_except_as_in_the_paper(case, tmp_path):
    found = [
        built["dividend_surprises"].set_index("ibes_ticker").loc["LATE"]
        for built in (case, worked(tmp_path, preset="paper"))
    ]
    assert [str(row.date.date()) for row in found] == ["2019-03-04", "2019-04-25"]  # declared on a Saturday
    assert [row.raw_surprise for row in found] == pytest.approx([0.1 / 20, 0])


def test_what_is_left_out_says_why(case):
    left_out = case["screened_surprises"].dropna(subset="reason")
    assert dict(zip(left_out.ibes_ticker, left_out.reason, strict=True)) == {
        "NA": "shorter_period_used",
        "LONE": "fewer_than_two_forecasts",
        "WEAK": "no_link",
    }


def test_the_day_weights_winsorized_surprises_by_market_value(case):
    floor = 0.0005 + 0.02 * (0.002 - 0.0005)  # the first percentile of three
    day = case["dividend_surprises_daily"].iloc[-1]
    assert (day.n_firms, day.surprise) == (2, pytest.approx((0.002 * 50_000 + floor * 200_000) / 250_000))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [("statsum_xepsus.csv", CONSENSUS, "split-adjusted"), ("eps.csv", ACTUALS.replace("DPS", "EPS"), "measure is DPS")],
)
def test_the_wrong_ibes_file_is_refused(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read_file(tmp_path / name)


@pytest.fixture(scope="module")
def market():
    return simulate_market(DemoSettings(firms=200, first_year=2014))


@pytest.fixture(scope="module")
def demo_index(market, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo_ibes")
    write_ciz(market, folder / "data")
    ibes.write(market, folder / "data")
    return build_index(read_inputs(Home(folder), find_files([folder / "data"]), ReadingSettings()))


def test_the_demos_planted_surprises_are_recovered(market, demo_index):
    found = with_surprises(dict(demo_index))["dividend_surprises"]
    planted = ibes.planted_surprises(market).query("n_forecasts >= 2")
    both = planted.assign(security_id=planted.permno.astype("str")).merge(found, on=["security_id", "period_end"])

    assert len(found) == len(both) > 0.98 * len(planted)
    assert (both.reported > both.declared).sum() > 100
    assert (both.announced_on == both.declared).all()
    np.testing.assert_allclose(both.raw_surprise * both.price, both.error, atol=5e-6)
    assert (found.surprise != found.raw_surprise).mean() == pytest.approx(0.02, abs=0.001)


@pytest.mark.parametrize(
    "restated", [(), ("raw_dividend_forecasts",), ("raw_dividend_forecasts", "raw_dividend_actuals")]
)
def test_adjusted_files_under_any_name_fail_a_check(market, demo_index, restated):
    tables = dict(demo_index)
    for name in restated:
        rows = to_frame(tables[name])
        amount = "actual" if "actual" in rows else "median_forecast"
        for split in market.splits.itertuples():
            rows.loc[(rows.ibes_ticker == f"S{split.permno}") & (rows.date < split.date), amount] /= split.ratio
        tables[name] = tables[name].set_column(rows.columns.get_loc(amount), amount, pa.array(rows[amount]))
    check = next(c for c in checks_for(surprise_tables()["screened_surprises"].spec) if c.name == "unadjusted")
    rows = to_frame(select(check.view, {"checked": with_surprises(tables).tables["screened_surprises"]}))

    assert len(rows) > check.min_rows
    assert evaluate(check, rows).passed == (not restated)
