"""EODHD's dividends, splits and prices, of one symbol or one day. Yahoo's bare series have the same columns."""

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.bars import closes
from cf_resources.readers.layouts.shared.dividend_rows import announcements, splits, unadjusted, written_ratios
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SPLITS

SOURCE = "eodhd"

_US_EXCHANGES = ("US", "NYSE", "NASDAQ", "AMEX", "NYSE MKT", "NYSE ARCA", "BATS")


def _tickers(cells: Cells) -> pd.Series | None:
    """A day's file has the code and the exchange apart."""
    if cells.has("ticker", "symbol") or not cells.has("code"):
        return None
    code, exchange = cells.require(cells.ticker("code"), "code"), cells.code("exchange", "ex", "exchange_short_name")
    return code.where(exchange.fillna("US").isin(_US_EXCHANGES), code + "." + exchange)


def _announcements(cells: Cells) -> pd.DataFrame:
    amount = unadjusted(cells, ("unadjusted_value",), ("value", "dividend", "dividends"))
    return announcements(cells, tickers=_tickers(cells), amount=amount, ex_date=("date",))


def _short_history(cells: Cells) -> pd.DataFrame:
    # Beside daily prices, a zero is a day without a dividend.
    return _announcements(cells.only(cells.number("dividends").fillna(0) != 0))


def _splits(cells: Cells) -> pd.DataFrame:
    ratio = written_ratios(cells, "split", "stock_splits")
    return splits(cells, ratio, "date", tickers=_tickers(cells))[ratio.fillna(0) != 0]


def _prices(cells: Cells) -> pd.DataFrame:
    return closes(cells, tickers=_tickers(cells))


_OF_A_DAY = ("code", "exchange|ex", "date")
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "value|dividend", "unadjusted_value"), _announcements),
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "value", "declaration_date", "period"), _announcements),
    Layout(SOURCE, ANNOUNCEMENTS, (*_OF_A_DAY, "dividend"), _announcements),
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "dividends"), _short_history, last_resort=True),
    Layout(SOURCE, SPLITS, (IDENTITY, "date", "split|stock_splits"), _splits, last_resort=True),
    Layout(SOURCE, SPLITS, (*_OF_A_DAY, "split"), _splits),
    Layout(SOURCE, PRICES, (IDENTITY, "date", "volume", "adjusted_close"), _prices, last_resort=True),
    Layout(SOURCE, PRICES, ("code", "exchange|ex|exchange_short_name", "date", "close"), _prices, last_resort=True),
]
