"""Tiingo's end-of-day history. Its `close` and `divCash` are as traded, and a week or month is dated at its end."""

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.bars import bars, price_rows, split_rows
from cf_resources.readers.layouts.shared.dividend_rows import announcements
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.periods import frequency_of
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SPLITS

SOURCE = "tiingo"


def _announcements(cells: Cells) -> pd.DataFrame:
    if cells.has("close") and (frequency := frequency_of(cells.date("date"))) != "daily":
        cells.note(f"its rows are {frequency}, so ex-dates are late by up to a row; daily rows give the true days")
    paid = cells.only(cells.number("div_cash").fillna(0) != 0)
    return announcements(paid, amount=paid.number("div_cash"), ex_date=("date",))


def _splits(cells: Cells) -> pd.DataFrame:
    return split_rows(bars(cells, dated_at_start=False), cells.number("split_factor"))


def _prices(cells: Cells) -> pd.DataFrame:
    return price_rows(bars(cells, dated_at_start=False), cells.number("close"))


_DAILY = (IDENTITY, "date", "close")
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (*_DAILY, "div_cash"), _announcements),
    Layout(SOURCE, SPLITS, (*_DAILY, "split_factor"), _splits),
    Layout(SOURCE, PRICES, (*_DAILY, "div_cash|split_factor|adj_volume"), _prices),
]
