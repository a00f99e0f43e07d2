"""EDGAR: each day's 8-Ks with their EX-99 exhibits, and the filers' industries and share counts."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from itertools import groupby
from pathlib import PurePosixPath

import pandas as pd

from cf_resources.live.source import LiveSource, Pull

_FIRST_LOOK_BACK = timedelta(7)


def _months_due(pull: Pull) -> dict[str, Callable[[Pull], None]]:
    from cf_resources.live.edgar_days import is_done

    start = pull.settings.edgar.start or _default_start(pull)
    due = [day for day in pd.bdate_range(start, pull.today).date if not is_done(pull.downloads, day)]
    months = [list(days) for _, days in groupby(due, key=lambda day: (day.year, day.month))]
    return {
        f"month_{days[0]:%Y_%m}": partial(_pull_month, days, months[i - 1][-1] if i else None)
        for i, days in enumerate(months)
    }


def _pull_month(month: list[date], after: date | None, pull: Pull) -> None:
    """Does nothing if the month before has failed, so that the stored days have no hole."""
    from cf_resources.live.edgar_days import edgar_days, is_done

    if after is None or is_done(pull.downloads, after):
        with edgar_days(pull) as days:
            for day in month:
                days.fetch(day)


def _pull(pull: Pull) -> None:
    """Oldest first, stopping at the first failure, so that the stored days have no hole."""
    from cf_resources.live.edgar_days import edgar_days

    with edgar_days(pull) as days:
        for name in map(PurePosixPath, pull.downloads.damaged()):
            if name.parts[0] == "companies":
                days.fetch_company(name.stem)
            else:
                days.fetch(date.fromisoformat(name.name[:10]))
        start = pull.settings.edgar.start or _default_start(pull)
        for offset in range((pull.today - start).days + 1):
            days.fetch(start + timedelta(offset))


def _default_start(pull: Pull) -> date:
    """Remembered, so that an outage of any length is caught up."""
    remembered = pull.downloads.read("start.txt")
    start = date.fromisoformat(remembered.decode()) if remembered else pull.today - _FIRST_LOOK_BACK
    with pull.downloads.batch() as batch:
        batch.save("start.txt", str(start).encode(), is_data=False)
    return start


SOURCE = LiveSource(
    "edgar", "8-K filings, industry codes and XBRL share counts from the SEC's EDGAR.", _pull, _months_due
)
