"""Kenneth French's industries: a group for each, made of ranges of SIC codes."""

from itertools import groupby

import pandas as pd

from cf_resources.readers.formats.sic_ranges import Industry, holds_industries, industries_in
from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading

_SOURCE = "french"
_CODES = range(100, 10_000)


def _read(file: ListFile) -> ListReading:
    industries = industries_in(file.document)
    *listed, last = industries
    if empty := next((each for each in listed if not each.ranges), None):
        raise file.refusal(empty.row, f"the industry {empty.label} has no range of codes. Only the last may have none")
    ranges = [each.ranges for each in listed] + [last.ranges or _left_over(listed, last.row)]
    lines = {
        row: (each.title or None, "codes", each.label, *codes)
        for each, own in zip(industries, ranges, strict=True)
        for row, codes in own.items()
    }
    for row, (*_, first, final) in lines.items():
        if first > final:
            raise file.refusal(row, f"the range {first:04}-{final:04} ends before it starts. Correct it")
    names = ["name", "kind", "group_name", "first_sic", "last_sic"]
    notes = [] if last.ranges else [f"{last.label} has no ranges, so it takes every code that is left over"]
    return ListReading(_SOURCE, pd.DataFrame.from_dict(lines, orient="index", columns=names), notes=notes)


def _left_over(industries: list[Industry], first_row: int) -> dict[int, tuple[int, int]]:
    taken = {code for each in industries for first, last in each.ranges.values() for code in range(first, last + 1)}
    runs = [list(codes) for is_taken, codes in groupby(_CODES, taken.__contains__) if not is_taken]
    return {row: (run[0], run[-1]) for row, run in enumerate(runs, start=first_row)}


LAYOUTS = [ListLayout(_SOURCE, (), _read, lambda file: holds_industries(file.document))]
