"""Robert Shiller's monthly S&P Composite workbook. Its prices are monthly averages, and its dividends interpolated."""

import pandas as pd

from cf_resources.readers.formats.document import Document
from cf_resources.readers.layout import DocumentLayout
from cf_resources.readers.layouts.series import series_rows
from cf_resources.readers.layouts.shared.sheets import find_sheet
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.periods import month_ends
from cf_resources.tables.public import RAW_MARKET, RAW_SERIES


def _sheet(document: Document) -> Cells | None:
    cells = find_sheet(document, "Data", {"date", "p", "d", "e", "cpi"})
    # Notes stand under the last month, in rows with no date.
    return cells.only(cells.text("date").notna()) if cells else None


def _read(document: Document) -> dict[str, pd.DataFrame]:
    cells = _sheet(document)
    assert cells is not None
    months = month_ends(cells, (cells.number("date") * 100).round(), "date")  # 1871.1 is October
    price, dividend = cells.number("p"), cells.number("d") / 12
    earlier = (months - pd.offsets.MonthEnd()).map(price.set_axis(months))
    market = pd.DataFrame(
        {
            "frequency": "monthly",
            "date": months,
            "market_return": (price + dividend) / earlier - 1,
            "ex_dividend_return": price / earlier - 1,
        }
    )
    # The months that still lack a dividend have an estimated price level, and the last is not over.
    prices = cells.number("cpi").where(dividend.notna())
    return {
        RAW_MARKET.name: market.dropna(),
        RAW_SERIES.name: series_rows(cells, months, {"shiller_cpi": prices}, "date"),
    }


LAYOUTS = [DocumentLayout("shiller", (RAW_MARKET, RAW_SERIES), lambda document: _sheet(document) is not None, _read)]
