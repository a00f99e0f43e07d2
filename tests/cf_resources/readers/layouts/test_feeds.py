"""Nasdaq's and Alpha Vantage's layouts."""

import json
from datetime import date

import pytest

from cf_resources.errors import InputError
from cf_resources.readers import read_file

OK = {"rCode": 200}
ROW = {"symbol": "BRK/B", "dividend_Ex_Date": "4/01/2025", "dividend_Rate": 0.125, "announcement_Date": "3/07/2025"}


def rows_of(path):
    return read_file(path).tables["raw_announcements"].to_pandas()


def saved(folder, name, reply):
    (folder / name).write_text(json.dumps(reply))
    return folder / name


@pytest.mark.parametrize(
    ("name", "source", "count", "first"),
    [
        ("replies/nasdaq_calendar_2023-11-06.json", "nasdaq", 45, ("ARLP", "2023-10-27", "2023-11-06", 0.7)),
        ("layouts/nasdaq_calendar_2025.json", "nasdaq", 135, ("CPLS", "2025-03-31", "2025-04-01", 0.1443)),
        ("replies/nasdaq_history_AAPL.json", "nasdaq", 74, ("AAPL", "2024-05-02", "2024-05-10", 0.25)),
        ("replies/alphavantage_dividends_IBM.json", "alpha_vantage", 102, ("IBM", "2024-04-30", "2024-05-09", 1.67)),
    ],
)
def test_recorded_replies_are_read(shared_data, name, source, count, first):
    rows = rows_of(shared_data / name)
    row = rows.iloc[0]
    assert (row.source, len(rows)) == (source, count)
    assert (row.ticker, str(row.declaration_date), str(row.ex_date), row.amount) == first


def test_a_filler_announcement_date_is_dropped(shared_data):
    rows = rows_of(shared_data / "replies/nasdaq_calendar_2023-11-06.json")
    assert set(rows.ticker[rows.declaration_date.isna()]) == {"INTC", "GCHOY", "SUHJY"}


def test_the_month_comes_first_even_where_no_date_shows_it(tmp_path):
    row = rows_of(saved(tmp_path, "day.json", {"data": {"calendar": {"rows": [ROW]}}, "status": OK})).iloc[0]
    assert (row.ticker, row.declaration_date, row.amount) == ("BRK.B", date(2025, 3, 7), 0.125)


@pytest.mark.parametrize("reply", [{"data": {"calendar": {"rows": None}}, "status": OK}, {"symbol": "X", "data": []}])
def test_a_quiet_day_or_a_non_payer_has_no_rows(tmp_path, reply):
    assert rows_of(saved(tmp_path, "reply.json", reply)).empty


@pytest.mark.parametrize(
    ("name", "reply", "cause"),
    [
        ("a.json", {"data": None, "status": {"rCode": 400, "bCodeMessage": "Bad date"}}, "refusal.*Bad date"),
        ("KO.json", {"data": {"dividends": {"rows": None}}, "message": "Non-Nasdaq", "status": OK}, "Non-Nasdaq"),
        ("a.json", {"data": {"calendar": {"rows": [{"symbol": "A"}]}}, "status": OK}, "no field dividend_ex_date"),
        (
            "history.json",
            {"data": {"dividends": {"rows": [{"exOrEffDate": "", "amount": "", "declarationDate": ""}]}}, "status": OK},
            "file's name",
        ),
        ("IBM.json", {"Information": "Your key hunter2 has used its 25 requests."}, "quota"),
    ],
)
def test_a_reply_that_is_no_data_is_refused(tmp_path, name, reply, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_file(saved(tmp_path, name, reply))
    assert "hunter2" not in str(caught.value)
