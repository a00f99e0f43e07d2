"""How much a download from EDGAR asks for, and how much of it the latest reading cannot do without."""

from datetime import date, timedelta
from math import ceil

import numpy as np

from cf_resources.live.edgar.phrases import QUERIES
from cf_resources.live.progress import Estimate
from cf_resources.settings import Settings

FIRST_LOOK_BACK = timedelta(7)
# Never put off. Growth from EDGAR alone compares a quarterly payer with its payments of a year before.
NEEDED_SPAN = {"suspensions": timedelta(7), "dividends": timedelta(365 + 120)}

# Recorded days list 230 to 280.
_REPORTS_A_DAY = 250
# The rest are guesses, since the live search was never asked.
_DOCUMENTS_A_DAY = {"suspensions": 4, "dividends": 70}
_NEW_FILERS_A_DAY, _FILERS = 25, 2000
_HITS_A_PAGE, _WEEKDAYS_A_MONTH, _RECENT_DAYS = 100, 21, 4


def estimate(settings: Settings, today: date) -> list[Estimate]:
    """Of the first run, so without what `minutes_per_run` leaves to later ones."""
    edgar = settings.edgar
    start, a_minute = edgar.start or today - FIRST_LOOK_BACK, 60 * edgar.requests_per_second
    parts = _requests(settings, start, today)
    needed = _requests(settings, max(start, today - NEEDED_SPAN[edgar.looks_for]), today)
    total = sum(parts.values())
    allowed = max(sum(needed.values()), ceil(a_minute * edgar.minutes_per_run)) if edgar.minutes_per_run else total
    if allowed < total:
        parts = {f"the newest 8-Ks; {total - allowed:,} more requests follow in later runs": allowed}
    return [Estimate(what, requests, requests / a_minute) for what, requests in parts.items()]


def _requests(settings: Settings, start: date, today: date) -> dict[str, int]:
    looks_for, days = settings.edgar.looks_for, max(0, int(np.busday_count(start, today + timedelta(1))))
    if settings.edgar.narrow_by_search:
        recent = min(days, _RECENT_DAYS)
        documents = recent * _DOCUMENTS_A_DAY["dividends"] + (days - recent) * _DOCUMENTS_A_DAY[looks_for]
        # For each month: each query, and one that tells a quiet day from a lag.
        pages = ceil(days / _WEEKDAYS_A_MONTH) * (len(QUERIES[looks_for]) + 1) + ceil(documents / _HITS_A_PAGE)
        parts = {f"searches for {looks_for}": pages, "the documents that they find": documents}
    else:
        parts = {"daily indexes and every 8-K": days * (1 + _REPORTS_A_DAY)}
    if looks_for == "dividends":
        parts["filers' industries and share counts"] = 2 * min(_FILERS, days * _NEW_FILERS_A_DAY)
    return parts
