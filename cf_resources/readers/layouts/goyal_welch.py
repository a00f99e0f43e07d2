"""Amit Goyal's monthly predictor data: the workbook, or its monthly sheet saved alone, of any vintage."""

import numpy as np
import pandas as pd

from cf_resources.readers.formats.document import Document
from cf_resources.readers.layout import DocumentLayout, Layout
from cf_resources.readers.layouts.series import series_rows
from cf_resources.readers.layouts.shared.sheets import find_sheet
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.periods import month_ends
from cf_resources.tables.public import RAW_MARKET, RAW_SERIES

SOURCE = "goyal_welch"

_REQUIRED = ("yyyymm", "d12", "rfree", "ret|crsp_spvw", "retx|crsp_spvwx")
_SERIES = {
    "d12": "sp500_dividends_12m",
    "infl": "inflation",
    "tbl": "bill_yield",
    "lty": "long_yield",
    "aaa": "aaa_yield",
    "baa": "baa_yield",
    "b/m": "book_to_market",
    "svar": "stock_variance",
    "fbm": "book_to_market_factor",
}
_YIELD_ROUNDING = 0.00005 / 12  # tbl has four decimals


def _months(cells: Cells) -> pd.Series:
    return month_ends(cells, cells.number("yyyymm"), "yyyymm")


def _is_quoted_yield(bill: pd.Series, yearly: pd.Series) -> bool:
    """Whether the bill's column is the same month's yearly yield, put on a monthly basis in one of the usual ways."""
    known = bill.notna() & yearly.notna()
    bill, yearly = bill[known], yearly[known]
    if bill.empty:
        return False
    # A sheet saved as CSV keeps only the digits that were shown.
    digits = next((count for count in (4, 5) if np.allclose(bill, bill.round(count), rtol=0, atol=1e-12)), 6)
    tolerance = _YIELD_ROUNDING + 0.5 * 10.0**-digits
    forms = (yearly / 12, np.log1p(yearly / 12), np.log1p(yearly) / 12, (1 + yearly) ** (1 / 12) - 1)
    return any(((bill - form).abs() < tolerance).mean() > 0.9 for form in forms)


def _market(cells: Cells) -> pd.DataFrame:
    months, bill = _months(cells), cells.number("rfree")
    if _is_quoted_yield(bill, cells.number("tbl")):
        # Older vintages give the yield quoted in a month, which is earned in the next.
        bill = (months - pd.offsets.MonthEnd()).map(bill.set_axis(months))
    rows = pd.DataFrame(
        {
            "frequency": "monthly",
            "date": months,
            "market_return": cells.number("ret", "crsp_spvw"),
            "ex_dividend_return": cells.number("retx", "crsp_spvwx"),
            "risk_free": bill,
        }
    )
    return rows.dropna(subset=["market_return", "risk_free"], how="all")


def _series(cells: Cells) -> pd.DataFrame:
    values = {name: cells.number(column) for column, name in _SERIES.items()}
    return series_rows(cells, _months(cells), values, "yyyymm")


def _sheet(document: Document) -> Cells | None:
    cells = find_sheet(document, "Monthly", {"yyyymm", "d12", "rfree"})
    return cells if cells and all(cells.has(*names.split("|")) for names in _REQUIRED) else None


def _workbook(document: Document) -> dict[str, pd.DataFrame]:
    cells = _sheet(document)
    assert cells is not None
    return {RAW_MARKET.name: _market(cells), RAW_SERIES.name: _series(cells)}


LAYOUTS = [
    DocumentLayout(SOURCE, (RAW_MARKET, RAW_SERIES), lambda document: _sheet(document) is not None, _workbook),
    Layout(SOURCE, RAW_MARKET, _REQUIRED, _market),
    Layout(SOURCE, RAW_SERIES, (*_REQUIRED, "infl"), _series),
]
