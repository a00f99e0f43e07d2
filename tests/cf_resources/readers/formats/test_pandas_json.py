"""Whatever pandas saves as JSON reads as its CSV does."""

import pandas as pd
import pytest

from cf_resources.errors import InputError
from tests.reading import read, rows, says

pytestmark = pytest.mark.filterwarnings("ignore:.*epoch.*")

DAYS = pd.to_datetime(["1931-06-15", "1969-12-18", "1970-01-09", "1972-09-27", "2024-10-04"])
TABLES = {
    "announcements": {"ticker": "ZED", "declaration_date": DAYS, "pay_date": [pd.NaT, *DAYS[1:]], "amount": 0.31},
    "shares": {"ticker": "ZED", "date": DAYS, "shares_outstanding": 1_728_000_000},
    "splits": {"ticker": "ZED", "date": DAYS, "split_ratio": 1.5},
    "prices": {"security_id": 7, "date": DAYS, "price": 41.25},
    "securities": {"ticker": ["LOW", "DAY", "OPEN", "CASH", "ZED"], "security_type": "common", "start_date": DAYS},
    "series": {"date": DAYS, "vix": 17.5},
}
SHAPES = [{"orient": orient} for orient in ("columns", "index", "records", "split")] + [
    {"orient": "records", "lines": True},
    {"orient": "split", "index": False},
]
DATES = [{"date_format": form, "date_unit": unit} for form in ("epoch", "iso") for unit in ("s", "ms", "us", "ns")]


def contents(reading):
    return {name: table.drop_columns(["file", "row"]).to_pylist() for name, table in reading.tables.items()}


@pytest.mark.parametrize("table", TABLES)
def test_every_shape_and_unit_gives_the_rows_of_the_csv(tmp_path, table):
    frame = pd.DataFrame(TABLES[table])
    expected = contents(read(tmp_path, "a.csv", frame.to_csv(index=False)))
    assert len(expected[f"raw_{table}"]) == len(DAYS)

    for options in [*(shape | dates for shape in SHAPES for dates in DATES), {"orient": "table"}]:
        assert contents(read(tmp_path, "a.json", frame.to_json(**options))) == expected, options


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
@pytest.mark.parametrize(("table", "index"), [("prices", "date"), ("series", "date"), ("securities", "ticker")])
def test_an_index_of_dates_or_tickers_is_a_column(tmp_path, orient, table, index):
    frame = pd.DataFrame(TABLES[table])
    saved = frame.set_index(index).to_json(orient=orient, date_format="iso" if orient == "table" else "epoch")

    assert contents(read(tmp_path, "a.json", saved)) == contents(read(tmp_path, "a.csv", frame.to_csv(index=False)))


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table"])
def test_columns_named_as_a_feeds_fields_are_still_columns(tmp_path, orient):
    feed = pd.DataFrame({"symbol": ["ZED"], "ex_dividend_date": ["2019-05-14"], "amount": [0.6]})
    short = pd.DataFrame({"date": ["2019-05-14"], "dividends": [0.6]})

    for frame in (feed, short):
        reading = read(tmp_path, "ZED.json", frame.to_json(orient=orient))
        assert rows(reading, "ticker", "ex_date", "amount") == [("ZED", "2019-05-14", 0.6)]


def test_an_object_of_lists_is_a_table(tmp_path):
    saved = {"ticker": ["ZED", "YEW"], "declaration_date": [20190423, 43580], "amount": [1, 2]}

    assert rows(read(tmp_path, "a.json", saved), "declaration_date") == [("2019-04-23",), ("2019-04-25",)]


@pytest.mark.parametrize("saved", [[["ZED", "2019-04-23", 1]], {"1555977600000": 0.6}])
def test_values_without_headers_are_asked_for_as_records(tmp_path, saved):
    with pytest.raises(InputError, match=r'no names of columns.*orient="records"'):
        read(tmp_path, "ZED.json", saved)


def declared(folder, *days):
    return read(folder, "a.json", [{"ticker": "ZED", "declaration_date": day, "amount": 1} for day in days])


@pytest.mark.parametrize("days", [(20190423, 20190723, 201910233), (201904231630,), (20190423163000,), (10**19,)])
def test_other_long_numbers_are_no_time_since_1970(tmp_path, days):
    with pytest.raises(InputError, match=f"'{days[-1]}' is not a date"):
        declared(tmp_path, *days)


def test_an_evening_in_new_york_keeps_its_day(tmp_path):
    reading = declared(tmp_path, int(pd.Timestamp("2019-04-23 21:15:07", tz="America/New_York").timestamp()))

    assert rows(reading, "declaration_date") == [("2019-04-23",)]
    assert says(reading, "time since 1970")


@pytest.mark.parametrize(("other", "zero"), [("1970-04-01", "1970-01-01"), ("2019-04-23", None)])
def test_zero_is_a_day_only_among_its_neighbours(tmp_path, other, zero):
    reading = declared(tmp_path, 0, pd.Timestamp(other).value // 10**6)

    assert rows(reading, "declaration_date") == [(zero,), (other,)]


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        ({"ticker": {"0": "ZED", "1": "YEW"}, "amount": {"0": 1}}, "column amount has fewer rows"),
        ({"columns": ["ticker", "amount"], "data": [["ZED"]]}, "rows do not match its columns"),
        ('// saved today\n[{"ticker": "ZED", "amount": 1}]', "not a readable json file.*line 1"),
    ],
)
def test_a_damaged_table_is_refused_with_the_cause(tmp_path, saved, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "a.json", saved)
