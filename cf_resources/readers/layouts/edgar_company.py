"""The SEC's word on a filer: its industry and exchange, and its XBRL share counts, by CIK or by ticker."""

import json
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from cf_resources.edgar.share_counts import BASES, COVER_PAGE, Count, filed_counts
from cf_resources.edgar.share_counts import SHARE_CONCEPTS as SHARE_CONCEPTS  # released under this name
from cf_resources.edgar.tables import SOURCE, describe_filer
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.layout import DocumentLayout, Layout, NotedTables
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import SECURITIES, SHARES

_EXCHANGES = {"nyse": "nyse", "nasdaq": "nasdaq"}


def _recognizes(document: Document) -> bool:
    return document.format == "json" and bool(re.search(r'"entity(?:Type|Name)"\s*:', document.text))


def _read(document: Document) -> NotedTables:
    try:
        company = json.loads(document.text)
        cik, counts = str(int(company["cik"])), []
        tables = {SECURITIES.name: _security(cik, company)} if "entityType" in company else {}
        if "facts" in company or not tables:
            counts = filed_counts(company["facts"])
            tables[SHARES.name] = _shares(cik, counts)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{document.path} is not a whole reply of EDGAR's: {error!r}. Download it again.") from None
    return NotedTables(tables, _fallbacks(count.basis for count in counts[-1:]))


def _security(cik: str, company: dict[str, Any]) -> pd.DataFrame:
    sic = int(company.get("sic") or 0) or None
    ticker, exchange = (next(iter(company.get(name) or []), None) for name in ("tickers", "exchanges"))
    row = describe_filer(cik, company.get("name"), sic, company.get("stateOfIncorporation"))
    # Business development companies and other funds have no industry code.
    if sic is None:
        row["security_type"] = "fund"
    listing = {"ticker": ticker, "exchange": exchange and _EXCHANGES.get(exchange.lower(), "other")}
    return pd.DataFrame([row | listing], index=[1])


def _shares(cik: str, counts: list[Count]) -> pd.DataFrame:
    rows = pd.DataFrame(counts, range(1, len(counts) + 1), ["date", "shares", "basis"]).drop(columns="basis")
    return rows.astype({"date": "datetime64[s]", "shares": float}).assign(security_id=f"cik:{cik}", is_snapshot=False)


def _shares_by_ticker(cells: Cells) -> pd.DataFrame:
    """As the Massive download stores them."""
    for note in _fallbacks(cells.text("basis").dropna().unique()):
        cells.note(note)
    ticker = cells.require(cells.ticker("ticker"), "ticker")
    rows = {"ticker": ticker, "date": cells.date("count_date"), "shares": cells.number("filed_shares")}
    return pd.DataFrame(rows).assign(is_snapshot=False)


def _fallbacks(bases: Iterable[str]) -> list[str]:
    return [
        f"for want of a current cover page, the share count is {BASES[basis]}"
        for basis in bases
        if basis in BASES and basis != COVER_PAGE
    ]


LAYOUTS = [
    DocumentLayout(SOURCE, (SECURITIES, SHARES), _recognizes, _read),
    Layout("sec", SHARES, ("ticker", "count_date", "filed_shares", "basis"), _shares_by_ticker),
]
