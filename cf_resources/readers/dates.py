"""Dates as exports and spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

_TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?(?:Z|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})[-/.:](\d\d?)[-/.:](\d\d?){_TIME}")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:\.0+)?")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}){_TIME}")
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
    for match in filter(None, map(_YEAR_LAST.fullmatch, texts)):
        first, second = int(match[1]), int(match[3])
        if (first > 12) != (second > 12):
            return first > 12
        dotted = dotted or match[2] == "." or None  # no country puts dots in a month-first date
    return dotted


def parse_date(text: str, day_first: bool | None, counts_from_1960: bool = False) -> date:
    """Raises ValueError for anything that is not plainly one date. SAS and Stata count days from 1960."""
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
