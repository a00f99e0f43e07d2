"""EDGAR: each day's 8-Ks with their EX-99 exhibits, and the filers' industries and share counts."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from itertools import groupby
from pathlib import PurePosixPath

import pandas as pd

from cf_resources.live.edgar.estimate import FIRST_LOOK_BACK, NEEDED_SPAN, estimate
from cf_resources.live.source import LiveSource, Pull


def _months_due(pull: Pull) -> dict[str, Callable[[Pull], None]]:
    """The newest first. None if a run's time is limited, since each piece would take that time anew."""
    from cf_resources.live.edgar.days import is_due

    if pull.settings.edgar.minutes_per_run:
        return {}
    due = [day for day in reversed(_weekdays(_start(pull), pull.today)) if is_due(pull, day)]
    months = groupby(due, key=lambda day: f"month_{day:%Y_%m}")
    return {name: partial(_pull_month, list(days), pull.downloads.outcome) for name, days in months}


def _pull_month(month: list[date], outcome: dict[str, str | None], pull: Pull) -> None:
    """Does nothing if a failure was recorded since `outcome`: the service is then down, or blocks."""
    from cf_resources.live.edgar.days import edgar_days

    if pull.downloads.outcome == outcome:
        with edgar_days(pull) as days:
            days.fetch_all(month)


def _pull(pull: Pull) -> None:
    from cf_resources.live.edgar.days import edgar_days
    from cf_resources.live.edgar.store import day_of

    edgar = pull.settings.edgar
    with edgar_days(pull) as days:
        start, needed = _start(pull), set()
        _name_gaps_before(pull, start)
        for name in pull.downloads.damaged():
            if name.startswith("companies/"):
                days.fetch_company(PurePosixPath(name).stem)
            else:
                needed.add(day_of(name))
        needed_from = max(start, pull.today - NEEDED_SPAN[edgar.looks_for]) if edgar.minutes_per_run else start
        needed.update(_weekdays(needed_from, pull.today))
        days.fetch_all(sorted(needed), [day for day in _weekdays(start, pull.today) if day not in needed])


def _name_gaps_before(pull: Pull, start: date) -> None:
    """Stored days are read even if they precede the start, but no run fills a hole there."""
    from cf_resources.live.edgar.shortfall import spans
    from cf_resources.live.edgar.store import day_of

    stored = set(map(day_of, pull.downloads.names("listings/")))
    if gaps := set(_weekdays(min(stored, default=start), start - timedelta(1))) - stored:
        pull.say(f"edgar: the stored filings lack {spans(gaps)}. Set an earlier `edgar.start` to fetch them.")


def _weekdays(first: date, last: date) -> list[date]:
    return list(pd.bdate_range(first, last).date)


def _start(pull: Pull) -> date:
    """The default is remembered, so that an outage of any length is caught up."""
    if pull.settings.edgar.start:
        return pull.settings.edgar.start
    remembered = pull.downloads.read("start.txt")
    start = date.fromisoformat(remembered.decode()) if remembered else pull.today - FIRST_LOOK_BACK
    with pull.downloads.batch() as batch:
        batch.save("start.txt", str(start).encode(), is_data=False)
    return start


def _probe(pull: Pull) -> str:
    from cf_resources.live.edgar.probe import probe

    return probe(pull)


SOURCE = LiveSource(
    "edgar",
    "8-K filings, industry codes and XBRL share counts from the SEC's EDGAR.",
    _pull,
    _months_due,
    _probe,
    estimate,
)
