"""A few requests to each of the SEC's hosts that the settings use, through the real parsers."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

import pandas as pd

from cf_resources.edgar.submissions import trimmed
from cf_resources.edgar.tables import FILINGS
from cf_resources.live.edgar.api import EdgarApi
from cf_resources.live.edgar.hits import envelope
from cf_resources.live.edgar.index import REPORT
from cf_resources.live.edgar.phrases import ANY_DIVIDEND, CONTROL
from cf_resources.live.edgar.session import edgar_client
from cf_resources.live.failures import SourceFailure
from cf_resources.live.probing import read_reply
from cf_resources.live.source import Pull
from cf_resources.tables.raw import SHARES

# The latest index may not be out, the one before may be a holiday's, and a large firm may have no single share count.
_TRIES = 4
_SEARCHED_SPAN = timedelta(90)
_REMEDIES = {
    "rate_limited": "Send the SEC nothing for ten minutes, then lower `edgar.requests_per_second` if it recurs",
    "refused": "Check `edgar.user_agent` and any proxy",
    "unreachable": "Check the network and `edgar.{setting}`",
    "timeout": "Check the network, or try again later",
    "not_found": "Check `edgar.{setting}`",
    "unreadable": "The SEC may have changed its layout: update cashflow, or report this line",
}
_WITHOUT_SEARCH = ". Until then runs use the daily index, which is slower"


def probe(pull: Pull) -> str:
    settings = pull.settings
    with edgar_client(pull) as api:
        with _remedied("archive_url"):
            seen = [_index(pull, api)]
        if settings.edgar.narrow_by_search:
            with _remedied("search_url", _WITHOUT_SEARCH):
                seen.append(_search(pull, api))
        if settings.edgar.looks_for == "dividends" or settings.massive.enabled:
            with _remedied("archive_url"):
                if not (listed := api.listed_companies()):
                    raise SourceFailure("empty_reply", "the SEC's list of tickers is empty")
            with _remedied("data_url"):
                seen += [f"{len(listed):,} tickers", _company(pull, api, listed)]
    return ", ".join(seen)


@contextmanager
def _remedied(setting: str, meanwhile: str = "") -> Iterator[None]:
    try:
        yield
    except SourceFailure as failure:
        remedy = _REMEDIES.get(failure.kind, "Try again later").format(setting=setting)
        raise SourceFailure(failure.kind, f"{failure}. {remedy}{meanwhile}", retry=False) from None


def _index(pull: Pull, api: EdgarApi) -> str:
    for day in reversed(pd.bdate_range(end=pull.today, periods=_TRIES).date):
        if index := api.daily_index(day):
            reports = [entry for entry in index if entry.form == REPORT]
            if reports:
                submission = api.submission(reports[0])
                _require_filing(pull, reports[0].accession, submission and trimmed(submission))
            return f"{len(reports):,} 8-Ks in the index for {day}"
    raise SourceFailure("not_found", f"there is no daily index for the {_TRIES} weekdays to {pull.today}")


def _search(pull: Pull, api: EdgarApi) -> str:
    query = CONTROL if pull.settings.edgar.looks_for == "suspensions" else ANY_DIVIDEND
    page = api.search(query, pull.today - _SEARCHED_SPAN, pull.today, 0)
    if not (hit := next((hit for hit in page.hits if hit.is_read), None)):
        raise SourceFailure("unreadable", f"the search finds no 8-K on dividends in {_SEARCHED_SPAN.days} days")
    body = api.document(hit)
    _require_filing(pull, hit.accession, body and envelope({hit: body}))
    return f"{page.total:,} hits of the search"


def _require_filing(pull: Pull, accession: str, submission: str | None) -> None:
    if not submission:
        raise SourceFailure("not_found", f"the filing {accession} is not at its address")
    filing = read_reply(pull, "filing.txt", submission.encode("latin-1")).tables[FILINGS.name].to_pylist()[0]
    if lacking := [name for name in ("cik", "date", "accession") if not filing[name]]:
        raise SourceFailure("unreadable", f"the header of the filing {accession} gives no {lacking[0]}")


def _company(pull: Pull, api: EdgarApi, listed: list[tuple[str, str]]) -> str:
    for ticker, cik in listed[:_TRIES]:
        if (profile := api.profile(cik)) is None:
            raise SourceFailure("not_found", f"there is no profile of {ticker}")
        if lacking := [key for key in ("cik", "name", "sic", "tickers") if profile[key] is None]:
            raise SourceFailure("unreadable", f"the profile of {ticker} has no `{lacking[0]}`")
        reading = read_reply(pull, "company.json", json.dumps(profile | {"facts": api.facts(cik)}).encode())
        counts = reading.tables[SHARES.name].to_pylist() if SHARES.name in reading.tables else []
        if dated := [count for count in counts if count["date"] and count["shares"]]:
            return f"{len(dated):,} share counts of {ticker}"
    raise SourceFailure("unreadable", "the facts of the largest firms hold no share count with `val` and `filed`")
