"""An Excel workbook whose cells keep their type: a text is never taken for a formula, a link, a number or a date."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

MOST_ROWS = 1_048_576
LONGEST_TEXT = 32_767  # in UTF-16 units
_LARGEST_EXACT = 10**15  # Excel keeps 15 digits
_FIRST_DAY = (1900, 3)  # Excel's calendar has nothing before 1900, and a 29 February in it


class Book:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook, self.texts_cut = workbook, 0
        self._styles: dict[tuple[tuple[str, Any], ...], Format] = {}

    def style(self, **properties: Any) -> Format:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self.workbook.add_format(properties)
        return self._styles[key]

    def put(self, sheet: Worksheet, row: int, column: int, value: Any, style: Format | None = None) -> None:
        """What Excel cannot hold as a number or a date is written as text."""
        if value is None or value != value:
            sheet.write_blank(row, column, None, style)
        elif isinstance(value, bool):
            sheet.write_boolean(row, column, value, style)
        elif math.isfinite(value) if isinstance(value, float) else isinstance(value, int) and _is_exact(value):
            sheet.write_number(row, column, value, style)
        elif isinstance(value, date) and (value.year, value.month) >= _FIRST_DAY:
            sheet.write_datetime(row, column, value, style)
        else:
            self._put_text(sheet, row, column, str(value), style)

    @property
    def changes(self) -> list[str]:
        cut = f"A cell of Excel holds {LONGEST_TEXT:,} characters. Longer texts ({self.texts_cut:,}) are cut, at a …"
        return [cut] if self.texts_cut else []

    def _put_text(self, sheet: Worksheet, row: int, column: int, text: str, style: Format | None) -> None:
        if len(text) > LONGEST_TEXT // 2 and len(units := text.encode("utf-16-le")) > 2 * LONGEST_TEXT:
            text, self.texts_cut = (
                units[: 2 * (LONGEST_TEXT - 1)].decode("utf-16-le", "ignore") + "…",
                self.texts_cut + 1,
            )
        sheet.write_string(row, column, text, style)


@contextmanager
def new_book(file: Path, title: str, is_streamed: bool = False) -> Iterator[Book]:
    """A streamed book needs little memory, and its sheets must be written from the top down."""
    memory = {"constant_memory": is_streamed, "in_memory": not is_streamed, "use_zip64": is_streamed}
    workbook = Workbook(file, memory | {"default_format_properties": {"font_name": "Arial", "font_size": 10}})
    workbook.set_properties({"title": title})
    yield Book(workbook)
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError


def _is_exact(number: int) -> bool:
    return abs(number) < _LARGEST_EXACT
