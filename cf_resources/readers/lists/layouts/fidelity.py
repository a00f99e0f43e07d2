"""Fidelity's export of positions: all accounts in one table, with the day in the footer."""

import pandas as pd

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.positions import held_quantities, kinds_of, position_lines, sections
from cf_resources.readers.values.cells import Cells

_SOURCE = "fidelity"
_HEADER = ("symbol", "description", "quantity", "last price", "current value")
_LINK = "BROKERAGELINK"


def _read(file: ListFile) -> ListReading:
    lines = pd.concat(map(_accounts, sections(file, file.text.headers(*_HEADER))))
    return ListReading(_SOURCE, lines, file.stated_date("date downloaded", file.text.rows))


def _accounts(cells: Cells) -> pd.DataFrame:
    # A retirement plan shows its linked account as one line, and that account's own positions follow.
    if cells.code("account name").str.contains(_LINK).any():
        cells = cells.only(cells.code("description") != _LINK)
    ticker, name = cells.ticker("symbol"), cells.text("description")
    cells.require(ticker.fillna(name), "symbol")
    kind = kinds_of(ticker, name)
    # Some exports put the amount of pending activity one column early.
    pending = cells.only(ticker == "PENDING ACTIVITY").number("last price change")
    return position_lines(
        kind,
        ticker,
        name,
        quantity=held_quantities(cells, kind, "quantity"),
        price=cells.number("last price"),
        market_value=cells.number("current value").fillna(pending),
    )


LAYOUTS = [ListLayout(_SOURCE, _HEADER, _read)]
