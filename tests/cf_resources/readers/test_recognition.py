"""What a file is taken for, and what is said of the rest."""

import pytest

from cf_resources.errors import InputError
from tests.reading import read, rows, says


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("paid.csv", "date,value,Payment Date\n2019-05-14,0.6,2019-06-03\n"),
        ("paid.csv", "date,value,unadjustedValue\n2019-05-14,0.2,0.6\n"),
        ("ZED.US.csv", "date,value\n2019-05-14,0.6\n"),
        ("ZED.csv", "date,value,dividend\n2019-05-14,31,0.6\n"),
        ("paid.csv", "Date,Dividends\n2019-05-14,0.6\n"),
    ],
)
def test_dividends_never_pass_as_a_series(tmp_path, name, text):
    with pytest.raises(InputError, match=r"It is no series|looks like announcements"):
        read(tmp_path, name, text)


def test_daily_prices_with_dividends_are_no_index_but_an_index_stays_one(tmp_path):
    text = "Date,Open,High,Low,Close,Dividends,Stock Splits\n2019-05-13,1,1,1,1,0,0\n2019-05-14,1,1,1,1,{},0\n"

    assert rows(read(tmp_path, "ZED.csv", text.format(0.6)), "ex_date", "amount") == [("2019-05-14", 0.6)]
    assert list(read(tmp_path, "VIX.csv", text.format(0)).tables) == ["raw_series"]


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("GOLD.csv", "date,value,price\n2019-05-14,1,2\n", "raw_series"),
        ("a.csv", "ticker,date,shares,split,dividends\nZED,2019-05-14,5,1,1\n", "raw_shares"),
        (
            "a.csv",
            "ticker,date,declaration_date,ex_date,amount,period,dividend_type\nZED,,2019-04-23,,1,Q1,CD\n",
            "raw_announcements",
        ),
    ],
)
def test_a_few_common_columns_do_not_make_a_plain_file_a_vendors(tmp_path, name, text, table):
    reading = read(tmp_path, name, text)

    assert (reading.source, list(reading.tables)) == ("plain", [table])


@pytest.mark.parametrize(
    "header",
    ["gvkey,datadate,saleq", "permno,date,vol", "ticker,date,volume", "year,month,day,rain", "date,open,close"],
)
def test_identifiers_and_dates_look_like_nothing(tmp_path, header):
    with pytest.raises(InputError, match=f"in no known layout: its columns are {header.replace(',', ', ')}"):
        read(tmp_path, "a.csv", f"{header}\n{','.join('1' * len(header.split(',')))}\n")


def test_the_advice_on_a_lost_column_works(tmp_path):
    text = "symbol,Announced,amount\nZED,2019-04-23,1\n"
    mapping = {"pattern": "a.csv", "columns": {"Announced": "declaration_date"}}

    with pytest.raises(InputError, match=r"plain layout.*no column declaration_date.*Announced.*\[\[reading.files"):
        read(tmp_path, "a.csv", text)
    assert rows(read(tmp_path, "a.csv", text, files=[mapping]), "declaration_date") == [("2019-04-23",)]


def test_a_feeds_error_is_not_shown_as_a_layout_to_map(tmp_path):
    with pytest.raises(InputError, match="note of an error") as raised:
        read(tmp_path, "ZED.json", {"error": "The key hunter2 has no access."})
    assert "hunter2" not in str(raised.value)


def test_unread_columns_are_named_as_the_file_writes_them(tmp_path):
    reading = read(tmp_path, "a.csv", "ticker,declaration_date,amount,Goes Ex,Yield %,\nZED,2019-04-23,1,x,2,\n")

    assert reading.notes == ("no column of ex-dates was found", "columns not read: Goes Ex, Yield %")


def test_unread_fields_of_a_reply_are_named(tmp_path):
    record = {"ex_dividend_date": "2019-05-14", "declaration_date": "None", "amount": "1", "taxCode": "A"}

    assert says(read(tmp_path, "a.json", {"symbol": "ZED", "data": [record]}), "columns not read: taxCode")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("when,date,action,ticker", "x,2019-05-14,dividend,ZED"),
        ("Date,Action,Symbol,Description,Quantity,Fees,Amount", "2019-05-14,Buy,ZED,x,1,2,3"),
        ("Declaration Date,Cash Amount,Goes Ex", "2019-04-23,1,2019-05-14"),
        ("cik,date,label", "7,2019-05-14,x"),
        ("ticker,date,basis,cost", "ZED,2019-05-14,1,2"),
    ],
)
@pytest.mark.parametrize("name", ["export.csv", "ZED.csv"])
def test_a_weak_likeness_names_no_layout(tmp_path, name, header, row):
    with pytest.raises(InputError, match="is in no known layout"):
        read(tmp_path, name, f"{header}\n{row}\n")


def test_corrections_are_known_by_their_words(tmp_path):
    with pytest.raises(InputError, match="corrections layout, but has no column record"):
        read(tmp_path, "a.csv", "action,ticker,date\ndrop,ZED,2019-05-14\n")
