"""What price histories share: a row is one security's day, week or month."""

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.layouts.shared.dividend_rows import security_rows
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.indexes import are_indexes
from cf_resources.readers.values.periods import bar_ends

CLOSES = ("close", "adj_close", "adjusted_close")
BAR_DATES = ("date", "datetime", "timestamp")


def bars(cells: Cells, *, tickers: pd.Series | None = None, dated_at_start: bool = True) -> pd.DataFrame:
    """Each stock's rows, with `security` to group them by. A week's or a month's bar is dated at its end."""
    rows = security_rows(cells, tickers, date=cells.require(cells.date(*BAR_DATES), *BAR_DATES))
    rows["security"] = rows.security_id.fillna(rows.ticker)
    if (is_index := are_indexes(rows.ticker)).any():
        cells.note(f"not read, as they are no stocks: {listed(list(rows.ticker[is_index].unique()), 10)}")
        rows = rows[~is_index]
    moments = rows[["security", "date"]].assign(written=cells.text(*BAR_DATES)[rows.index]).drop_duplicates()
    if moments.duplicated(["security", "date"]).mean() >= 0.5:
        raise InputError(f"{cells.path} has several bars a day. Download it again with a daily interval.")
    if dated_at_start and cells.has("open"):
        # Older versions of yfinance gave a dividend a row of its own between the bars, on its true day.
        starts = rows.date[cells.text(*CLOSES).notna()[rows.index]]
        if period := bar_ends(starts):
            name, ends = period
            cells.note(f"each row is a {name}, and is dated at its end; daily rows give the true days")
            rows.loc[starts.index, "date"] = ends
    return rows


def closes(cells: Cells, *, tickers: pd.Series | None = None) -> pd.DataFrame:
    """Rows of `raw_prices`, as the file states them."""
    if not cells.has("close"):
        cells.note("its prices are adjusted for later splits and dividends, for want of a column price or close")
    return price_rows(bars(cells, tickers=tickers), cells.number(*CLOSES))


def price_rows(rows: pd.DataFrame, price: pd.Series) -> pd.DataFrame:
    return rows[["security_id", "ticker", "date"]].assign(price=price[rows.index]).dropna(subset="price")


def split_rows(rows: pd.DataFrame, ratio: pd.Series) -> pd.DataFrame:
    """A day without a split holds 0 or 1. These feeds list the price adjustments for spin-offs as splits."""
    found = rows[["security_id", "ticker", "date"]].assign(ratio=ratio[rows.index], may_be_spin_off=True)
    return found[~found.ratio.fillna(0).isin((0, 1))]
