"""Massive, formerly Polygon: the dividends, splits and share counts of common stocks.

Recent months are asked for again and replaced whole, which is how a corrected or withdrawn dividend leaves.
The readers see a download only once all of it is there.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from cf_resources.live.downloads import Batch, Downloads
from cf_resources.live.failures import SourceFailure
from cf_resources.live.massive_api import MassiveApi, Record, day_of
from cf_resources.live.massive_details import SHARES, Details, update_details
from cf_resources.live.shrinkage import require_not_shrunk
from cf_resources.live.source import LiveSource, Pull

KEY_VARIABLE = "MASSIVE_API_KEY"

_DAY_FIELDS = {"dividends": "ex_dividend_date", "splits": "execution_date"}
_LISTING_FIELDS = ("ticker", "name", "cik", "type", "primary_exchange", "delisted_utc")
_TICKERS, _COUNTS = "tickers.json", "share_counts.json"
# Lower-case letters mark when-issued and preferred shares.
_PLAIN_TICKER = re.compile(r"[A-Z0-9][A-Z0-9.-]*")
_FREE_HISTORY = timedelta(days=730)


def _pull(pull: Pull) -> None:
    settings, downloads = pull.settings.massive, pull.downloads
    start = settings.start or date.fromisoformat(downloads.watermark("start") or str(pull.today - _FREE_HISTORY))
    chosen = sorted({ticker.upper() for ticker in settings.tickers})
    through = downloads.watermark("through")
    is_same_sample = (downloads.watermark("start"), downloads.watermark("tickers")) == (str(start), " ".join(chosen))
    first = start
    if through and is_same_sample:
        revisited = min(date.fromisoformat(through), pull.today) - timedelta(settings.revisit_days)
        first = max(start, revisited.replace(day=1))

    headers = {"Authorization": f"Bearer {pull.secret(KEY_VARIABLE).strip()}"}
    with pull.http(settings, headers) as http, downloads.batch() as batch:
        api = MassiveApi(http, settings.url)
        listings = _listings(api, pull, chosen)
        tickers = {listing["ticker"] for listing in listings}
        dividends = _replace_events(api, batch, "dividends", first, tickers)
        if not dividends:
            raise SourceFailure("empty_reply", f"no common stock has a dividend from {start} on")
        _replace_events(api, batch, "splits", first, tickers)
        details = update_details(api, pull, dividends)
        batch.save(_TICKERS, _as_json(_with_industry(listing, details) for listing in listings))
        batch.save(_COUNTS, _as_json(_share_counts(details)))
        batch.mark("start", start)
        batch.mark("tickers", " ".join(chosen))
        batch.mark("through", pull.today)


def _listings(api: MassiveApi, pull: Pull, chosen: list[str]) -> list[Record]:
    """Each use of a ticker by a common stock, past or present."""

    def wanted(listings: Iterable[Record]) -> list[Record]:
        return [
            {field: listing.get(field) for field in _LISTING_FIELDS}
            for listing in listings
            if _PLAIN_TICKER.fullmatch(listing.get("ticker") or "") and (not chosen or listing["ticker"] in chosen)
        ]

    held, listed = wanted(_held(pull.downloads, _TICKERS)), wanted(api.tickers(active=True))
    require_not_shrunk(_TICKERS, sum(not listing["delisted_utc"] for listing in held), len(listed))
    # Without its last day, a past use could not be told from the present one.
    listed += (listing for listing in wanted(api.tickers(active=False)) if listing["delisted_utc"])
    issuers = defaultdict(set)
    for listing in listed:
        issuers[listing["ticker"]].add(listing["cik"])
    # A firm that changes its ticker can just leave the list, and another may then take the ticker.
    last_seen = pull.downloads.watermark("through") or str(pull.today)
    for listing in held:
        known = issuers.get(listing["ticker"])
        if not known or (listing["cik"] and not known & {listing["cik"], None}):
            listed.append(listing | {"delisted_utc": listing["delisted_utc"] or last_seen})
    if unknown := sorted(set(chosen) - {listing["ticker"] for listing in listed}):
        raise SourceFailure("not_configured", f"no common stock has the ticker {unknown[0]}. Correct `massive.tickers`")
    return listed


def _replace_events(api: MassiveApi, batch: Batch, kind: str, first: date, tickers: set[str]) -> list[Record]:
    """Replace these tickers' events from `first` on, and return all of theirs. No other is ever dropped."""
    field, name = _DAY_FIELDS[kind], f"{kind}.json"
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
    batch.save(name, _as_json(kept + received))
    return [event for event in kept + received if event["ticker"] in tickers]


def _with_industry(listing: Record, details: Details) -> Record:
    described = [found for _, found in sorted(details.get(listing["ticker"], {}).items())]
    codes = [found["sic_code"] for found in described if found.get("sic_code") and found.get("cik") == listing["cik"]]
    return listing | {"sic_code": codes[-1] if codes else None}


def _share_counts(details: Details) -> list[Record]:
    counts = [
        {"ticker": ticker, "count_date": str(day), SHARES: found[SHARES]}
        for ticker, days in details.items()
        for day, found in days.items()
        if found.get(SHARES)
    ]
    if not counts:
        raise SourceFailure("empty_reply", "no ticker's details hold a share count")
    return counts


def _held(downloads: Downloads, name: str) -> list[Record]:
    records: list[Record] = json.loads(downloads.read(name) or '{"results": []}')["results"]
    return records


def _as_json(records: Iterable[Record]) -> bytes:
    """In a fixed order, so that the same records give the same file."""
    lines = sorted(json.dumps(record, sort_keys=True) for record in records)
    return ('{"results": [\n' + ",\n".join(lines) + "\n]}\n").encode()


SOURCE = LiveSource("massive", "Dividends, splits and ticker details from Massive, formerly Polygon.", _pull)
