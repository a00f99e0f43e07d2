"""What the layouts of lists take and give."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.text_rows import TextRows
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.dates import parse_date
from cf_resources.settings import ReadingSettings

_A_DATE = re.compile(
    r"(?<!\d)(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?[- ][A-Za-z]{3,9}[- ]\d{4}"
    r"|[A-Za-z]{3,9}[- ]\d\d?(?:, ?|[- ])\d{4})(?!\d)"
)


@dataclass(frozen=True)
class ListReading:
    source: str
    lines: pd.DataFrame  # any of the columns of `tables.baskets.LINE`, indexed by row number
    list_date: date | None = None
    notes: Sequence[str] = field(default_factory=list)


@dataclass(frozen=True)
class ListFile:
    document: Document
    text: TextRows
    settings: ReadingSettings

    def cells(self, header: Sequence[str], numbers: Iterable[int]) -> Cells:
        """A row with more cells than the header has had a value split, and the rest moved under the wrong names."""
        numbers = list(numbers)
        for number in numbers:
            if (width := len(self.text.rows[number])) > len(header):
                raise self.refusal(
                    number,
                    f"{width} fields under a header of {len(header)}. "
                    "Quote any value that holds the separator, or give each column a header",
                )
        return Cells(self.document.path, self.text.grid(header, numbers), self.settings)

    def refusal(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.document.path}, row {row}: {problem}.")

    def stated_date(self, after: str, numbers: Iterable[int]) -> date | None:
        """The last date that follows these words, in the first of the rows that has both. Vendors are American."""
        for number in numbers:
            words = re.search(after, line := " ".join(self.text.rows[number]), re.IGNORECASE)
            if words and (found := _A_DATE.findall(line, words.end())):
                text = re.sub(r"^([A-Za-z]+)[- ](\d+)\W+", r"\1 \2, ", found[-1])
                try:
                    day = parse_date(text, day_first="." in text or self.settings.date_order == "day_first")
                except ValueError:
                    day = LATEST
                if not EARLIEST <= day < LATEST:
                    raise self.refusal(number, f"{found[-1]!r} is not a date. Write it as YYYY-MM-DD")
                return day
        return None


@dataclass(frozen=True)
class ListLayout:
    header: tuple[str, ...]  # names that one row must have; "a|b" accepts either
    read: Callable[[ListFile], ListReading]
    recognizes: Callable[[ListFile], bool] | None = None  # for a layout that no header tells

    def fits(self, file: ListFile) -> bool:
        return self.recognizes(file) if self.recognizes else bool(file.text.headers(*self.header))
