"""A what-if as people type it: lines such as `banks -30%` and `KO stop`, or columns `who`, `change` and `from`."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import normalize
from cf_resources.readers.formats.text_rows import TextRows, text_rows
from cf_resources.readers.values.dates import day_comes_first, parse_date
from cf_resources.readers.values.numbers import comma_is_decimal, parse_number

LARGEST_CHANGE = 100.0
_MOST_BYTES = 2**20
_COLUMNS = ("who|ticker|symbol|group|name", "change", "from|start|start_date")
_STOPS = ("stop", "stops", "suspend", "suspends")
_SIGNS = {"cut": -1, "cuts": -1, "raise": 1, "raises": 1}
_VERB = rf"(?P<verb>{'|'.join(_SIGNS)})\s+(?:by\s+)?"
_CHANGE = rf"{'|'.join(_STOPS)}|(?:{_VERB})?(?P<number>(?:[-+−–]\s?)?[\d.,]+)\s?(?P<unit>%)?"
_START = r"(?:from\s+|(?=\d+[-/.]\d+[-/.]))(?P<start>.+)"
_LINE = re.compile(rf"(?P<who>.+?):?\s+(?P<change>{_CHANGE})(?:\s+{_START})?", re.I)
_EXAMPLE = "Write a line as `banks -30%`, `KO stop` or `XOM +5% from 2026-01-01`"


@dataclass(frozen=True)
class TypedChange:
    row: int
    who: str
    change: float
    start_date: date | None


def read_what_if(path: Path, day_first: bool | None = None) -> list[TypedChange]:
    """Raises InputError, with the row and the remedy, for a file that cannot be read whole."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give one file.")
    document = Document.open(path)
    if len(document.content) > _MOST_BYTES:
        raise InputError(f"{path} is too large for a what-if. Check the path.")
    text = text_rows(document, "|".join(_COLUMNS).split("|"))
    changes = []
    for row, cells in _cells(text, path).items():
        try:
            changes.append(_parsed(row, cells, day_first, takes_fractions=document.format == "excel"))
        except ValueError as error:
            raise InputError(f"{path}, row {row}: {error}. {_EXAMPLE}.") from None
    if not changes:
        raise InputError(f"{path} holds no change. {_EXAMPLE}.")
    return changes


def _cells(text: TextRows, path: Path) -> dict[int, list[str]]:
    """By row: who, the change and the day; or else one text, yet to be split."""
    rows = {row: cells for row, cells in text.rows.items() if not cells[0].startswith("#")}
    if not (headers := text.headers(*_COLUMNS[:2])):
        return {row: _without_header(cells, text.delimiter) for row, cells in rows.items()}
    names = [normalize(name) for name in text.rows[headers[0]]]
    places = [next((names.index(n) for n in map(normalize, each.split("|")) if n in names), None) for each in _COLUMNS]
    body = {row: cells for row, cells in rows.items() if row > headers[0] and row not in headers}
    if long := [row for row, cells in body.items() if len(cells) > len(names)]:
        raise InputError(
            f"{path}, row {long[0]}: it has more cells than the header. Put a name with a comma in quotes."
        )
    return {
        row: ["" if place is None or place >= len(cells) else cells[place] for place in places]
        for row, cells in body.items()
    }


def _without_header(cells: list[str], delimiter: str | None) -> list[str]:
    if len(cells) in (2, 3) and re.fullmatch(_CHANGE, cells[1], re.I) and not _LINE.fullmatch(cells[0]):
        return [*cells, ""][:3]
    # The separator was part of a name or a number, as in `Oil, gas -7,5%`.
    return [(delimiter or " ").join(cells)]


def _parsed(row: int, cells: list[str], day_first: bool | None, takes_fractions: bool) -> TypedChange:
    if len(cells) == 1:
        if not (line := _LINE.fullmatch(cells[0].partition(" #")[0].strip())):
            raise ValueError(f"{cells[0][:80]!r} is not a name and a change")
        cells = [line["who"], line["change"], line["start"] or ""]
    who, change, start = cells
    if not who:
        raise ValueError("it names nobody")
    return TypedChange(row, who, _change(change, takes_fractions), _day(start, day_first) if start else None)


def _change(text: str, takes_fractions: bool) -> float:
    """A spreadsheet stores -30% as -0.3. Anywhere else a bare number could be a fraction, a percentage or dollars."""
    if text.casefold() in _STOPS:
        return -1.0
    try:
        if not (found := re.fullmatch(_CHANGE, text, re.I)):
            raise ValueError(text)
        digits = found["number"].replace("–", "-").replace(" ", "")
        number = parse_number(digits, comma_is_decimal([digits]))
    except ValueError:
        raise ValueError(f"{text[:80]!r} is not a change") from None
    if number and not found["unit"] and not (takes_fractions and abs(number) <= 1):
        raise ValueError(f"{text!r} has no % sign")
    change = number / 100 if found["unit"] else number
    if found["verb"]:
        change = _SIGNS[found["verb"].casefold()] * abs(change)
    if not -1 <= change <= LARGEST_CHANGE:
        raise ValueError(f"{text!r} is not between -100% and {LARGEST_CHANGE:+,.0%}")
    return change + 0.0


def _day(text: str, day_first: bool | None) -> date:
    text = re.sub(r"(?i)^from\s+", "", text)
    try:
        day = parse_date(text, day_comes_first([text]) if day_first is None else day_first)
    except ValueError:
        raise ValueError(f"{text[:80]!r} is not plainly a date") from None
    if not EARLIEST <= day < LATEST:
        raise ValueError(f"{day} is too far from today")
    return day
