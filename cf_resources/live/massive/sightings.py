"""What Massive and the SEC have said about each ticker, and on which days.

Only this evidence is stored. Who holds a ticker is worked out from it afresh each night, so no wrong night lasts.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, NamedTuple

from cf_resources.live.downloads import Batch, Downloads
from cf_resources.live.edgar.filers import Company, held_companies
from cf_resources.live.massive.api import Record

_STORED = "sightings.json"

# "listed" and "delisted" are Massive's. "nobody" marks a day for which it knew no holder.
_Witness = Literal["listed", "delisted", "sec", "nobody"]


class Description(NamedTuple):
    """In Massive's fields."""

    name: str | None
    cik: str | None
    composite_figi: str | None
    type: str | None
    primary_exchange: str | None


@dataclass
class Sighting:
    witness: _Witness
    about: Description
    first: date
    last: date

    def covers(self, day: date) -> bool:
        return self.first <= day <= self.last


class Sightings:
    """`held` are the listings that the readers have. In a home from before sightings were kept, they are the first."""

    def __init__(self, downloads: Downloads, today: date, held: list[Record], wanted: Callable[[str], bool]) -> None:
        self.by_ticker: dict[str, list[Sighting]] = defaultdict(list)
        last_night = date.fromisoformat(downloads.watermark(_STORED) or downloads.watermark("through") or str(today))
        # The lists are the present ones even when a run stands on an earlier day.
        self.tonight = max(today, last_night)
        if stored := downloads.read(_STORED):
            for ticker, witness, about, *days in json.loads(stored):
                if wanted(ticker):
                    self.by_ticker[ticker].append(
                        Sighting(witness, Description(*about), *map(date.fromisoformat, days))
                    )
        else:
            self.note_listings(held, last_night)
            self.note_companies(held_companies(downloads), last_night)
        # A second run on one day is another night.
        for seen in (each for sightings in self.by_ticker.values() for each in sightings):
            if seen.witness != "delisted":
                seen.last = min(seen.last, self.tonight - timedelta(1))
                seen.first = min(seen.first, seen.last)

    def note_listings(self, listings: Iterable[Record], day: date) -> None:
        for listing in listings:
            if listing.get("delisted_utc"):
                self.note(listing["ticker"], "delisted", listing, last_day(listing))
            else:
                self.note(listing["ticker"], "listed", listing, day)

    def note_companies(self, companies: dict[str, Company], day: date) -> None:
        for ticker in companies.keys() & self.by_ticker.keys():
            self.note(ticker, "sec", companies[ticker]._asdict(), day)

    def note(self, ticker: str, witness: _Witness, record: Record, day: date) -> None:
        about = described(record)
        for seen in self.by_ticker[ticker]:
            if (seen.witness, seen.about) == (witness, about) and witness != "nobody":
                seen.first, seen.last = min(seen.first, day), max(seen.last, day)
                return
        self.by_ticker[ticker].append(Sighting(witness, about, day, day))

    def save(self, batch: Batch) -> None:
        rows = [
            (ticker, seen.witness, seen.about, str(seen.first), str(seen.last))
            for ticker, sightings in sorted(self.by_ticker.items())
            for seen in sightings
        ]
        batch.save(_STORED, json.dumps(rows).encode(), is_data=False)
        batch.mark(_STORED, self.tonight)


def described(record: Record) -> Description:
    about = Description(*(record.get(field) or None for field in Description._fields))
    cik = str(about.cik)
    return about._replace(cik=f"{int(cik):010}" if cik.isdecimal() and int(cik) else None)


def last_day(listing: Record) -> date:
    return date.fromisoformat((listing["delisted_utc"] or str(date.max))[:10])
