"""The SEC's word on a filer: its industry and exchange, and its XBRL share counts, by CIK or by ticker."""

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
from cf_resources.readers.layouts.shared.json_records import load_reply
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import SECURITIES, SHARES

_EXCHANGES = {"nyse": "nyse", "nasdaq": "nasdaq"}
_GIVE_FACTS = "For share counts, give the filer's companyfacts reply instead."


def _recognizes(document: Document) -> bool:
    is_object = document.format == "json" and document.head.lstrip().startswith("{")
    return is_object and bool(re.search(r'"entity(?:Type|Name)"\s*:(?!\s*\{)', document.text))


def _read(document: Document) -> NotedTables:
    company = load_reply(document)
    if "ccp" in company:
        raise InputError(f"{document.path} is one of EDGAR's frames, whose figures have no filing dates. {_GIVE_FACTS}")
    try:
        cik, counts = str(int(company["cik"])), []
        tables = {SECURITIES.name: _security(cik, company)} if "entityType" in company else {}
        if "facts" in company or not tables:
            counts = _concept_counts(document, company) if "tag" in company else filed_counts(company["facts"])
            tables[SHARES.name] = _shares(cik, counts)
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        fault = f"it has no field {error.args[0]}" if isinstance(error, KeyError) else "a field has the wrong form"
        raise InputError(f"{document.path} is not a whole reply of EDGAR's: {fault}. Download it again.") from None
    return NotedTables(tables, _fallbacks(count.basis for count in counts[-1:]))


def _concept_counts(document: Document, concept: dict[str, Any]) -> list[Count]:
    """A reply of companyconcept is one entry of the company's facts."""
    facts = {concept["taxonomy"]: {concept["tag"]: {"units": concept["units"]}}}
    if not (counts := filed_counts(facts)):
        raise InputError(
            f"{document.path} is EDGAR's companyconcept reply for {str(concept['tag'])[:100]}, and holds no count of "
            f"shares outstanding. {_GIVE_FACTS}"
        )
    return counts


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
