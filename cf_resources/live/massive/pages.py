"""The pages of a download that has not finished. At five requests a minute, none should be asked for twice."""

import hashlib
from collections.abc import Callable
from datetime import date, timedelta

from cf_resources.live.downloads import Batch, Downloads

_FOLDER = "pages/"
# After this, a cursor that always fails can stall nothing.
_LIFE = timedelta(7)


class Pages:
    """Those fetched for one day's download."""

    def __init__(self, downloads: Downloads, day: date) -> None:
        self._downloads, self._day = downloads, day
        self.broke_off = False  # as against having come whole, and proved wrong

    def get(self, address: str, fetch: Callable[[], bytes]) -> bytes:
        name = f"{_FOLDER}{self._day}/{hashlib.sha256(address.encode()).hexdigest()[:16]}.json"
        if (content := self._downloads.read(name)) is None:
            self.broke_off = True
            content = fetch()
            self.broke_off = False
            with self._downloads.batch() as batch:
                batch.save(name, content, is_data=False)
        return content


def unfinished_day(downloads: Downloads, today: date) -> date | None:
    """A recent day before today whose download stopped, unless today's has begun."""
    days = [date.fromisoformat(name.split("/")[1]) for name in downloads.names(_FOLDER)]
    return max(days) if days and today - _LIFE <= max(days) < today else None


def discard_pages(batch: Batch) -> None:
    for name in batch.downloads.names(_FOLDER):
        batch.remove(name)
