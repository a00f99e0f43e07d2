"""Kenneth French's definitions of industries: a heading for each, and under it ranges of SIC codes."""

import re
from dataclasses import dataclass, field

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document

_HEADING = re.compile(r"\s*(\d{1,2})\s+([A-Za-z]\S*)(.*)")
_RANGE = re.compile(r"\s+(\d{4})-(\d{4})\b")


@dataclass(frozen=True)
class Industry:
    row: int
    number: int
    label: str
    title: str
    ranges: dict[int, tuple[int, int]] = field(default_factory=dict)  # the first and the last code, by row


def holds_industries(document: Document) -> bool:
    lines = document.head[:400].strip().splitlines() if document.format == "text" else []
    return len(lines) > 1 and bool(_HEADING.match(lines[0]) and _RANGE.match(lines[1]))


def industries_in(document: Document) -> list[Industry]:
    found: list[Industry] = []
    for row, line in enumerate(document.text.splitlines(), start=1):
        if codes := _RANGE.match(line):
            found[-1].ranges[row] = (int(codes[1]), int(codes[2]))
        elif heading := _HEADING.match(line):
            found.append(Industry(row, int(heading[1]), heading[2], heading[3].strip()))
        elif line.strip(" \t\x1a"):
            raise InputError(f"{document.path}, row {row}: neither an industry nor a range of codes. Correct it.")
    return found
