"""A dividend that states no currency is in dollars only if its listing is American."""

import pytest

from tests.reading import read, rows

ABROAD = [
    *("1234.T", "ZED.L", "ZED.V", "ZED.F", "ZED.JK", "600123.SS", "ZED-B.ST", "ZED.TWO"),
    *("ZED.PA", "ZED.PR", "ZED.UN.TO", "ZED.LON", "TSX:ZED", "ZED LN"),
]
AMERICAN = [
    *("ZED", "ZED.B", "ZED-B", "ZED/B", "ZED B", "ZED-V", "MKC.V", "ZED.PRA", "ZED.PR.L", "ZED.WS"),
    *("ZED.U", "ZED.US", "ZED.OQ", "ZED.1", "NYSE:ZED", "ZED/B US Equity"),
]


@pytest.mark.parametrize("amount", ["adjDividend", "amount"])
def test_a_suffix_is_foreign_unless_it_is_known_to_be_american(tmp_path, amount):
    tickers = {"XXX": ABROAD, "USD": AMERICAN}
    row = {"date": "2019-05-14", "declarationDate": "2019-04-23", amount: 1}
    reading = read(tmp_path, "a.json", [row | {"symbol": each} for listed in tickers.values() for each in listed])

    assert rows(reading, "currency") == [(currency,) for currency, listed in tickers.items() for _ in listed]


def test_a_stated_currency_stands(tmp_path):
    reading = read(tmp_path, "a.csv", "ticker,declaration_date,amount,currency\nZED.L,2019-04-23,1,USD\n")

    assert rows(reading, "currency") == [("USD",)]


def test_a_vendor_of_american_stocks_has_only_classes(tmp_path):
    reading = read(tmp_path, "a.csv", "date,action,ticker,value,contraticker\n2019-05-14,dividend,ZED.V,1,\n")

    assert rows(reading, "currency") == [("USD",)]


def test_alpha_vantage_has_listings_abroad(tmp_path):
    record = {"ex_dividend_date": "2019-05-14", "declaration_date": "None", "amount": "7"}

    assert rows(read(tmp_path, "a.json", {"symbol": "ZED.LON", "data": [record]}), "currency") == [("XXX",)]


@pytest.mark.parametrize("ticker", ["1234.T", "0123.HK", "ZEDWORKS.NS", "ZED-A.L", "ZED4.SA"])
def test_an_exchange_in_a_files_name_is_no_ticker_of_its_own(tmp_path, ticker):
    reading = read(tmp_path, f"dividends_{ticker}.csv", "Date,Dividends\n2019-05-14,30\n")

    assert rows(reading, "ticker", "currency") == [(ticker, "XXX")]
