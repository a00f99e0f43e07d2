"""Vanguard's download: each account's positions, and then its transactions, which are not read. It has no date."""

import pandas as pd

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.positions import held_quantities, kinds_of, position_lines, sections
from cf_resources.readers.values.cells import Cells

_SOURCE = "vanguard"
_HEADER = ("investment name|fund name", "shares", "total value")


def _read(file: ListFile) -> ListReading:
    transactions = file.text.headers("trade date|transaction type|transaction description")
    lines = pd.concat(map(_accounts, sections(file, file.text.headers(*_HEADER), transactions)))
    return ListReading(_SOURCE, lines)


def _accounts(cells: Cells) -> pd.DataFrame:
    ticker, name = cells.ticker("symbol"), cells.text("investment name", "fund name")
    cells.require(ticker.fillna(name), "symbol")
    kind = kinds_of(ticker, name)
    return position_lines(
        kind,
        ticker,
        name,
        quantity=held_quantities(cells, kind, "shares"),
        price=cells.number("share price", "price"),
        market_value=cells.number("total value"),
    )


LAYOUTS = [ListLayout(_SOURCE, _HEADER, _read)]
