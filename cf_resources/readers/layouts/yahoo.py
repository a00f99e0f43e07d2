"""Yahoo's histories, as yfinance saves them. Closes and dividends are adjusted for splits, which is undone here."""

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.adjustments import as_declared, before_dividends, later_splits
from cf_resources.readers.layouts.shared.bars import CLOSES, bars, closes, price_rows, split_rows
from cf_resources.readers.layouts.shared.dividend_rows import announcements, written_ratios
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SPLITS

SOURCE = "yahoo"

_NO_SPLITS = "adjusted for later splits, which it does not list"


def _history(cells: Cells) -> pd.DataFrame:
    rows = bars(cells)
    amount, ratio = cells.number("dividends"), written_ratios(cells, "stock_splits")
    return rows.assign(amount=amount[rows.index].fillna(0.0), ratio=ratio[rows.index].where(ratio != 1))


def _announcements(cells: Cells) -> pd.DataFrame:
    history = _history(cells)
    paid = history[history.amount != 0]
    if not cells.has("stock_splits"):
        cells.note(f"its amounts are {_NO_SPLITS}")
    elif (history.ratio > 0).any():
        cells.note("the adjustment for the splits that it lists was undone")
    wanted = cells.only(pd.Series(cells.rows.isin(paid.index), cells.rows))
    rows = announcements(
        wanted, amount=as_declared(paid, history), currency=("dividends_fx",), ex_date=("date", "datetime")
    )
    return rows.assign(ex_date=paid.date)


def _splits(cells: Cells) -> pd.DataFrame:
    history = _history(cells)
    return split_rows(history, history.ratio)


def _prices(cells: Cells) -> pd.DataFrame:
    if not cells.has("stock_splits"):
        if cells.has("close"):
            cells.note(
                f"its closes are {_NO_SPLITS}{'' if cells.has('adj_close') else ', and by default for dividends'}"
            )
        return closes(cells)
    history = _history(cells)
    history["close"] = cells.number(*CLOSES)[history.index]
    factor = later_splits(history, history)
    if cells.has("close") and cells.has("adj_close"):
        _note_early_end(cells, history)
    elif (history.amount > 0).any() and not _are_in_cents(history, factor):
        cells.note("its closes were taken as adjusted for dividends too (auto_adjust), and that was undone")
        history["close"] = before_dividends(history)
    return price_rows(history, (history.close * factor).round(4))


def _are_in_cents(history: pd.DataFrame, factor: pd.Series) -> bool:
    """Whether closes before a dividend are as traded, so that Adj Close was merely left out.

    Yahoo holds them in single precision: 37.70 comes as 37.70000076. A close of just 37.70 was rounded by someone,
    and tells nothing.
    """
    last_paid = history.date.where(history.amount > 0).groupby(history.security).transform("max")
    earlier = history[history.date < last_paid].dropna(subset="close")
    traded = earlier.close * factor[earlier.index]
    was_rounded = abs(earlier.close - earlier.close.round(4)) < 1e-9
    return bool(((abs(traded / traded.round(2) - 1) < 3e-7) & ~was_rounded).mean() > 0.5)


def _note_early_end(cells: Cells, history: pd.DataFrame) -> None:
    """The two closes are equal on the day of the download."""
    adjusted = cells.number("adj_close")[history.index]
    last = history.assign(part=adjusted / history.close).dropna(subset="part").sort_values("date")
    last = last.drop_duplicates("security", keep="last")
    if early := list(last.security[last.part < 0.999]):
        cells.note(f"{listed(early, 5)}: it ends before it was downloaded, so a later split would not be undone")


class _Download(Layout):
    """Closes alone could be anyone's, but only yfinance heads them with tickers."""

    def missing_from(self, cells: Cells) -> list[str]:
        return super().missing_from(cells) if cells.had_tickers_in_header else list(self.required)


_DATED = (IDENTITY, "date|datetime")
_CLOSES = "|".join(CLOSES)
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (*_DATED, "dividends", "stock_splits"), _announcements),
    Layout(SOURCE, SPLITS, (*_DATED, "dividends", "stock_splits"), _splits),
    Layout(SOURCE, ANNOUNCEMENTS, (*_DATED, _CLOSES, "dividends"), _announcements, last_resort=True),
    Layout(SOURCE, SPLITS, (*_DATED, _CLOSES, "stock_splits"), _splits, last_resort=True),
    Layout(SOURCE, PRICES, (*_DATED, _CLOSES, "dividends|stock_splits"), _prices, last_resort=True),
    Layout(SOURCE, PRICES, (*_DATED, "volume", "adj_close"), _prices, last_resort=True),
    _Download(SOURCE, PRICES, (*_DATED, _CLOSES), _prices),
]
