"""Charles Schwab's export of positions: a table for each account, each with its cash and its total."""

import pandas as pd

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.positions import held_quantities, kinds_of, position_lines, sections
from cf_resources.readers.values.cells import Cells

_SOURCE = "schwab"
_QUANTITY, _VALUE = ("qty (quantity)", "quantity"), ("mkt val (market value)", "market value")
_HEADER = ("symbol", "|".join(_QUANTITY), "|".join(_VALUE))
_MARKS = ("positions for ", "cash & cash investments")


def _has_mark(file: ListFile) -> bool:
    cells = (cell.lower() for row in file.text.rows.values() for cell in row)
    return bool(file.text.headers(_QUANTITY[0])) or any(cell.startswith(_MARKS) for cell in cells)


def _read(file: ListFile) -> ListReading:
    lines = pd.concat(map(_account, sections(file, file.text.headers(*_HEADER))))
    return ListReading(_SOURCE, lines, file.stated_date("positions for .*as of", file.text.rows))


def _account(cells: Cells) -> pd.DataFrame:
    ticker, name = cells.require(cells.ticker("symbol"), "symbol"), cells.text("description")
    stated = cells.text("security type", "asset type").str.lower()
    is_other = stated.str.contains("option|fixed income|futures") | ticker.str.startswith("FUTURES POSITIONS")
    kind = kinds_of(ticker, name).mask(is_other, "other").mask(stated.str.startswith("cash"), "cash")
    return position_lines(
        kind,
        ticker,
        name.mask(name == "--"),
        quantity=held_quantities(cells, kind, *_QUANTITY),
        price=cells.number("price"),
        market_value=cells.number(*_VALUE),
    )


LAYOUTS = [ListLayout(_SOURCE, _HEADER, _read, _has_mark)]
