"""The daily holdings of a SPDR fund. They have weights and no prices."""

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.positions import held_quantities, kinds_of, position_lines, sections

_SOURCE = "spdr"
_HEADER = ("name", "ticker", "identifier", "weight", "shares held")


def _read(file: ListFile) -> ListReading:
    header = file.text.headers(*_HEADER)[0]
    cells = next(sections(file, [header]))
    ticker, name, sector = cells.ticker("ticker"), cells.text("name"), cells.text("sector")
    kind = kinds_of(ticker, name)
    lines = position_lines(
        kind,
        ticker,
        name,
        cells.code("local currency"),
        quantity=held_quantities(cells, kind, "shares held"),
        weight=cells.number("weight") / 100,
        group_name=sector.mask(sector == "Unassigned"),
    )
    return ListReading(_SOURCE, lines, file.stated_date("as of", (row for row in file.text.rows if row < header)))


LAYOUTS = [ListLayout(_SOURCE, _HEADER, _read)]
