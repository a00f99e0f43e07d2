"""A market index has opens and closes as a stock does. Only its name tells them apart."""

import re

import pandas as pd

from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.names import names_us_listing

_WELL_KNOWN = (
    r"V?VIX(?:\d+[DMY]|CLS|CURRENT|ARCHIVE)?|VX[NOD]|RVX|OVX|GVZ|SKEW|SPXT?R?|GSPC|S&?P[ _-]?500(?:TR)?|OEX"
    r"|DJIA?|IXIC|NDX|RUT|NYA|TNX|TYX|FVX|IRX|DXY"
)
# Yahoo's and EODHD's marks for indexes, futures, currencies and coins.
_MARKED = r"\^[A-Z\d.-]+|[A-Z]+=[FX]|[A-Z]+-USD|[A-Z\d-]+\.(?:INDX|COMM|FOREX|CC)"
_SYMBOL = f"{_WELL_KNOWN}|{_MARKED}"
_IN_A_NAME = re.compile(rf"(?<![A-Z\d])(?:{_SYMBOL})(?![A-Z\d])")
# A sample of stocks is often named for the index that it comes from: sp500_AAPL.csv.
_UNIVERSE = re.compile(r"(?i:s&?p[ _-]?500)[ _-][A-Z]{1,5}(?![A-Za-z])|(?<![A-Za-z])[A-Z]{1,5}[ _-](?i:s&?p[ _-]?500)")


def are_indexes(tickers: pd.Series) -> pd.Series:
    return tickers.isin([ticker for ticker in tickers.dropna().unique() if re.fullmatch(_SYMBOL, ticker)])


def holds_index_closes(cells: Cells) -> bool:
    """By its tickers, or else by its name."""
    if not cells.has("close", "adj_close", "adjusted_close") or cells.has("security_id", "permno"):
        return False
    if cells.has("ticker", "symbol"):
        tickers = cells.text("ticker", "symbol").dropna().drop_duplicates().str.upper()
        return bool(len(tickers) and are_indexes(tickers).all())
    name = cells.path.name
    return bool(_IN_A_NAME.search(name.upper())) and not names_us_listing(name) and not _UNIVERSE.search(name)
