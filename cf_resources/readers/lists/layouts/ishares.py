"""The holdings of an iShares fund."""

from itertools import takewhile

import pandas as pd

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading

_HEADER = ("ticker", "name", "asset class", "market value", "weight (%)", "notional value")


def _read(file: ListFile) -> ListReading:
    rows, header = file.text.rows, file.text.headers(*_HEADER)[0]
    numbers = takewhile(lambda number: len(rows[number]) > 1, (number for number in rows if number > header))
    cells = file.cells(rows[header], numbers)
    asset_class = cells.text("asset class").str.lower()
    is_stock, is_cash = asset_class == "equity", asset_class.str.contains("cash|money market")
    lines = {
        "ticker": cells.code("ticker").mask(is_cash),
        "name": cells.text("name"),
        "kind": pd.Series("other", cells.rows).mask(is_stock, "stock").mask(is_cash, "cash"),
        "quantity": cells.number("quantity", "shares").mask(is_cash),
        "weight": cells.number("weight") / 100,
        "price": cells.number("price").mask(is_cash),
        "market_value": cells.number("market value"),
        "group_name": cells.text("sector").where(is_stock),
    }
    return ListReading("ishares", pd.DataFrame(lines), file.stated_date("holdings as of", rows))


LAYOUTS = [ListLayout(_HEADER, _read)]
