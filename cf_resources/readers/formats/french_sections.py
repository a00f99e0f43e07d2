"""Splits a file from Kenneth French's library into its tables, each found by the pattern of its rows."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import HEADER_SEARCH_ROWS, normalize

_DATA_ROW = re.compile(r"\s*(\d{8}|\d{6}|\d{4})\s*,")
_HEADER_ROW = re.compile(
    r"\s*(?:date|month|yyyymm)?\s*,", re.IGNORECASE
)  # French leaves that cell empty; users fill it
_UNDATED_ROW = re.compile(r"[^,]*(?:,\s*-?\d+(?:\.\d+)?\s*){2,}|[^,]*,\s*-?\d+\.\d+")
_SPELLINGS = {normalize(name): name for name in ("Mkt-RF", "RF", "Mom", "WML", "ST_Rev", "LT_Rev")}
_PROSE = re.compile(r"(?i)\.\W*$|\b(?:this file|it contains|missing data)\b")
_OF_A_TITLE = re.compile(r"(?i)\b(?:average|returns|number of|sum of)\b")
# Not the comma of 1,234, which could be either.
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)(?!\d{3}\b)|(?<=\b0),(?=\d)")
_MISSING = (-99.99, -999)
_FREQUENCIES = {8: "daily", 6: "monthly", 4: "annual"}


@dataclass
class FrenchSection:
    title: str
    headers: list[str]
    frequency: str
    lines: dict[int, list[str]] = field(default_factory=dict)  # cells by row number, the date first

    def parse(self, document: Document) -> tuple[pd.Series, np.ndarray]:
        """Each row's period end, indexed by row number, and the figures with NaN where they are missing."""
        width = len(self.headers) + 1 if self.headers else len(next(iter(self.lines.values())))
        values = np.empty((len(self.lines), width - 1))
        for position, (number, cells) in enumerate(self.lines.items()):
            if len(cells) != width:
                raise _damaged(document, number, f"{len(cells) - 1} figures where {width - 1} belong")
            try:
                values[position] = cells[1:]
            except ValueError:
                values[position] = np.nan
        keys = pd.Series({number: cells[0].strip() for number, cells in self.lines.items()})
        dates = pd.to_datetime(
            keys + {"daily": "", "monthly": "01", "annual": "1231"}[self.frequency], format="%Y%m%d", errors="coerce"
        )
        faults = {
            "a cell is not a number": pd.Series(~np.isfinite(values).all(axis=1), keys.index),
            "the first cell is not a date": ~dates.between(pd.Timestamp(EARLIEST), pd.Timestamp(LATEST)),
            "the date is there twice": dates.duplicated(),
        }
        for problem, faulty in faults.items():
            if faulty.any():
                raise _damaged(document, faulty.idxmax(), problem)
        values[np.isin(values, _MISSING)] = np.nan
        return dates + pd.offsets.MonthEnd(0) if self.frequency == "monthly" else dates, values


def first_header(document: Document) -> list[str] | None:
    """The names above the first row of figures, or None if no such row is near the start."""
    above: list[str] = []
    for line in re.sub("[;\t]", ",", document.head.replace('"', "")).splitlines()[:HEADER_SEARCH_ROWS]:
        if _DATA_ROW.match(line):
            return above
        if _HEADER_ROW.match(line):
            above = _names(line)
    return None


def _names(header: str) -> list[str]:
    return [_SPELLINGS.get(normalize(name), name.strip()) for name in header.split(",")[1:]]


def french_sections(document: Document) -> list[FrenchSection]:
    sections: list[FrenchSection] = []
    title: list[str] = []
    headers: list[str] = []
    current = None
    lines = _with_commas(document.text.replace('"', "")).splitlines()
    for number, padded in enumerate(lines, start=1):
        line = padded.rstrip(", \t\x1a")  # a spreadsheet pads short lines with commas
        if key := _DATA_ROW.match(line):
            frequency = _FREQUENCIES[len(key[1])]
            if current is None or current.frequency != frequency:
                current = FrenchSection(" ".join(title if sections else _without_prose(title)), headers, frequency)
                sections.append(current)
            current.lines[number] = line.split(",")
        elif _UNDATED_ROW.fullmatch(line):
            raise _damaged(document, number, "the first cell is not a date")
        elif _HEADER_ROW.match(line):
            headers, current = _names(line), None
        elif line and current and not line.lstrip()[0].isalpha():
            raise _damaged(document, number, "the first cell is not a date")
        elif line:
            title, current = [line.strip()] if current or not lines[number - 2].strip(", \t") else [*title, line], None
    if not sections:
        raise InputError(f"{document.path} has no comma-separated rows of figures. Download French's CSV file.")
    # French ends every line, but a spreadsheet need not end its last. In one, the first line has commas too.
    is_resaved = lines[0].endswith(",") or _HEADER_ROW.match(lines[0])
    if current and len(lines) in current.lines and not (is_resaved or document.text.endswith(("\n", "\r"))):
        # His figures have a fixed number of decimals, so one that has them all is whole.
        places = [len(cells[-1].strip().partition(".")[2]) for cells in current.lines.values()]
        if not 0 < max(places[:-1], default=2) <= places[-1]:
            raise _damaged(document, len(lines), "the file is cut off")
    return sections


def _with_commas(text: str) -> str:
    """As French wrote it, if a spreadsheet has saved it with semicolons or tabs, and perhaps decimal commas."""
    first_row = re.search(r"(?m)^ *\d{4,8} *([,;\t])", text)
    if not first_row or first_row[1] == ",":
        return text
    return _DECIMAL_COMMA.sub(".", text).replace(first_row[1], ",")


def _without_prose(lines: list[str]) -> list[str]:
    """Above the first table, sentences end the file's description. A title has no full stop, and names a figure."""
    start = max((place + 1 for place, line in enumerate(lines) if _PROSE.search(line)), default=0)
    return lines[start:] if _OF_A_TITLE.search(" ".join(lines[start:])) else []


def _damaged(document: Document, row: int, problem: str) -> InputError:
    return InputError(f"{document.path}, row {row}: {problem}. Download it again.")
