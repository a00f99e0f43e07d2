"""CRSP's market indexes, daily and monthly: dsi and msi, and their twins in the CIZ format."""

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.periods import frequency_of, period_ends
from cf_resources.tables.public import RAW_MARKET

_DATES = ("dlycaldt", "mthcaldt", "caldt", "date")


def _return(cells: Cells, name: str) -> pd.Series:
    values = cells.number(name, letter_codes=True)
    return values.mask(values.isin((-44, -55, -66, -77, -88, -99)))


def _read(cells: Cells) -> pd.DataFrame:
    dates = cells.require(cells.date(*_DATES), *_DATES)
    cells.refuse(dates.duplicated(), _DATES, "is there twice. An index file has one row a date")
    frequency = "daily" if cells.has("dlycaldt") else "monthly" if cells.has("mthcaldt") else frequency_of(dates)
    if frequency not in ("daily", "monthly"):
        raise InputError(f"{cells.path} holds {frequency} index returns. Export the daily or the monthly file.")
    rows = pd.DataFrame(
        {
            "frequency": frequency,
            "date": period_ends(dates, frequency),
            "market_return": _return(cells, "vwretd"),
            "ex_dividend_return": _return(cells, "vwretx"),
        }
    )
    return rows[rows.market_return.notna()]


LAYOUTS = [Layout("crsp_index", RAW_MARKET, ("|".join(_DATES), "vwretd"), _read)]
