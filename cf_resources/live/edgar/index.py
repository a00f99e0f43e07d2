"""EDGAR's daily and quarterly master indexes, in their present and older layouts."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

from cf_resources.edgar.submissions import ACCESSION
from cf_resources.live.failures import SourceFailure

REPORT = "8-K"

_HEADER = re.compile(r"^CIK\|Company Name\|.*\s+-{10,}[ \t\r]*$", re.MULTILINE)
_ROW = re.compile(rf"(\d+) *\|.*\|([^|]+)\|([^|]+)\|[\w/ ]*?({ACCESSION})\.txt")
_OTHER_FORM = re.compile(rf"\d+\|[^|]*\|(?! *{REPORT} *\|)[^|]+\|[^|]*\|[^|]*")
_DATE_STYLES = {r"\d{8}": "%Y%m%d", r"\d{6}": "%y%m%d", r"\d{4}-.*": "%Y-%m-%d", r"\d+/\d+/\d{4}": "%m/%d/%Y"}


@dataclass(frozen=True)
class Entry:
    cik: str
    form: str
    filed: date
    accession: str


class Index(list[Entry]):
    """`broken_rows` cannot be read, and may be 8-Ks."""

    def __init__(self, entries: Iterable[Entry] = (), broken_rows: Iterable[str] = ()) -> None:
        super().__init__(entries)
        self.broken_rows = list(broken_rows)


def parse_index(content: bytes) -> Index:
    text = content.decode("latin-1")
    if not (header := _HEADER.search(text)):
        raise SourceFailure("error_page", "the reply is not a master index")
    lines = [line.strip() for line in text[header.end() :].split("\n")]
    # A row that is merely malformed still ends its line.
    if lines[-1] and not _entry(lines[-1]):
        raise SourceFailure("cut_off", f"the index stops within a row: {lines[-1][:120]!r}")
    index, unread = Index(), []
    for line in filter(None, lines):
        if entry := _entry(line):
            index.append(entry)
        else:
            unread.append(line)
    if len(unread) > len(index):
        raise SourceFailure("unreadable", f"most rows of the index are in an unknown layout: {unread[0][:120]!r}")
    if not index:
        raise SourceFailure("empty_reply", "the index has no rows")
    index.broken_rows = [line for line in unread if not _OTHER_FORM.fullmatch(line)]
    return index


def _entry(line: str) -> Entry | None:
    row = _ROW.fullmatch(line)
    return Entry(row[1], row[2].strip(), filed, row[4]) if row and (filed := _date(row[3].strip())) else None


@lru_cache(1000)
def _date(text: str) -> date | None:
    for shape, style in _DATE_STYLES.items():
        if re.fullmatch(shape, text):
            with suppress(ValueError):
                return datetime.strptime(text, style).date()
    return None
