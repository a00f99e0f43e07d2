"""Dates as exports and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from cf_resources.calendar import EARLIEST, LATEST, NEW_YORK

_TIME = re.compile(
    r"(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))?(?: ?(?P<half>[AP])M)?"
    r" ?(?:E[SD]?T|(?P<zone>(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?)?))$",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.:](\d\d?)[-/.:](\d\d?)")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})")
_DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)[-. ]*(?P<month>[A-Za-z]{3,9})[-., ]*(?P<year>\d{4})")
_NAME_THEN_DAY = re.compile(r"(?P<month>[A-Za-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})")
_SERIAL = re.compile(r"\d{5}(?:\.\d+)?")
_EXCEL_EPOCH = date(1899, 12, 30)
_DAY_COUNT = re.compile(r"-?\d{1,5}(?:\.0+)?")
_SAS_EPOCH = date(1960, 1, 1)
_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip


class AmbiguousDate(ValueError):
    """The text reads as one date with the day first, and as another with the month first."""


def day_comes_first(texts: Iterable[str]) -> bool | None:
    """What a file's dates show of their order, or None if they show nothing."""
    dotted = None
    for match in filter(None, (_YEAR_LAST.fullmatch(_TIME.sub("", text)) for text in texts)):
        first, second = int(match[1]), int(match[3])
        if (first > 12) != (second > 12):
            return first > 12
        dotted = dotted or match[2] == "." or None  # no country puts dots in a month-first date
    return dotted


def parse_date(text: str, day_first: bool | None, counts_from_1960: bool = False) -> date:
    """Raises ValueError for anything that is not plainly one date. SAS and Stata count days from 1960."""
    clock = _TIME.search(text)
    day = _parse_day(text[: clock.start()] if clock else text, day_first, counts_from_1960)
    return _in_new_york(day, clock) if clock and clock["zone"] and EARLIEST <= day < LATEST else day


def _in_new_york(day: date, clock: re.Match[str]) -> date:
    """Midnight is how feeds and Parquet files write a plain date, in their own zone or in UTC, so it keeps its day."""
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].upper() == "P" else 0)
    elapsed = timedelta(hours=hour, minutes=int(clock["minute"]), seconds=float(clock["second"] or 0))
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    instant = datetime.combine(day, time(), UTC) + elapsed + (offset if clock["sign"] == "-" else -offset)
    is_midnight = not elapsed or instant.time() == time()
    return day if is_midnight else instant.astimezone(ZoneInfo(NEW_YORK)).date()


def _parse_day(text: str, day_first: bool | None, counts_from_1960: bool) -> date:
    if counts_from_1960 and _DAY_COUNT.fullmatch(text):
        return _SAS_EPOCH + timedelta(days=int(float(text)))
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return date(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if day_first is None and first != second and max(first, second) <= 12:
            raise AmbiguousDate(text)
        return date(year, second, first) if day_first else date(year, first, second)
    if match := _DAY_THEN_NAME.fullmatch(text) or _NAME_THEN_DAY.fullmatch(text):
        for month, name in enumerate(_MONTHS, start=1):
            if name.startswith(match["month"].lower()):
                return date(int(match["year"]), month, int(match["day"]))
    if _SERIAL.fullmatch(text):
        return _EXCEL_EPOCH + timedelta(days=int(float(text)))
    raise ValueError(text)
