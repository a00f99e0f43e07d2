"""EDGAR's addresses and replies: the 8-Ks of a day, a page of the search, one filing, and a filer's profile."""

import json
import threading
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, TypeVar
from urllib.parse import quote

from cf_resources.edgar.share_counts import used_facts
from cf_resources.edgar.submissions import has_envelope, is_block_page, is_whole
from cf_resources.live.edgar.hits import Hit, Page, document_body, parse_page
from cf_resources.live.edgar.index import REPORT, Entry, Index, parse_index
from cf_resources.live.edgar.phrases import ANY_DIVIDEND
from cf_resources.live.edgar.search import all_hits
from cf_resources.live.failures import SourceFailure
from cf_resources.live.http import Expected, HttpClient, Reply
from cf_resources.settings.edgar import EdgarSettings

T = TypeVar("T")

_PROFILE_KEYS = ("cik", "entityType", "name", "sic", "tickers", "exchanges", "stateOfIncorporation")


def diagnose(reply: Reply) -> None:
    """HTTP 403 is a missing file, a missing identity or a block; only the body tells which."""
    body = reply.content[:20_000].decode("latin-1")
    is_page = is_block_page(body)
    if is_page and "<Code>" in body:
        raise SourceFailure("not_found", "EDGAR has no such file")
    # The page of a block can speak of an undeclared tool as well.
    if is_page and "Request Rate Threshold Exceeded" not in body and reply.status != 429:
        raise SourceFailure("refused", "the SEC does not accept `edgar.user_agent`. Give your real name and email")
    if is_page or reply.status == 429:
        raise SourceFailure("rate_limited", "the SEC blocks this address for sending too many requests", retry=False)


class EdgarApi:
    """Each method returns None for a file that EDGAR does not have, and raises SourceFailure otherwise."""

    def __init__(self, http: HttpClient, settings: EdgarSettings) -> None:
        self._http, self._settings = http, settings
        self._archive = f"{settings.archive_url}/Archives/edgar"
        self._quarters, self._quarter_lock = lru_cache(2)(self._quarterly_index), threading.Lock()

    def daily_index(self, day: date) -> Index | None:
        return _if_there(lambda: self._index(f"daily-index/{_quarter(day)}/master.{day:%Y%m%d}.idx"))

    def from_quarterly_index(self, day: date) -> Index:
        """For a day without an index of its own. No rows means that EDGAR was closed."""
        with self._quarter_lock:
            index = self._quarters(_quarter(day))
        if isinstance(index, SourceFailure):
            raise index
        if max(entry.filed for entry in index) < day - timedelta(7):
            raise SourceFailure("not_found", f"neither the daily nor the quarterly index reaches {day}")
        return Index((entry for entry in index if entry.filed == day), index.broken_rows)

    def submission(self, entry: Entry) -> str | None:
        """Decoded as Latin-1, which keeps every byte."""
        url = f"{self._archive}/data/{entry.cik}/{entry.accession}.txt"
        return _if_there(lambda: self._http.get(url, check=_require_submission).decode("latin-1"))

    def document(self, hit: Hit) -> str | None:
        url = f"{self._archive}/data/{hit.cik}/{hit.accession.replace('-', '')}/{quote(hit.file_name)}"
        return _if_there(lambda: self._parsed(url, "any", lambda content: document_body(content.decode("latin-1"))))

    def company(self, cik: str) -> dict[str, Any] | None:
        """The filer's profile and its share counts, in EDGAR's own layout less all that is not used."""
        profile = self.profile(cik)
        return None if profile is None else profile | {"facts": self.facts(cik)}

    def profile(self, cik: str) -> dict[str, Any] | None:
        url = f"{self._settings.data_url}/submissions/CIK{int(cik):010}.json"
        profile = _if_there(lambda: self._json(url, "entityType"))
        return None if profile is None else {key: profile.get(key) for key in _PROFILE_KEYS}

    def facts(self, cik: str) -> dict[str, Any]:
        """Those that are used. Empty for a filer without XBRL."""
        url = f"{self._settings.data_url}/api/xbrl/companyfacts/CIK{int(cik):010}.json"
        return _if_there(lambda: self._parsed(url, "json", _parse_facts)) or {}

    def listed_companies(self) -> list[tuple[str, str]]:
        """Today's tickers with their CIKs."""
        return [(ticker, cik) for ticker, cik, _ in self.named_companies()]

    def named_companies(self) -> list[tuple[str, str, str | None]]:
        """Today's tickers with their CIKs and names, in the SEC's order, which is roughly by market value."""
        reply = self._json(f"{self._settings.archive_url}/files/company_tickers_exchange.json", "fields")
        try:
            rows = [dict(zip(reply["fields"], row, strict=False)) for row in reply["data"]]
            return [(str(row["ticker"]), str(int(row["cik"])), row.get("name")) for row in rows]
        except (ValueError, LookupError, TypeError, AttributeError):
            raise SourceFailure("unreadable", "the SEC's list of tickers has no `ticker` or `cik` column") from None

    def search(self, query: str, first: date, last: date, offset: int) -> Page:
        url = f"{self._settings.search_url}/LATEST/search-index"
        asked = {"q": query, "forms": REPORT, "dateRange": "custom", "startdt": str(first), "enddt": str(last)}
        return self._parsed(url, "json", lambda content: parse_page(json.loads(content)), asked | {"from": str(offset)})

    def mentioning_dividends(self, day: date) -> set[str] | None:
        """Accession numbers from the full-text search, or None unless its answer is complete."""
        try:
            return {hit.accession for hit in all_hits(self.search, ANY_DIVIDEND, day, day)} or None
        except SourceFailure as failure:
            if failure.is_general:
                raise
            return None

    def _quarterly_index(self, quarter: str) -> Index | SourceFailure:
        """A failure is returned, so that it too is remembered for the quarter's other days."""
        try:
            return self._index(f"full-index/{quarter}/master.idx")
        except SourceFailure as failure:
            return failure

    def _index(self, path: str) -> Index:
        return self._parsed(f"{self._archive}/{path}", "text", parse_index)

    def _parsed(
        self, url: str, expect: Expected, parse: Callable[[bytes], T], params: dict[str, str] | None = None
    ) -> T:
        """Parsed within the attempt, so that a reply which is not whole is asked for again."""
        parsed: list[T] = []
        self._http.get(url, params, expect, lambda reply: parsed.append(parse(reply.content)))
        return parsed[0]

    def _json(self, url: str, key: str) -> Any:
        def require_key(reply: Reply) -> None:
            if key not in json.loads(reply.content):
                raise SourceFailure("error_page", f"the reply has no `{key}`")

        return self._http.get_json(url, check=require_key)


def _quarter(day: date) -> str:
    return f"{day.year}/QTR{(day.month + 2) // 3}"


def _parse_facts(content: bytes) -> dict[str, Any]:
    try:
        return used_facts(json.loads(content)["facts"])
    except (LookupError, TypeError, AttributeError):
        raise SourceFailure("unreadable", "the reply has no `facts`") from None


def _require_submission(reply: Reply) -> None:
    text = reply.content.decode("latin-1")
    if not has_envelope(text):
        raise SourceFailure("error_page", "the reply is not a submission")
    if not is_whole(text):
        raise SourceFailure("cut_off", f"the submission stops after {len(text):,} bytes")


def _if_there(fetch: Callable[[], T]) -> T | None:
    try:
        return fetch()
    except SourceFailure as failure:
        if failure.kind != "not_found":
            raise
        return None
