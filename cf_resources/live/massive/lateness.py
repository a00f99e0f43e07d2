"""Whether Massive lists a declaration on its own day. If not, the real-time record waits a night for it."""

import json
from collections import Counter

from cf_resources.calendar import trading_days
from cf_resources.live.downloads import Batch
from cf_resources.live.massive.api import Record
from cf_resources.live.source import DECLARED_THROUGH, Pull

# By recent trading day, the declarations that were listed on its own night.
_ON_TIME = "declared_on_time"
_NIGHTS_REMEMBERED = 20
_MOST_LATE = 0.1
# With fewer declarations than this, nothing is known of how they arrive.
_FEWEST = 10
# A market with this many a day has no day without any.
_BUSY_DAY = 3


def mark_declared_through(batch: Batch, pull: Pull, dividends: list[Record], is_same_sample: bool) -> None:
    today, declared = pull.today, Counter(each.get("declaration_date") for each in dividends)
    *_, previous, session = (day for day in trading_days(today.year - 1, today.year).date if day <= today)
    stored = json.loads((is_same_sample and batch.downloads.watermark(_ON_TIME)) or "{}")
    on_time = {day: count for day, count in stored.items() if day < str(today)}
    total = sum(declared[day] for day in on_time)
    late = sum(max(0, declared[day] - count) for day, count in on_time.items())
    has_quiet_days = _FEWEST <= total < _BUSY_DAY * len(on_time)
    is_behind = late > _MOST_LATE * total
    waits = is_behind or not (declared[str(session)] or has_quiet_days)
    if waits:
        cause = (
            f"{late:,} of the last {total:,} declarations came after their own night"
            if is_behind
            else f"no declaration of {session} is listed yet"
        )
        pull.say(f"massive: {cause}, so the real-time record stops at {previous} until the next trading day.")
    if session == today:
        on_time[str(today)] = declared[str(today)]
    batch.mark(_ON_TIME, json.dumps(dict(sorted(on_time.items())[-_NIGHTS_REMEMBERED:])))
    batch.mark(DECLARED_THROUGH, previous if waits else today)
