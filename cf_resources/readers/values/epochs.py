"""Dates as the time since 1970, which is how pandas and many feeds write them in JSON."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from cf_resources.calendar import EARLIEST, LATEST, NEW_YORK

_WHOLE = re.compile(r"(-?\d{1,19})(?:\.0+)?")
_DATE_AND_CLOCK = re.compile(r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:\d\d){2,3}")
_START = datetime(1970, 1, 1, tzinfo=UTC)
_FIRST_SECOND, _LAST_SECOND = ((day - _START.date()).total_seconds() for day in (EARLIEST, LATEST))
_TICKS_A_SECOND = (1, 10**3, 10**6, 10**9)
_HOUR = 3600
_NEAR_1970 = timedelta(400)


def epoch_days(texts: Iterable[str]) -> dict[str, date]:
    """The day of each such cell among a column's distinct ones, in any unit from seconds to nanoseconds.

    Empty unless most of its numbers can be nothing else, so that a mistyped 20200131 stays an error.
    """
    numbers = {text: int(whole[1]) for text in texts if (whole := _WHOLE.fullmatch(text))}
    units = {text: unit for text, number in numbers.items() if (unit := _coarsest_unit(number))}
    if 2 * len(units) <= sum(map(bool, numbers.values())):
        return {}
    finest = max(units.values())
    # Within weeks of 1970 a count also fits a coarser unit, and only the rest of the column tells.
    days = {
        text: _day(number // (finest if number % (_HOUR * finest) == 0 else units[text]))
        for text, number in numbers.items()
        if text in units or number % (_HOUR * finest) == 0
    }
    # Far from any other date, a zero is one that was not set.
    spans_1970 = any(numbers[text] and abs(day - _START.date()) < _NEAR_1970 for text, day in days.items())
    return {text: day for text, day in days.items() if numbers[text] or spans_1970}


def _coarsest_unit(number: int) -> int | None:
    """None for what may be another kind of date: an Excel serial is shorter, and no 20200131 ends in 00."""
    is_long = abs(number) >= 10**8 or (abs(number) >= 10**5 and number % _HOUR == 0)
    if not is_long or _DATE_AND_CLOCK.fullmatch(str(number)):
        return None
    return next((unit for unit in _TICKS_A_SECOND if _FIRST_SECOND <= number // unit < _LAST_SECOND), None)


def _day(seconds: int) -> date:
    """As for a written timestamp, midnight in UTC is a plain date."""
    instant = _START + timedelta(seconds=seconds)
    return (instant if instant.time() == time() else instant.astimezone(ZoneInfo(NEW_YORK))).date()
