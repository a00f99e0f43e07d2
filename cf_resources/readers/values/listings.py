"""Whether a ticker is of a listing abroad, by its suffix."""

import re

import pandas as pd

# Vendors name exchanges in hundreds of ways, so it is the American suffixes that are listed.
_VENUES = r"US|USA|NYSE\w*|NASDAQ|AMEX|ARCA|BATS|X(?:NYS|NAS|ASE)|ARCX|NMS|OQ|OTC\w*|PINK|PK|OB|NMFQS"
# The other letters are London, Tokyo, Toronto's Venture, Frankfurt, and Reuters' Dublin, Johannesburg and Zurich.
_CLASSES = r"(?![LTVFIJS])[A-Z]|CL[A-Z]?"
# PA, PL, PM, PR and PS are exchanges as well.
_PREFERRED = r"PR[A-Z]|PFD|P(?![ALMRS])[A-Z]"
_MARKERS = r"WS[A-Z]?|WT|WI|WD|RT|UN|OLD|\d+"
_AMERICAN = re.compile(
    rf".+[.: ](?:{_VENUES}|{_CLASSES}|{_PREFERRED}|{_MARKERS})"
    rf"|(?:{_VENUES}):.+|.+[. ](?:PR|WS|CL)[. ][A-Z]"
    r"|MKC\.V"  # McCormick's voting stock: the one listed class that has an exchange's letter
)
_SUFFIXED = re.compile(r".+(?:[.:]\w+| [A-Z]{2})")
# American Bloomberg tickers have lost their country by now.
_OF_BLOOMBERG = re.compile(r".+ \w\w EQUITY")


def are_abroad(tickers: pd.Series) -> pd.Series:
    """`ACME.TO`, `9999.T` and `ACME LN Equity` are; `BRK.B`, `BRK-B` and `ACME.PRA` are not."""
    return tickers.isin([ticker for ticker in tickers.dropna().unique() if _is_abroad(ticker.upper())])


def _is_abroad(ticker: str) -> bool:
    return bool(_OF_BLOOMBERG.fullmatch(ticker) or (_SUFFIXED.fullmatch(ticker) and not _AMERICAN.fullmatch(ticker)))
