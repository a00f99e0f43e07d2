"""Massive's lists: common stocks, and their dividends and splits.

Recent months are asked for again and replaced whole, which is how a corrected or withdrawn dividend leaves.
"""

import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil

from cf_resources.live.downloads import Batch, Downloads
from cf_resources.live.edgar.filers import todays_companies
from cf_resources.live.failures import SourceFailure
from cf_resources.live.http import HttpClient
from cf_resources.live.massive.api import DAY_FIELDS, EVENTS_A_PAGE, FREE_HISTORY, MassiveApi, Record, day_of
from cf_resources.live.massive.holders import Holder
from cf_resources.live.massive.lateness import mark_declared_through
from cf_resources.live.massive.pages import Pages
from cf_resources.live.massive.past_holders import PastHolders
from cf_resources.live.massive.sightings import Sightings
from cf_resources.live.shrinkage import require_not_shrunk
from cf_resources.live.source import Pull

TICKERS = "tickers.json"

# Lower-case letters mark when-issued and preferred shares.
_PLAIN_TICKER = re.compile(r"[A-Z0-9][A-Z0-9.-]*")
# For a first guess at the time: pages of listed and delisted stocks and of splits, and all tickers' dividends a year.
_OTHER_PAGES, _DIVIDENDS_A_YEAR = 14, 100_000
_DECLARED_AHEAD = timedelta(30)


@dataclass(frozen=True)
class Lists:
    listings: list[Record]
    dividends: list[Record]
    holders: Sequence[Holder] = ()  # the listings with their other CIKs, where those were sought
    largest_first: Sequence[str] = ()  # the SEC's tickers, if it is asked


def expected_pages(first: date, today: date) -> int:
    return _OTHER_PAGES + ceil((today + _DECLARED_AHEAD - first).days / 365 * _DIVIDENDS_A_YEAR / EVENTS_A_PAGE)


def first_day(pull: Pull) -> date:
    remembered = pull.downloads.watermark("start")
    return pull.settings.massive.start or date.fromisoformat(remembered or str(pull.today - FREE_HISTORY))


def update_lists(http: HttpClient, pull: Pull, pages: Pages, batch: Batch) -> Lists:
    """Put the dividends, the splits and the watermarks in the batch. The listings still lack their industries."""
    settings, downloads, start = pull.settings.massive, pull.downloads, first_day(pull)
    chosen = sorted({ticker.upper() for ticker in settings.tickers})
    through = downloads.watermark("through")
    is_same_sample = (downloads.watermark("start"), downloads.watermark("tickers")) == (str(start), " ".join(chosen))
    first = start
    if through and is_same_sample:
        revisited = min(date.fromisoformat(through), pull.today) - timedelta(settings.revisit_days)
        first = max(start, revisited.replace(day=1))

    api = MassiveApi(http, settings.url, pages, _PageCounter(pull, first))
    sightings, delistings = _sightings(api, pull, chosen)
    tickers = set(sightings.by_ticker)
    dividends = _replace_events(api, batch, "dividends", first, tickers)
    if not dividends:
        raise SourceFailure("empty_reply", f"no common stock has a dividend from {start} on")
    _replace_events(api, batch, "splits", first, tickers)
    companies = todays_companies(pull) if settings.counted_by == "sec" else {}
    sightings.note_companies(companies, sightings.tonight)
    past = PastHolders(MassiveApi(http, settings.url, pages), pull, sightings, delistings)
    past.update(batch, start, dividends, companies)
    sightings.save(batch)
    mark_declared_through(batch, pull, dividends, is_same_sample)
    batch.mark("start", start)
    batch.mark("tickers", " ".join(chosen))
    batch.mark("through", pull.today)
    holders = [each for ticker in sorted(tickers) for each in past.holders(ticker)]
    return Lists([holder.listing for holder in holders], dividends, holders, list(companies))


class _PageCounter:
    """Massive does not say how many pages there are. The dates that the dividends have reached tell."""

    def __init__(self, pull: Pull, first: date) -> None:
        self._first, self._days = first, (pull.today + _DECLARED_AHEAD - first).days
        self._progress = pull.progress("massive: pages of the lists", expected_pages(first, pull.today))
        self._dividend_pages = 0

    def __call__(self, records: list[Record]) -> None:
        total = None
        if records and (reached := day_of(records[-1], DAY_FIELDS["dividends"])):
            self._dividend_pages += 1
            share = min(1, max(1, (reached - self._first).days) / max(1, self._days))
            total = _OTHER_PAGES + ceil(self._dividend_pages / share)
        self._progress.advance(total)


def _sightings(api: MassiveApi, pull: Pull, chosen: list[str]) -> tuple[Sightings, list[Record]]:
    """Those of common stocks, with tonight's added, and tonight's delisted stocks."""

    def is_wanted(ticker: str) -> bool:
        return bool(_PLAIN_TICKER.fullmatch(ticker)) and (not chosen or ticker in chosen)

    def wanted(listings: Iterable[Record]) -> list[Record]:
        return [listing for listing in listings if is_wanted(listing.get("ticker") or "")]

    held, listed = wanted(_held(pull.downloads, TICKERS)), wanted(api.tickers(active=True))
    require_not_shrunk(TICKERS, sum(not listing["delisted_utc"] for listing in held), len(listed))
    # Without its last day, a past use could not be told from the present one.
    delisted = [listing for listing in listed + wanted(api.tickers(active=False)) if listing.get("delisted_utc")]
    sightings = Sightings(pull.downloads, pull.today, held, is_wanted)
    sightings.note_listings(listed + delisted, sightings.tonight)
    if unknown := sorted(set(chosen) - set(sightings.by_ticker)):
        raise SourceFailure("not_configured", f"no common stock has the ticker {unknown[0]}. Correct `massive.tickers`")
    return sightings, delisted


def _replace_events(api: MassiveApi, batch: Batch, kind: str, first: date, tickers: set[str]) -> list[Record]:
    """Replace these tickers' events from `first` on, and return all of theirs. No other is ever dropped."""
    field, name = DAY_FIELDS[kind], f"{kind}.json"
    kept: list[Record] = []
    outdated: list[Record] = []
    for event in _held(batch.downloads, name):
        (outdated if event["ticker"] in tickers and event[field] >= str(first) else kept).append(event)
    received = [
        event
        for event in api.events(kind, field, first)
        if event.get("ticker") in tickers and (day_of(event, field) or date.min) >= first
    ]
    replaced, renewed = (Counter(event[field][:7] for event in events) for events in (outdated, received))
    require_not_shrunk(name, replaced.total(), renewed.total())
    for month, count in replaced.items():
        require_not_shrunk(f"{name} for {month}", count, renewed[month], most_lost=0.5)
    batch.save(name, as_json(kept + received))
    return [event for event in kept + received if event["ticker"] in tickers]


def _held(downloads: Downloads, name: str) -> list[Record]:
    records: list[Record] = json.loads(downloads.read(name) or '{"results": []}')["results"]
    return records


def as_json(records: Iterable[Record]) -> bytes:
    """In a fixed order, so that the same records give the same file."""
    lines = sorted(json.dumps(record, sort_keys=True) for record in records)
    return ('{"results": [\n' + ",\n".join(lines) + "\n]}\n").encode()
