"""A small file as rows of text cells, for layouts that have several tables, or no header, or rows of any length."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd
from python_calamine import CalamineError

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import DELIMITERS, HEADER_SEARCH_ROWS, Grid, load_grid, normalize


@dataclass(frozen=True)
class TextRows:
    rows: dict[int, list[str]]  # by row number: trimmed, without empty cells at the end. Blank rows are left out
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)

    def headers(self, *required: str) -> list[int]:
        """The rows that have all these names, where "a|b" accepts either."""
        wanted = [self._spellings(names.split("|")) for names in required]
        if not all(wanted):
            return []
        return [number for number, row in self.rows.items() if not any(each.isdisjoint(row) for each in wanted)]

    def _spellings(self, names: Iterable[str]) -> set[str]:
        wanted = set(map(normalize, names))
        return {text for text, name in self._words.items() if name in wanted}

    @cached_property
    def _words(self) -> dict[str, str]:
        """Each distinct cell that could be a header, normalized."""
        return {text: normalize(text) for text in set().union(*self.rows.values()) if not text[:1].isdigit()}

    def grid(self, header: Sequence[str], numbers: Iterable[int]) -> Grid:
        """These rows under that header. Short rows are filled out, and long ones cut."""
        numbers, names = list(numbers), pd.Index(map(normalize, header))
        filled = [(self.rows[number] + [""] * len(header))[: len(header)] for number in numbers]
        cells = pd.DataFrame(filled, index=pd.Index(numbers, dtype="int64"), columns=names, dtype="str")
        return Grid(
            cells.loc[:, ~names.duplicated()],
            self.delimiter,
            repeated=frozenset(names[names.duplicated()]),
            spellings=dict(zip(names[::-1], header[::-1], strict=True)),
        )


def text_rows(document: Document, known: Iterable[str]) -> TextRows:
    """The separator, or the sheet, is the one that shows the most `known` column names in an early row."""
    wanted = set(map(normalize, known))
    try:
        if document.format == "text":
            return _delimited(document, wanted)
        if document.format == "excel":
            return _sheet(document, wanted)
    except (ValueError, OSError, csv.Error, CalamineError) as error:
        raise InputError(
            f"{document.path} is not a readable {document.format} file: {error}. Export it again."
        ) from None
    grid = load_grid(document, wanted, {})
    header = [grid.spellings[name] for name in grid.cells]
    return TextRows(_filled([(0, header), *zip(grid.cells.index, grid.cells.to_numpy(), strict=True)]))


def _known_names(rows: Iterable[Iterable[object]], wanted: set[str]) -> int:
    return max((len(wanted.intersection(map(normalize, row))) for row in rows), default=0)


def _filled(rows: Iterable[tuple[int, Iterable[object]]]) -> dict[int, list[str]]:
    kept = {}
    for number, row in rows:
        cells = [str(cell).strip() for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept[int(number)] = cells
    # A table need not start in a sheet's first column.
    margin = min((next(place for place, cell in enumerate(cells) if cell) for cells in kept.values()), default=0)
    return {number: cells[margin:] for number, cells in kept.items()}


def _delimited(document: Document, wanted: set[str]) -> TextRows:
    lines = list(io.StringIO(document.text.rstrip("\x1a"), newline=None))
    opening = [line for line in lines if line.strip()][: 20 * HEADER_SEARCH_ROWS]

    def fit(delimiter: str) -> tuple[int, int, bool]:
        split = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in opening]
        # Where every line has a comma and another separator, the comma is part of a number or a name.
        return _known_names(split, wanted), sum(len(row) > 1 for row in split), delimiter != ","

    delimiter = max(DELIMITERS, key=fit) if any(set(DELIMITERS) & set(line) for line in opening) else ","
    reader, rows, last = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), [], 0
    for row in reader:
        # A quotation mark that is left open takes the rows below it into its cell. Only a footer is that long.
        if reader.line_num > last + 1 and not lines[reader.line_num - 1].count('"') % 2:
            raise InputError(
                f"{document.path}, row {last + 1}: a quotation mark opens a value and is not closed. "
                "Close it, or remove it."
            )
        rows.append((last + 1, row))
        last = reader.line_num
    return TextRows(_filled(rows), delimiter, list(document.text_notes))


def _sheet(document: Document, wanted: set[str]) -> TextRows:
    stream = io.BytesIO(document.content)
    sheets = pd.read_excel(stream, None, header=None, dtype=object, na_filter=False, engine="calamine")
    filled = {name: sheet for name, sheet in sheets.items() if len(sheet)}
    if not filled:
        raise InputError(f"{document.path} is empty. Export it again, or remove it.")
    chosen = max(filled, key=lambda name: _known_names(filled[name].head(HEADER_SEARCH_ROWS).to_numpy(), wanted))
    others = [f"only sheet {list(sheets).index(chosen) + 1} of {len(sheets)} was read"] if len(filled) > 1 else []
    return TextRows(_filled(enumerate(filled[chosen].to_numpy(), start=1)), notes=others)
