"""Names of series, datasets and securities, made from a file's name or words."""

import re

import pandas as pd

# EODHD's suffix, and Bloomberg's for the composite and for each American exchange.
US_SUFFIX = r"(?:\.US|\s+U[SNWQRAPVF](?:\s+EQUITY)?)"
_ENDINGS = re.compile(r"(?i)(\.(csv|tsv|txt|json|jsonl|ndjson|xlsx?|parquet|dta|sas7bdat|gz|zip))+$")
_US_LISTING = re.compile(r"(?i)(?<![a-z0-9])([a-z]{1,5}(?:[-._][a-z])?)(?:\.us|[ _]us[ _]equity)(?![a-z0-9])")
# Symbols abroad can be long, or numbers, and the T of 9999.T must not pass for a ticker of its own.
_ABROAD = (
    r"(?!DIVIDEND|SPLIT|PRICE)(?:[A-Z]{1,10}-[A-Z]{1,2}|\d[A-Z\d]{2,6}|[A-Z]+\d+|[A-Z]{6,12})"
    r"\.(?:[A-Z]{1,2}|TWO|SH[EG])"
)
_CAPITALS = re.compile(rf"(?<![^\W_])(?:{_ABROAD}|[A-Z]{{1,5}}(?:[-._][A-Z])?(?:\.[A-Z]{{2,5}})?)(?![^\W_])")
# Capitals that name a vendor, a market or the contents far more often than a firm.
_NO_TICKERS = {
    *("AMEX", "BBG", "CRSP", "EOD", "EODHD", "FMP", "NYSE", "US", "USA", "USD", "WRDS"),
    *("CSV", "DATA", "DIV", "DIVS", "DVD", "HIST", "JSON", "PRICE", "SPLIT", "TEST"),
}


def slug(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.casefold()).strip("_")


def file_slug(file_name: str) -> str:
    """Without its endings, or the `(1)` that a browser adds to a second download."""
    return slug(re.sub(r"\s*\(\d+\)$", "", file_name.split(".")[0]))


def ticker_in_name(file_name: str) -> str | None:
    """The one ticker that a name plainly holds: `ACME.csv`, `BRK-B.US.json`, `dividends_ACME.csv`."""
    stem = _ENDINGS.sub("", file_name)
    if listed := _US_LISTING.search(stem):
        return listed[1].upper().replace("_", ".")
    found = {word for word in _CAPITALS.findall(stem) if word not in _NO_TICKERS}
    return found.pop().replace("_", ".") if len(found) == 1 else None


def names_us_listing(file_name: str) -> bool:
    return bool(_US_LISTING.search(_ENDINGS.sub("", file_name)))


def without_us_suffix(tickers: pd.Series) -> pd.Series:
    """`ACME.US` and `ACME US EQUITY` are ACME. Another country's suffix stays, since that is another security."""
    # A file of prices has millions of rows, and few tickers.
    codes, distinct = pd.factorize(tickers, use_na_sentinel=False)
    return pd.Series(distinct).str.replace(rf"{US_SUFFIX}$", "", regex=True).take(codes).set_axis(tickers.index)
