"""What CRSP's two formats share."""

from collections.abc import Callable

import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import PRICES, SECURITIES, SHARES

_SHARES_UNIT = 1000


def permno(cells: Cells) -> pd.Series:
    return cells.require(cells.digits("permno"), "permno")


def note_unread_splits(cells: Cells, is_split: pd.Series, *factors: str) -> None:
    if is_split.any() and not cells.has(*factors):
        cells.note(f"its splits were not read, for want of the column {factors[0]}")


def stock_layouts(source: str, share_dates: str, price_dates: str, prices: str) -> list[Layout]:
    """Share counts and prices, from the shares table or a daily or monthly stock file."""

    def dated(cells: Cells, dates: str, **values: pd.Series) -> pd.DataFrame:
        names = dates.split("|")
        days = cells.require(cells.date(*names), *names)
        return pd.DataFrame({"security_id": permno(cells), "date": days, **values})

    def read_shares(cells: Cells) -> pd.DataFrame:
        counts = cells.number("shrout", letter_codes=True) * _SHARES_UNIT
        return dated(cells, share_dates, shares=counts).assign(is_snapshot=False)

    def read_prices(cells: Cells) -> pd.DataFrame:
        # A negative price is a bid-ask midpoint.
        return dated(cells, price_dates, price=cells.number(*prices.split("|"), letter_codes=True).abs())

    return [
        Layout(source, SHARES, ("permno", "shrout", share_dates), read_shares),
        Layout(source, PRICES, ("permno", prices, price_dates), read_prices),
    ]


def securities_layouts(
    source: str,
    flags: tuple[str, ...],
    describe: Callable[[Cells], pd.DataFrame],
    start: str,
    end: str,
    stock_dates: str,
) -> list[Layout]:
    """Securities from the table of date ranges, or from a stock file that repeats them on every row."""

    def from_ranges(cells: Cells) -> pd.DataFrame:
        first = cells.require(cells.date(start), start)
        return describe(cells).assign(start_date=first, end_date=cells.date(*end.split("|"), open_ended=True))

    def from_stock_file(cells: Cells) -> pd.DataFrame:
        described = describe(cells)
        rows = described.assign(day=cells.date(*stock_dates.split("|"))).sort_values(["security_id", "day"])
        labels = rows[described.columns].astype("str").fillna("")
        spans = rows.groupby((labels != labels.shift()).any(axis=1).cumsum())["day"]
        rows = rows.assign(start_date=spans.transform("min"), end_date=spans.transform("max"))
        rows = rows[spans.cumcount() == 0].drop(columns="day")
        following = rows.groupby("security_id")["start_date"].shift(-1) - pd.Timedelta(days=1)
        return rows.assign(end_date=following.fillna(rows["end_date"]))

    return [
        Layout(source, SECURITIES, ("permno", start, end, *flags), from_ranges),
        Layout(source, SECURITIES, ("permno", stock_dates, *flags), from_stock_file),
    ]


def firm_id(cells: Cells) -> pd.Series:
    return "permco:" + cells.digits("permco")
