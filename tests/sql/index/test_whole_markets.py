"""The index on the demo's firms and on the real announcements."""

from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz, write_legacy, write_polygon
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import DemoSettings, ReadingSettings
from cf_resources.storage.home import Home
from tests.cases import Built

pytestmark = [pytest.mark.xdist_group("whole_markets"), pytest.mark.slow]

# An independent build's log growth in each year from 2014 to 2024, on the same files.
REFERENCE = [0.096, 0.085, 0.042, 0.069, 0.085, 0.071, 0.031, 0.056, 0.072, 0.030, 0.054]


def read(folders, home, as_of=None):
    return read_inputs(Home(home), find_files(folders), ReadingSettings(), as_of)


def index_of(raw, as_of=None):
    return Built(build_index(raw, as_of=as_of))["dividend_growth_daily"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("layouts")
    market = simulate_market(DemoSettings(firms=150, first_year=2016))
    assert len(market.splits) > 10
    for write in (write_ciz, write_legacy, write_polygon):
        write(market, folder / write.__name__)
    return folder


@pytest.fixture(scope="module")
def ciz(folder):
    return read([folder / "write_ciz"], folder / "home")


@pytest.fixture(scope="module")
def expected(ciz):
    return index_of(ciz)


@pytest.mark.parametrize("layouts", [["legacy"], ["polygon"], ["ciz", "legacy", "polygon"]])
def test_every_layout_gives_the_same_index_and_so_do_all_together(folder, expected, layouts):
    found = index_of(read([folder / f"write_{name}" for name in layouts], folder / "home"))

    assert {"announced", "cap_weighted", "paid"} <= set(expected.variant)
    assert expected.scope.nunique() == 6
    pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


def test_row_order_and_a_repeated_file_change_nothing(ciz, expected):
    rng = np.random.default_rng(0)
    changed = {}
    for name in ("raw_announcements", "raw_securities", "raw_shares", "raw_splits", "raw_prices"):
        rows = ciz[name].to_pandas(types_mapper=pd.ArrowDtype)
        rows = pd.concat([rows, rows.assign(file="copy.csv")]).assign(row=lambda r: rng.permutation(len(r)))
        changed[name] = pa.Table.from_pandas(rows.sample(frac=1, random_state=rng), ciz[name].schema, False)

    pd.testing.assert_frame_equal(index_of(ciz | changed), expected, check_exact=True)


@pytest.fixture(scope="module")
def real(shared_data, folder):
    return Built(build_index(read([shared_data / "sp500"], folder / "home")))


def test_real_growth_agrees_with_an_independent_build(real):
    index = real.index()
    years = index.groupby(index.date.dt.year)[["dividends", "prior_dividends"]].sum().loc[2014:2024]

    assert list(np.log(years.dividends / years.prior_dividends)) == pytest.approx(REFERENCE, abs=0.02)


@pytest.mark.parametrize(
    ("ticker", "year"),
    [("AAPL", 2020), ("AAPL", 2021), ("NKE", 2013), ("NKE", 2016), ("AFL", 2018), ("BRO", 2017), ("ICE", 2016),
     ("WMT", 2024), ("GE", 2021), ("GPN", 2015), ("GOOGL", 2025), ("COST", 2015), ("COST", 2017), ("COST", 2020),
     ("CME", 2020), ("PCAR", 2019), ("F", 2016), ("KLAC", 2014), ("TROW", 2021)],
)  # fmt: skip
def test_real_splits_and_specials_are_no_growth(real, ticker, year):
    ratios = [ratio for day, ratio in real.ratios(ticker).items() if day.startswith(str(year))]

    assert ratios
    assert 0.9 < min(ratios) <= max(ratios) < 1.3


def test_a_real_token_dividend_may_rise_fivefold_and_a_windfall_may_not(real):
    assert real.ratios("C")["2015-04-29"] == pytest.approx(5)
    assert "2018-06-26" not in real.ratios("KDP")


def test_every_real_row_is_in_the_index_or_in_exclusions(real):
    kept = real["payment_dates"].query("timing == 'announced' and reason.isna()")
    matched = real["matched_dividends"].query("timing == 'announced'")
    used = kept.merge(matched, left_on=["security_id", "date"], right_on=["security_id", "event_date"])
    left_out = real["exclusions"].query("record == 'announcement' and timing != 'paid'")

    assert len(used) + len(left_out) == len(real["raw_announcements"])


def test_no_later_real_announcement_changes_an_earlier_day(real, shared_data, folder):
    cut = date(2020, 6, 30)
    then = index_of(read([shared_data / "sp500"], folder / "home", cut), cut).query("variant == 'announced'")
    now = real["dividend_growth_daily"].query("variant == 'announced' and date <= @cut")

    pd.testing.assert_frame_equal(then.reset_index(drop=True), now.reset_index(drop=True), rtol=1e-9)


@pytest.mark.parametrize("cut", [date(2015, 8, 14), date(2018, 9, 14)])
def test_no_real_split_moves_a_firms_earlier_dollars(real, shared_data, folder, cut):
    then = Built(build_index(read([shared_data / "sp500"], folder / "home", cut), as_of=cut))["event_matches"]
    both = then.merge(real["event_matches"], on=["timing", "security_id", "date"]).query("date <= @cut")
    aflac = both.query("timing == 'announced' and security_id == 'AFL'").dollars_x

    assert {"AFL", "AOS", "GPN", "ROL"} <= set(both.security_id)
    assert list(both.dollars_x) == pytest.approx(list(both.dollars_y), nan_ok=True)
    # It paid about $160 to $200 million a quarter.
    assert 140e6 < aflac.min() < aflac.max() < 210e6


@pytest.mark.parametrize(
    ("ticker", "day", "ratio"),
    [
        ("NVDA", "2024-05-22", 2.5),
        ("GE", "2017-12-08", 1 / 2),
        ("GE", "2018-12-07", 1 / 12),
        ("INTC", "2023-02-22", 0.125 / 0.365),
        ("WFC", "2020-07-28", 0.1 / 0.51),
        ("APA", "2020-05-14", 0.1),
        ("MET", "2013-10-22", 4 * 0.275 / 0.74),
    ],
)
def test_true_large_changes_count_on_their_day(real, ticker, day, ratio):
    assert real.ratios(ticker)[day] == pytest.approx(ratio, rel=0.1)


@pytest.mark.parametrize("ticker", ["COP", "EOG"])
def test_real_variable_extras_are_no_part_of_the_regular_dividend(real, ticker):
    amounts = (
        real["matched_dividends"].query("timing == 'announced' and ticker == @ticker and date.dt.year == 2023").amount
    )

    assert len(amounts) >= 3
    assert amounts.max() < 1.2 * amounts.min()
