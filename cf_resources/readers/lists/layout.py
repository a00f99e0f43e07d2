"""What the layouts of lists take and give."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from cf_resources.calendar import EARLIEST, LATEST
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.text_rows import TextRows
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.dates import day_comes_first, parse_date
from cf_resources.settings import ReadingSettings

_A_DATE = re.compile(
    r"(?<!\d)(?:\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[- ][A-Za-z]{3,9}[- ]\d{4}"
    r"|[A-Za-z]{3,9}[- ]\d\d?(?:, ?|[- ])\d{4})(?!\d)"
)


@dataclass(frozen=True)
class ListReading:
    source: str
    lines: pd.DataFrame  # any of the columns of `tables.baskets.LINE`, indexed by row number
    list_date: date | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class ListFile:
    document: Document
    text: TextRows
    settings: ReadingSettings

    def as_american(self) -> "ListFile":
        """Where its own cells do not tell, a broker's or a fund's file has the month first and a decimal point."""
        decimal = self.settings.decimal if self.text.delimiter == ";" else "point"
        return replace(self, settings=ReadingSettings(date_order="month_first", decimal=decimal))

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
        """The last date that follows these words, in the first of the rows that has both."""
        for number in numbers:
            words = re.search(after, line := " ".join(self.text.rows[number]), re.IGNORECASE)
            if words and (found := _A_DATE.findall(line, words.end())):
                if (day := self._day(found[-1])) is None:
                    raise self.refusal(number, f"{found[-1]!r} is not plainly one date. Write it as YYYY-MM-DD")
                return day
        return None

    def _day(self, text: str) -> date | None:
        shown, usual = day_comes_first([text]), {"day_first": True, "month_first": False}.get(self.settings.date_order)
        try:
            day = parse_date(re.sub(r"^([A-Za-z]+)[- ](\d+)\W+", r"\1 \2, ", text), usual if shown is None else shown)
        except ValueError:
            return None
        return day if EARLIEST <= day < LATEST else None


@dataclass(frozen=True)
class ListLayout:
    source: str
    header: tuple[str, ...]  # names that one row must have; "a|b" accepts either
    read: Callable[[ListFile], ListReading]
    has_mark: Callable[[ListFile], bool] = lambda _: True  # where the header alone does not tell

    def fits(self, file: ListFile) -> bool:
        return (not self.header or bool(file.text.headers(*self.header))) and self.has_mark(file)
