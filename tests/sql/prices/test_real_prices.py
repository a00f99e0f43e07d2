"""The real sample's daily closes. Which falls were spin-offs is model-labelled."""

from datetime import date

import pytest

from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select

pytestmark = pytest.mark.xdist_group("real_prices")

AWKWARD = ("ABT", "BAC", "BAX", "CHD", "COP", "DUK", "EBAY", "EXPE", "GL", "HPQ", "MMM", "OXY", "PCG", "STT", "UNP")
HALVED = ("DOW", "EOG", "GE", "GEN", "IVZ", "SLB", "WFC")
MONTH_ENDS = "FROM t WHERE date IN (SELECT max(date) FROM t GROUP BY last_day(date))"


@pytest.fixture(scope="module")
def raw(shared_data, tmp_path_factory):
    """The awkward firms, and a tenth of the others to stand for the market."""
    files = find_files([shared_data / "sp500", shared_data / "prices"])
    tables = read_inputs(Home(tmp_path_factory.mktemp("prices")), files, ReadingSettings())
    kept = f"FROM t WHERE ticker IN {AWKWARD + HALVED} OR ticker LIKE 'A%'"
    return tables | {"raw_prices": select(kept, {"t": tables["raw_prices"]})}


@pytest.fixture(scope="module")
def spacings(raw):
    monthly = raw | {"raw_prices": select(MONTH_ENDS, {"t": raw["raw_prices"]})}
    return {"daily": build_index(raw, marts=["price_files"]), "monthly": build_index(monthly, marts=["price_files"])}


def change(tables, ticker, before, after):
    """In what the holder has, from the last usable close on each day."""
    level = f"SELECT arg_max(base_price * spun_off, date) FROM usable_prices WHERE security_id = '{ticker}' AND date <="
    return select(f"SELECT ({level} '{after}') / ({level} '{before}')", tables)[0][0].as_py()


@pytest.mark.parametrize("spacing", ["daily", "monthly"])
def test_the_file_is_as_traded(spacings, spacing):
    [file] = spacings[spacing]["price_files"].to_pylist()

    assert (file["spacing"], file["basis"], file["n_splits_undone"]) == (spacing, "as_traded", 0)


def test_two_splits_that_no_file_lists_are_found_and_no_real_cut_is_taken_for_one(spacings):
    found = select("SELECT security_id, date, ratio FROM splits WHERE inferred_from IS NOT NULL", spacings["daily"])

    assert {tuple(row.values()) for row in found.to_pylist()} == {
        ("EOG", date(2014, 4, 1), 2),
        ("UNP", date(2014, 6, 9), 2),
    }


@pytest.mark.parametrize(
    ("ticker", "before", "after"),
    [
        ("UNP", "2014-06-06", "2014-06-13"),
        ("CHD", "2016-08-10", "2016-08-12"),
        ("CHD", "2016-09-01", "2016-09-02"),
        ("DUK", "2012-06-29", "2012-07-02"),
        ("EXPE", "2011-12-20", "2011-12-21"),
        ("ABT", "2012-12-31", "2013-01-08"),
        ("COP", "2012-04-30", "2012-05-04"),
        ("BAX", "2015-06-30", "2015-07-08"),
        ("HPQ", "2015-10-30", "2015-11-06"),
        ("MMM", "2024-03-28", "2024-04-01"),
    ],
)
def test_splits_and_spin_offs_are_no_loss(spacings, ticker, before, after):
    assert change(spacings["daily"], ticker, before, after) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize(
    ("spacing", "ticker", "before", "after"),
    [
        ("daily", "STT", "2009-01-16", "2009-01-23"),
        ("daily", "PCG", "2018-11-08", "2018-11-21"),
        ("daily", "PCG", "2019-01-11", "2019-01-17"),
        ("daily", "OXY", "2020-03-06", "2020-03-12"),
        ("monthly", "BAC", "2008-12-31", "2009-01-31"),
        ("monthly", "PCG", "2018-10-31", "2018-11-30"),
        ("monthly", "OXY", "2020-02-29", "2020-03-31"),
    ],
)
def test_crashes_come_through(spacings, spacing, ticker, before, after):
    assert change(spacings[spacing], ticker, before, after) < 0.6


@pytest.mark.parametrize(
    ("spacing", "day"),
    [
        *(
            ("daily", day)
            for day in ("2009-01-21", "2012-07-02", "2013-01-07", "2016-08-12", "2018-11-15", "2020-03-09")
        ),
        *(("monthly", day) for day in ("2014-06-30", "2016-08-31")),
    ],
)
def test_deleting_later_data_changes_no_row(spacings, spacing, day):
    whole = spacings[spacing]
    dated_by = {"raw_announcements": "coalesce(declaration_date, ex_date)", "raw_securities": "NULL::DATE"}
    known = {
        name: select(f"FROM t WHERE coalesce({dated_by.get(name, 'date')} <= '{day}', true)", {"t": whole[name]})
        for name in ("raw_announcements", "raw_securities", "raw_prices", "raw_shares", "raw_splits")
    }

    then = build_index(known, as_of=date.fromisoformat(day), marts=["usable_prices"])["usable_prices"]

    assert len(then) > 1000
    assert then.equals(select(f"FROM t WHERE date <= '{day}'", {"t": whole["usable_prices"]}).cast(then.schema))
