"""Monthly stock returns, from CRSP's msf (legacy) and msf_v2 (CIZ)."""

import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.layouts import crsp_ciz, crsp_legacy
from cf_resources.readers.layouts.shared.crsp import permno
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns

STOCK_RETURNS = TableSpec(
    "raw_stock_returns",
    "Each stock's monthly returns, with its price and shares at the month's end, as reported.",
    ORIGIN
    + columns("""
        security_id VARCHAR CRSP's permno
        date DATE A day in the month, usually the last on which the exchange opened
        total_return DOUBLE Return with dividends, as a decimal
        price_return DOUBLE Return without dividends, as a decimal
        price DOUBLE Dollars per share, not adjusted for later splits
        shares DOUBLE Number of shares, not adjusted for later splits
        share_factor DOUBLE Multiplies the shares to put them on one split basis
    """),
    ORIGIN_KEY,
)

_THOUSAND = 1000
_LONGEST_DAILY_GAP = pd.Timedelta(days=10)


def _return(cells: Cells, name: str) -> pd.Series:
    """CRSP marks a missing return with a letter, or with a code such as -99."""
    values = cells.number(name, letter_codes=True)
    return values.where(values >= -1)


def _returns(cells: Cells, date: str, prefix: str, factor: str) -> pd.DataFrame:
    price = cells.number(f"{prefix}prc", letter_codes=True).abs()
    price = price.where(price > 0)
    thousands = cells.number("shrout", letter_codes=True)
    rows = {
        "security_id": permno(cells),
        "date": cells.require(cells.date(date), date),
        "total_return": _return(cells, f"{prefix}ret"),
        "price_return": _return(cells, f"{prefix}retx"),
        "price": price,
        # Rounded as CRSP rounds counts, or the last digit of a market value would read as a repurchase.
        "shares": thousands.fillna((cells.number("mthcap", letter_codes=True) / price).round()) * _THOUSAND,
        "share_factor": cells.number(factor, letter_codes=True),
    }
    return pd.DataFrame(rows)


def _legacy(cells: Cells) -> pd.DataFrame:
    """The daily file has the monthly one's column names, so the spacing of the dates tells them apart."""
    rows = _returns(cells, "date", "", "cfacshr")
    days = rows.loc[rows.price_return.notna(), ["security_id", "date"]].drop_duplicates().sort_values("date")
    is_daily = cells.has("openprc") or days.groupby("security_id").date.diff().median() <= _LONGEST_DAILY_GAP
    return rows[:0] if is_daily else rows


def _ciz(cells: Cells) -> pd.DataFrame:
    return _returns(cells, "mthcaldt", "mth", "mthcumfacshr")


# No more is required, or a file exported for its prices alone would be refused as a broken one of these.
LAYOUTS = [
    Layout(crsp_legacy.SOURCE, STOCK_RETURNS, ("permno", "date", "retx"), _legacy),
    Layout(crsp_ciz.SOURCE, STOCK_RETURNS, ("permno", "mthcaldt", "mthretx"), _ciz),
]
