"""EODHD's dividends and splits, of one symbol or of one day. Its CSV of one symbol is also Yahoo's."""

import re

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.dividend_rows import announcements, splits, unadjusted
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ANNOUNCEMENTS, SPLITS

SOURCE = "eodhd"

_US_EXCHANGES = ("US", "NYSE", "NASDAQ", "AMEX", "NYSE MKT", "NYSE ARCA", "BATS")
_NUMBER = r"\d+(?:[.,]\d+)?"


def _tickers(cells: Cells) -> pd.Series | None:
    """A day's file has the code and the exchange apart."""
    if cells.has("ticker", "symbol") or not cells.has("code"):
        return None
    code, exchange = cells.require(cells.code("code"), "code"), cells.code("exchange", "ex").fillna("US")
    return code.where(exchange.isin(_US_EXCHANGES), code + "." + exchange)


def _announcements(cells: Cells) -> pd.DataFrame:
    amount = unadjusted(cells, ("unadjusted_value",), ("value", "dividend", "dividends"))
    return announcements(cells, tickers=_tickers(cells), amount=amount, ex_date=("date",))


def _short_history(cells: Cells) -> pd.DataFrame:
    # Beside daily prices, a zero is a day without a dividend.
    return _announcements(cells.only(cells.number("dividends").fillna(0) != 0))


def _ratio(text: str) -> float:
    """`2.000000/1.000000` is two for one."""
    if not (parts := re.fullmatch(rf"({_NUMBER})(?:\s*[/:]\s*({_NUMBER}))?", text)):
        raise ValueError(text)
    new, old = (float(part.replace(",", ".")) for part in parts.groups("1"))
    if not old:
        raise ValueError(text)
    return new / old


def _splits(cells: Cells) -> pd.DataFrame:
    ratio = cells.words("split", "stock_splits", meaning=_ratio, kind="a split", remedy="Write two for one as 2/1")
    ratio = ratio.astype(float)
    return splits(cells, ratio, "date", tickers=_tickers(cells))[ratio.fillna(0) != 0]


_OF_A_DAY = ("code", "exchange|ex", "date")
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "value|dividend", "unadjusted_value"), _announcements),
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "value", "declaration_date", "period"), _announcements),
    Layout(SOURCE, ANNOUNCEMENTS, (*_OF_A_DAY, "dividend"), _announcements),
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "dividends"), _short_history, last_resort=True),
    Layout(SOURCE, SPLITS, (IDENTITY, "date", "split|stock_splits"), _splits, last_resort=True),
    Layout(SOURCE, SPLITS, (*_OF_A_DAY, "split"), _splits),
]
