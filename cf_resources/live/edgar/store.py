"""EDGAR's downloads as they are stored: a file of filings and a listing for each day, and a file for each filer."""

import gzip
import json
import re
import threading
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from cf_resources.edgar.submissions import ACCESSION
from cf_resources.live.downloads import Downloads

# A day is done once it has a listing. One of dividends serves for suspensions too, but not the other way round.
_LISTING_ENDINGS = {"dividends": "csv", "suspensions": "suspensions.csv"}
# Shorter than the time between a quarterly payer's declarations, so that each has the latest share count.
_PROFILE_LIFE = timedelta(60)


def is_done(downloads: Downloads, day: date, looks_for: str = "dividends") -> bool:
    listing = downloads.read(_listing_name(day, looks_for)) or downloads.read(_listing_name(day, "dividends"))
    return listing is not None and (b",kept" not in listing or bool(downloads.path(_filings_name(day))))


def day_of(name: str) -> date:
    """Of a file of filings or a listing."""
    return date.fromisoformat(name.rpartition("/")[2][:10])


class Store:
    """For use from many threads."""

    def __init__(self, downloads: Downloads, looks_for: str) -> None:
        self._downloads, self._looks_for, self._lock = downloads, looks_for, threading.Lock()

    def save_day(self, day: date, submissions: Sequence[str], outcomes: Mapping[str, str] | None) -> None:
        """Adds to what is stored. `outcomes`, what became of each 8-K, is given only if the day is done."""
        with self._lock, self._downloads.batch() as batch:
            held = gzip.decompress(self._downloads.read(_filings_name(day)) or b"").decode("latin-1")
            # Of two copies of a filing, the longer has more of its documents.
            copies = sorted([*re.findall(r".*?</SEC-DOCUMENT>\n", held, re.DOTALL), *submissions], key=len)
            kept = {found[0] if (found := re.search(ACCESSION, copy)) else copy: copy for copy in copies}
            if kept:
                text = "".join(copy for _, copy in sorted(kept.items()))
                batch.save(_filings_name(day), gzip.compress(text.encode("latin-1"), mtime=0))
            else:
                batch.remove(_filings_name(day))
            for looks_for in _LISTING_ENDINGS:
                batch.remove(_listing_name(day, looks_for))
            if outcomes is not None:
                listing = "accession,outcome\n" + "".join(f"{number},{end}\n" for number, end in outcomes.items())
                batch.save(_listing_name(day, self._looks_for), listing.encode(), is_data=False)

    def save_company(self, cik: str, company: dict[str, Any] | None, complete_on: date | None) -> None:
        name = f"companies/{cik}.json"
        with self._lock, self._downloads.batch() as batch:
            if company:
                # Filed counts do not go away. Without them the firm would leave the index for all its history.
                held = json.loads(self._downloads.read(name) or "{}").get("facts", {})
                batch.save(name, json.dumps(company | {"facts": held | company.get("facts", {})}).encode())
            if complete_on:
                batch.mark(f"companies/{cik}", complete_on)

    def knows_company(self, cik: str, day: date) -> bool:
        fetched = self._downloads.watermark(f"companies/{cik}")
        return fetched is not None and day - date.fromisoformat(fetched) <= _PROFILE_LIFE


def _filings_name(day: date) -> str:
    return f"filings/{day.year}/{day}.txt.gz"


def _listing_name(day: date, looks_for: str) -> str:
    return f"listings/{day.year}/{day}.{_LISTING_ENDINGS[looks_for]}"
