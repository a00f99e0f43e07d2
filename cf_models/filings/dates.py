"""Dates in a text: its own, an action's, and a dividend's record and pay dates."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MONTH = (
    r"(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?|"
    r"Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)\b\.?"
)
_WEEKDAY = r"(?:(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day,? )?"
_YEAR = r"(?:19|20)\d\d"
DAY = rf"{_WEEKDAY}(?:{MONTH} \d\d?(?:st|nd|rd|th)?\b(?:,? ?{_YEAR})?|\d\d?/\d\d?/{_YEAR})"
_FULL_DAY = rf"{MONTH} \d\d?, ?{_YEAR}"

_COVER_DATE = re.compile(rf"Date of (?:Report|earliest event).{{0,60}}?({_FULL_DAY})", re.IGNORECASE)
_DATELINE = re.compile(rf"(?:^|[,(-] ?)({_FULL_DAY})\)? ?(?:$|-|\(|/|: )", re.IGNORECASE)
_PAST_DAY = re.compile(
    rf"(?:(?-i:\b(?:On|As of))|\b(?:ended|dated|held|(?:announced|declared|release|issued|filed) on)) ({_FULL_DAY})",
    re.IGNORECASE,
)
_OPENING_SENTENCES = 40
_SCHEDULE = {
    "record": re.compile(
        rf"(?:\b(?:of|on) record|record date|record holders|holders as of)\b[^.;]{{0,70}}?({DAY})", re.IGNORECASE
    ),
    "pay": re.compile(
        rf"(?:payable|(?:be|is) (?:paid|made|distributed)|pay(?:ment)? date|will pay)\b"
        rf"(?:(?!record)[^;]){{0,50}}?({DAY})|record\b[^;]{{0,60}}?\d{{4}},? on ({DAY})",
        re.IGNORECASE,
    ),
    "ex": re.compile(rf"\bex-(?:dividend|date)[^.;]{{0,25}}?({DAY})", re.IGNORECASE),
}


def parse_day(text: str, near: date | None = None) -> date | None:
    """A day that matches DAY. One without a year takes the year that puts it nearest to `near`."""
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    if named := re.search(MONTH, text, re.IGNORECASE):
        numbers.insert(0, _MONTHS.index(named[0][:3].lower()) + 1)
    month, day, *year = numbers
    try:
        if year:
            return date(year[0], month, day)
        return min((date(near.year + k, month, day) for k in (-1, 0, 1)), key=lambda d: abs(d - near)) if near else None
    except ValueError:
        return None


def end_of_month(name: str, year: str | None, written: date) -> date:
    """Without a year, the latest such month that had begun when the text was written."""
    month = _MONTHS.index(name[:3].lower()) + 1
    known = int(year) if year else written.year - (month > written.month)
    return date(known + month // 12, month % 12 + 1, 1) - timedelta(1)


def stated_date(sentences: list[str]) -> date | None:
    """The date on a report's cover, or else in a release's dateline."""
    opening = sentences[:_OPENING_SENTENCES]
    found = _COVER_DATE.search(" ".join(opening)) or next(filter(None, map(_DATELINE.search, opening)), None)
    return parse_day(found[1]) if found else None


def latest_past_day(sentences: Iterable[str]) -> date | None:
    """A text was written no earlier than the last day that it speaks of as past."""
    days = (parse_day(found[1]) for sentence in sentences for found in _PAST_DAY.finditer(sentence))
    return max(filter(None, days), default=None)


def scheduled(which: str, passage: str, written: date | None) -> date | None:
    """The record, pay or ex date that a passage gives first."""
    found = _SCHEDULE[which].search(passage)
    return parse_day(found[found.lastindex or 1], written) if found else None
