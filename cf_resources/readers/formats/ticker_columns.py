"""yfinance's `download` gives each ticker its own columns. They are stacked, so that a row is one ticker's day."""

import re
from collections.abc import Sequence

import pandas as pd

# Rows need numbers of their own: each further ticker's are this much higher than its lines'.
ROWS_APART = 1_000_000

_SEARCHED_ROWS = 5
_FIELD = r"Adj Close|Close|Open|High|Low|Volume|Dividends|Stock Splits|Capital Gains|Repaired\?"
_TICKER = r"(?!USD\b)(?=[\d.^=-]*[A-Z])[A-Z\d.^=-]{1,15}"
# Both levels in one header: as Parquet stores them, or as users join them.
_JOINED = [
    re.compile(form.format(*parts))
    for form in (r"\('{}', '{}'\)", "{}_{}")
    for both in [(f"(?P<field>{_FIELD})", f"(?P<ticker>{_TICKER})")]
    for parts in (both, both[::-1])
]
_DATE = re.compile(r"(?i)(\('|_)?date(time)?(', ''\)|_)?")

_Columns = dict[int, tuple[str, str]]  # by position, the field and the ticker


def stacked(cells: pd.DataFrame, above_header: Sequence[str]) -> pd.DataFrame | None:
    """The columns Ticker, Date and the fields; None for a table whose headers hold no tickers."""
    headers = [str(header).strip() for header in cells.columns]
    if not any(re.search("(?i)close|dividends", header) for header in headers):
        return None
    opening = cells.head(_SEARCHED_ROWS).to_numpy()
    first_row = next((number for number, row in enumerate(opening) if any(row)), None)
    below = [] if first_row is None else list(opening[first_row])
    columns = _joined(headers) or _on_two_rows(headers, above_header)
    if not columns and (columns := _on_two_rows(headers, below)):
        cells = cells.drop(cells.index[first_row or 0])
    others = [place for place in range(len(headers)) if place not in columns]
    if not columns or not others or len(set(columns.values())) < len(columns):
        return None
    dates = cells.iloc[:, next((place for place in others if _DATE.fullmatch(headers[place])), others[0])]
    places: dict[str, dict[str, int]] = {}
    for place, (field, ticker) in columns.items():
        places.setdefault(ticker, {})[field] = place
    parts = []
    for count, (ticker, fields) in enumerate(places.items()):
        part = cells.iloc[:, list(fields.values())].set_axis(list(fields), axis="columns")
        # Empty are the days before a ticker's listing, and the row that only heads the dates.
        part = part.assign(Ticker=ticker, Date=dates)[(part != "").any(axis="columns")]
        parts.append(part.set_axis(part.index + count * ROWS_APART))
    rows = pd.concat(parts).fillna("").astype("str")
    return rows[["Ticker", "Date", *rows.columns.drop(["Ticker", "Date"])]]


def _joined(headers: list[str]) -> _Columns:
    found = ((place, form.fullmatch(header)) for place, header in enumerate(headers) for form in _JOINED)
    columns = {place: (match["field"], match["ticker"]) for place, match in found if match}
    return columns if len(columns) >= max(2, len(headers) - 2) else {}


def _on_two_rows(headers: list[str], tickers: Sequence[str]) -> _Columns:
    """A workbook merges the equal cells of the upper row, so an empty one repeats the last."""
    if len(tickers) != len(headers):
        return {}
    # A first column of dates is headed by the levels' names or a title, which no other column repeats.
    first = 0 if re.fullmatch(_FIELD, headers[0], re.IGNORECASE) else 1
    pairs = enumerate(zip(_filled(headers[first:]), _filled(tickers[first:]), strict=True), first)
    fields = {
        place: pair
        for place, pair in pairs
        if re.fullmatch(_FIELD, pair[0], re.IGNORECASE) and (headers[place] or tickers[place].strip())
    }
    is_data = any(re.search(r"\d{4}", text) for place, text in enumerate(tickers) if place not in fields)
    return fields if not is_data and all(re.fullmatch(_TICKER, pair[1]) for pair in fields.values()) else {}


def _filled(row: Sequence[str]) -> list[str]:
    filled = [""]
    for cell in row:
        filled.append(cell.strip() or filled[-1])
    return filled[1:]
