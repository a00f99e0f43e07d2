"""What a download from EDGAR leaves for later, in words."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from cf_resources.live.edgar.journal import DAYS_OF_TRYING
from cf_resources.live.failures import SourceFailure

_SPANS_NAMED = 4


@dataclass
class Shortfall:
    unfetched: set[date]
    failed_days: dict[date, SourceFailure] = field(default_factory=dict)
    failed_searches: dict[date, SourceFailure] = field(default_factory=dict)
    set_aside: dict[str, SourceFailure] = field(default_factory=dict)

    def lines(self) -> Iterator[str]:
        if waiting := self.unfetched - self.failed_days.keys():
            yield f"the filings of {spans(waiting)} are not fetched yet"
        if self.failed_days:
            yield (
                f"the filings of {spans(self.failed_days)} cannot be had ({self.failed_days[max(self.failed_days)]}). "
                "Later runs try again. If it lasts, switch `edgar.narrow_by_search` or set a later `edgar.start`"
            )
        if unsearched := self.unfetched & self.failed_searches.keys():
            yield f"the search failed ({self.failed_searches[max(unsearched)]}), and the daily index is slower"
        if self.set_aside:
            name, failure = min(self.set_aside.items())
            others = f", as are {len(self.set_aside) - 1:,} more" if len(self.set_aside) > 1 else ""
            yield (
                f"{name} is set aside ({failure}){others}. Nothing need be done: each run tries again, "
                f"and gives up after failures on {DAYS_OF_TRYING} days"
            )


def spans(days: Collection[date]) -> str:
    """Runs of weekdays, the newest first."""
    runs: list[list[date]] = []
    for day in sorted(days, reverse=True):
        if runs and np.busday_count(day, runs[-1][-1]) == 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    named = [f"{run[-1]} to {run[0]}" if len(run) > 1 else str(run[0]) for run in runs[:_SPANS_NAMED]]
    if rest := [day for run in runs[_SPANS_NAMED:] for day in run]:
        named.append(f"{len(rest):,} more since {rest[-1]}")
    return f"{len(days):,} days ({', '.join(named)})" if len(days) > 1 else named[0]
