"""A list that the user typed."""

import pandas as pd

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading


def _read(file: ListFile) -> ListReading:
    header, *numbers = file.text.rows
    cells = file.cells(file.text.rows[header], numbers)
    weight = cells.number("weight")
    lines = {
        "ticker": cells.require(cells.code("ticker", "symbol"), "ticker", "symbol"),
        "name": cells.text("name"),
        "kind": "stock",
        "quantity": cells.number("quantity", "shares"),
        "weight": weight / 100 if weight.sum() > 2 else weight,
        "price": cells.number("price"),
        "group_name": cells.text("group", "sector"),
        "start_date": cells.date("start", "start_date"),
        "end_date": cells.date("end", "end_date", open_ended=True),
    }
    return ListReading("typed", pd.DataFrame(lines), notes=cells.notes)


LAYOUT = ListLayout(("ticker|symbol",), _read)
