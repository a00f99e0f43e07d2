"""An invented stock is adjusted as Yahoo does it, saved as yfinance's users do, and must come back as it traded."""

import numpy as np
import pandas as pd
import pytest

from cf_resources.errors import InputError
from cf_resources.readers import read_file
from tests.reading import read, rows, says, split_rows

DAYS = ["2019-05-13", "2019-05-14", "2019-05-15", "2019-05-16", "2019-05-17", "2019-05-20", "2019-05-21"]
CLOSES = [90.11, 89.37, 91.03, 90.29, 30.17, 29.93, 30.41]
PAID = [0, 0.47, 0, 0.52, 0, 0.18, 0]
SPLITS = [0, 0, 0, 0, 3, 0, 0]
DECLARED = [(day, amount) for day, amount in zip(DAYS, PAID, strict=True) if amount]


def history(auto_adjust=False, paid=PAID, splits=SPLITS):
    later = np.array([np.prod([ratio or 1 for ratio in splits[day + 1 :]]) for day in range(len(DAYS))])
    close, amounts = (CLOSES / later).astype("float32").astype(float), (paid / later).round(6)
    adjusted = close.copy()
    for day in np.flatnonzero(amounts):
        adjusted[:day] *= 1 - amounts[day] / close[day - 1]
    shown = adjusted if auto_adjust else close
    columns = dict.fromkeys(("Open", "High", "Low", "Close"), shown) | ({} if auto_adjust else {"Adj Close": adjusted})
    columns |= {"Volume": 100, "Dividends": amounts, "Stock Splits": np.array(splits, float)}
    return pd.DataFrame(columns, pd.DatetimeIndex(DAYS, name="Date", tz="America/New_York"))


def download(**histories):
    frame = pd.concat(histories, axis="columns", names=["Ticker", "Price"], sort=True).tz_localize(None)
    return frame.swaplevel(axis="columns").sort_index(axis="columns")


def closes(reading, ticker="ZED"):
    return [price for own, price in rows(reading, "ticker", "price", table="prices") if own == ticker]


@pytest.mark.parametrize("auto_adjust", [True, False])
def test_a_history_comes_back_as_it_traded(tmp_path, auto_adjust):
    reading = read(tmp_path, "ZED.csv", history(auto_adjust).to_csv())

    assert reading.source == "yahoo"
    assert rows(reading, "ex_date", "amount") == DECLARED
    assert rows(reading, "date", "ratio", "may_be_spin_off", table="splits") == [("2019-05-17", 3, True)]
    assert rows(reading, "date", "price", table="prices") == list(zip(DAYS, CLOSES, strict=True))
    assert says(reading, "auto_adjust") == auto_adjust


def test_parquet_keeps_the_days_of_new_york(tmp_path):
    history().to_parquet(tmp_path / "ZED.parquet")

    assert rows(read_file(tmp_path / "ZED.parquet"), "ex_date", "amount") == DECLARED


def test_a_delisted_tickers_empty_history_stops_nothing(tmp_path):
    reading = read(tmp_path, "ZED.csv", history(True).iloc[:0].to_csv())

    assert [len(table) for table in reading.tables.values()] == [0, 0, 0]


def test_dropping_adj_close_does_not_make_closes_adjusted(tmp_path):
    assert closes(read(tmp_path, "ZED.csv", history().drop(columns="Adj Close").to_csv())) == CLOSES


def test_closes_rounded_to_the_cent_are_still_adjusted(tmp_path):
    saved = history(True).round({"Close": 2}).to_csv()

    assert closes(read(tmp_path, "ZED.csv", saved)) == pytest.approx(CLOSES, abs=0.02)


def test_overlapping_downloads_in_any_order_count_each_event_once(tmp_path):
    twice = pd.concat([history(True), history(True).iloc[3:]]).iloc[::-1]
    reading = read(tmp_path, "ZED.csv", twice.to_csv())

    assert set(rows(reading, "ex_date", "amount")) == set(DECLARED)
    assert set(closes(reading)) == set(CLOSES)


@pytest.mark.parametrize("were_divided", [True, False])
def test_a_spin_offs_factor_is_undone_only_where_it_was_applied(tmp_path, were_divided):
    frame = history(splits=[0, 0, 0, 0, 1.317, 0, 0])
    reading = read(tmp_path, "ZED.csv", (frame if were_divided else frame.assign(Dividends=PAID)).to_csv())

    assert rows(reading, "ex_date", "amount") == DECLARED
    assert closes(reading) == CLOSES


def test_a_reverse_split_is_undone_though_its_amounts_are_round(tmp_path):
    frame = history(paid=[0, 0.013, 0, 0, 0, 0, 0], splits=[0, 0, 0, 0, 0.1, 0, 0])

    assert rows(read(tmp_path, "ZED.csv", frame.to_csv()), "amount") == [(0.013,)]


SAVINGS = {
    "by field": lambda frame, path: frame.to_csv(path),
    "by ticker": lambda frame, path: frame.swaplevel(axis="columns").sort_index(axis="columns").to_csv(path),
    "unnamed levels": lambda frame, path: frame.rename_axis(columns=[None, None]).to_csv(path),
    "dates as a column": lambda frame, path: frame.reset_index().to_csv(path, index=False),
    "numbered": lambda frame, path: frame.reset_index().to_csv(path),
    "joined": lambda frame, path: frame.set_axis(frame.columns.map("_".join), axis="columns").to_csv(path),
    "dates last": lambda frame, path: frame.reset_index().iloc[:, ::-1].to_csv(path, index=False),
    "closing commas": lambda frame, path: path.write_text(frame.to_csv().replace("\n", ",\n")),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "workbook": lambda frame, path: frame.to_excel(path.with_suffix(".xlsx")),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_a_download_of_several_tickers_is_told_apart(tmp_path, saving):
    listed_later = history(True, paid=[0] * 7, splits=[0] * 7).iloc[2:]
    SAVINGS[saving](download(ZED=history(True), **{"YEW-B": listed_later, "^VIX": listed_later}), tmp_path / "all")
    reading = read_file(next(tmp_path.iterdir()))

    assert rows(reading, "ticker", "ex_date", "amount") == [("ZED", *row) for row in DECLARED]
    assert split_rows(reading) == [("ZED", "2019-05-17", 3)]
    assert (closes(reading), closes(reading, "YEW-B"), closes(reading, "^VIX")) == (CLOSES, CLOSES[2:], [])
    assert len(set(rows(reading, "row", table="prices"))) == 12
    assert says(reading, "no stocks: ^VIX")


def test_a_download_without_actions_says_that_it_stays_adjusted(tmp_path):
    frame = history(True).drop(columns=["Dividends", "Stock Splits"])
    reading = read(tmp_path, "a.csv", download(ZED=frame).to_csv())

    assert (reading.source, list(reading.tables)) == ("yahoo", ["raw_prices"])
    assert closes(reading) == list(frame.Close)
    assert says(reading, "adjusted for later splits, which it does not list, and by default for dividends")


def test_actions_and_the_bare_series(tmp_path):
    frame = history()
    actions = read(tmp_path, "ZED.csv", frame[["Dividends", "Stock Splits"]].iloc[[1, 3, 4, 5]].to_csv())
    dividends = read(tmp_path, "ZED.csv", frame.Dividends.iloc[[1]].to_csv())

    assert rows(actions, "ex_date", "amount") == DECLARED
    assert rows(dividends, "ex_date", "amount") == [("2019-05-14", 0.156667)]
    assert says(dividends, "adjusted for later splits")
    assert split_rows(read(tmp_path, "ZED.csv", frame["Stock Splits"].iloc[[4]].to_csv())) == split_rows(actions)


@pytest.mark.parametrize(
    ("starts", "ends"),
    [
        ("2019-05-06 2019-05-13 2019-05-20 2019-05-27", "2019-05-10 2019-05-17 2019-05-24 2019-05-31"),
        ("2019-05-06 2019-05-13 2019-05-20 2019-05-22", "2019-05-10 2019-05-17 2019-05-22 2019-05-22"),
        ("2019-05-01 2019-06-01 2019-07-01 2019-08-01", "2019-05-31 2019-06-28 2019-07-31 2019-08-30"),
        ("2019-05-01 2019-06-01 2019-07-01 2019-07-17", "2019-05-31 2019-06-28 2019-07-17 2019-07-17"),
        ("2019-01-01 2019-04-01 2019-07-01 2019-10-01", "2019-03-29 2019-06-28 2019-09-30 2019-12-31"),
        ("2019-05-03 2019-05-10 2019-05-17 2019-05-24", "2019-05-03 2019-05-10 2019-05-17 2019-05-24"),
        ("2019-04-30 2019-05-31 2019-06-28 2019-07-31", "2019-04-30 2019-05-31 2019-06-28 2019-07-31"),
    ],
)
def test_a_weeks_or_months_close_is_not_known_before_its_end(tmp_path, starts, ends):
    frame = history().iloc[:4].set_axis(pd.Index(starts.split(), name="Date"))
    reading = read(tmp_path, "ZED.csv", frame.to_csv())

    assert [day for (day,) in rows(reading, "date", table="prices")] == ends.split()
    assert [day for (day,) in rows(reading, "ex_date")] == ends.split()[1::2]


def test_new_listings_do_not_hide_that_rows_are_months(tmp_path):
    months = [f"{ticker},2019-0{month}-01,1,5" for ticker in "ABC" for month in (3, 4, 5, 6)]
    lines = ["ticker,date,open,close", *months, "D,2019-03-12,1,5", "E,2019-04-17,1,5"]
    found = rows(read(tmp_path, "a.csv", "\n".join(lines)), "date", table="prices")

    assert {day for (day,) in found} == {"2019-03-29", "2019-04-30", "2019-05-31", "2019-06-28"}


def test_a_history_that_ends_early_says_what_it_cannot_undo(tmp_path):
    assert says(read(tmp_path, "ZED.csv", history().iloc[:3].to_csv()), "a later split would not be undone")
    assert not says(read(tmp_path, "ZED.csv", history().to_csv()), "a later split would not be undone")


def test_bars_within_a_day_are_refused(tmp_path):
    hours = pd.date_range("2019-05-13 09:30", periods=7, freq="h", tz="America/New_York", name="Datetime")

    with pytest.raises(InputError, match="several bars a day"):
        read(tmp_path, "ZED.csv", history().set_axis(hours).to_csv())


def test_an_index_is_a_series_under_either_header(tmp_path):
    index = history(paid=[0] * 7, splits=[0] * 7)

    for name, text in (("^VIX.csv", index.to_csv()), ("a.csv", download(**{"^VIX": index}).to_csv())):
        reading = read(tmp_path, name, text)
        assert (list(reading.tables), set(rows(reading, "name", table="series"))) == (["raw_series"], {("vix",)})
