"""The holdings of an iShares fund."""

import pandas as pd

from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.positions import held_quantities, position_lines, sections

_SOURCE = "ishares"
_HEADER = ("ticker", "name", "asset class", "market value", "weight (%)", "notional value")


def _read(file: ListFile) -> ListReading:
    # A fund of funds goes on to list what those hold, which would count its money twice.
    first, *others = file.text.headers(*_HEADER)
    cells = next(sections(file, [first], [*others, *file.text.headers("fund holdings as of")]))
    asset_class = cells.require(cells.text("asset class"), "asset class").str.lower()
    ticker = cells.ticker("ticker")
    is_stock = (asset_class == "equity") & (ticker.fillna("-").str.strip("-") != "")
    is_cash = asset_class.str.contains("cash|money market")
    kind = pd.Series("other", cells.rows).mask(is_stock, "stock").mask(is_cash, "cash")
    lines = position_lines(
        kind,
        ticker,
        cells.text("name"),
        cells.code("market currency"),
        quantity=held_quantities(cells, kind, "quantity", "shares"),
        weight=cells.number("weight") / 100,
        price=cells.number("price"),
        market_value=cells.number("market value"),
        group_name=cells.text("sector").where(asset_class == "equity"),
    )
    return ListReading(_SOURCE, lines, file.stated_date("holdings as of", file.text.rows))


LAYOUTS = [ListLayout(_SOURCE, _HEADER, _read)]
