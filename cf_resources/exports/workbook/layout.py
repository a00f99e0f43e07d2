"""How the workbook's sheets look, on screen and on paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from textwrap import wrap
from typing import Any

from xlsxwriter.worksheet import Worksheet

from cf_resources.exports.cells import Book
from cf_resources.exports.workbook.basket import PublishedBasket, Row

TEXT, DAY, MONTH = "@", "d mmm yyyy", "mmm yyyy"
CENTS, DOLLARS = ("$#,##0.00;-$#,##0.00;–", "$#,##0;-$#,##0;–")
PER_SHARE, COUNT, SHARES, POINTS = "$0.00###", "#,##0", "#,##0.000", "0.00;-0.00;–"
PERCENT, FINE_PERCENT, CHANGE = "0.0%", "0.00%", "+0.0%;-0.0%;0.0%"
INK, GREY, RED = "#1F3A5F", "#666666", "#A61C1C"
HEADINGS_ROW = 3
_LINE_HEIGHT = 13
_CENTS_UP_TO = 1e6
_LEFT: dict[str, Any] = {"align": "left", "indent": 1, "valign": "top"}
_RIGHT: dict[str, Any] = {"align": "right", "valign": "top"}


@dataclass(frozen=True)
class Field:
    name: str
    heading: str
    number_format: str = TEXT
    is_summed: bool = False
    # The most that it may be. A longer text wraps.
    width: int = 36


@dataclass(frozen=True)
class Listing:
    """A sheet that is one table. A field with no value in any row is left out, and a row may have `is_bold`."""

    title: str
    explanation: str
    all_fields: Sequence[Field]
    rows: Sequence[Row]

    @property
    def fields(self) -> list[Field]:
        return [field for field in self.all_fields if any(row[field.name] is not None for row in self.rows)]


def new_sheet(book: Book, basket: PublishedBasket, name: str, title: str) -> Worksheet:
    sheet = book.workbook.add_worksheet(name)
    label = "SIMULATED demo data" if basket.is_simulated else ""
    style = book.style(bold=True, font_size=15, font_color=RED if label else INK)
    book.put(sheet, 0, 0, f"{title} ({label})" if label else title, style)
    sheet.set_row(0, 24)
    sheet.hide_gridlines(2)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(0.5, 0.5, 0.6, 0.7)
    dated = f", as of {in_words(basket.day)}" if basket.day else ""
    sheet.set_footer(f"&L&8 {basket.name.replace('&', '&&')}{dated}&C&8 {label}&R&8 &A, page &P of &N")
    return sheet


def write_listing(book: Book, basket: PublishedBasket, listing: Listing) -> None:
    sheet, fields = new_sheet(book, basket, listing.title, f"{basket.name}: {listing.title}"), listing.fields
    last_row, widths = HEADINGS_ROW + len(listing.rows), []
    for column, field in enumerate(fields):
        values = [row[field.name] for row in listing.rows]
        total = sum(filter(None, values)) if field.is_summed else None
        number_format = fitting_format(field.number_format, [*values, total])
        widths.append(_width(field, number_format, [*values, total]))
        sheet.set_column(column, column, widths[-1])
        side = _LEFT if number_format in (TEXT, DAY, MONTH) else _RIGHT
        heading = book.style(
            bold=True, font_color="white", bg_color=INK, text_wrap=True, left=1, left_color="white", **side
        )
        book.put(sheet, HEADINGS_ROW, column, field.heading, heading)
        look = {"num_format": number_format, "text_wrap": True, "bottom": 1, "bottom_color": "#DDDDDD", **side}
        for row, record in enumerate(listing.rows, HEADINGS_ROW + 1):
            book.put(sheet, row, column, record[field.name], book.style(bold=record.get("is_bold", False), **look))
        if any(each.is_summed for each in fields):  # after a blank row, so that no filter takes it in
            style = book.style(num_format=number_format, bold=True, top=1, **side)
            book.put(sheet, last_row + 2, column, total if column else "Total", style)
    write_paragraph(book, sheet, 1, widths, listing.explanation, font_color=GREY)
    # The headings' last line is for the filters' buttons.
    sheet.set_row(HEADINGS_ROW, row_height([field.heading for field in fields], widths) + _LINE_HEIGHT)
    for row, record in enumerate(listing.rows, HEADINGS_ROW + 1):
        sheet.set_row(row, row_height([record[field.name] for field in fields], widths))
    sheet.set_row(HEADINGS_ROW - 1, 6)
    sheet.autofilter(HEADINGS_ROW, 0, last_row, len(fields) - 1)
    sheet.freeze_panes(HEADINGS_ROW + 1, 1)
    sheet.repeat_rows(HEADINGS_ROW)
    sheet.set_landscape()


def write_paragraph(book: Book, sheet: Worksheet, row: int, widths: Sequence[int], text: str, **look: Any) -> None:
    """Across the columns."""
    style = book.style(text_wrap=True, valign="top", **look)
    if len(widths) > 1:
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
    book.put(sheet, row, 0, text, style)
    sheet.set_row(row, row_height([text], [sum(widths)]))


def row_height(cells: Sequence[Any], widths: Sequence[int]) -> int:
    """Excel fits no row to a merged cell, and other programs fit few to wrapped ones."""
    texts = ((cell, width) for cell, width in zip(cells, widths, strict=True) if isinstance(cell, str))
    lines = (len(wrap(text, (width - 2) * len(text) // _text_width(text))) for text, width in texts if text)
    return _LINE_HEIGHT * max(lines, default=1) + 3


def fitting_format(number_format: str, values: Sequence[Any]) -> str:
    """Large sums lose their cents, and whole shares their decimals."""
    if number_format not in (CENTS, SHARES):
        return number_format
    numbers = [abs(value) for value in values if value]
    if number_format == SHARES and all(number > 1e4 or abs(number - round(number)) < 5e-4 for number in numbers):
        return COUNT
    return DOLLARS if number_format == CENTS and max(numbers, default=0) >= _CENTS_UP_TO else number_format


def in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _width(field: Field, number_format: str, values: Sequence[Any]) -> int:
    def length(value: Any) -> int:
        if isinstance(value, str):
            return _text_width(value)
        return 11 if isinstance(value, date) else len(f"{value:,.0f}") + (1 if number_format in (DOLLARS, COUNT) else 5)

    longest = max(length(value) for value in values if value is not None)
    return 3 + max(min(longest, field.width), len(field.heading) // 3, *map(len, field.heading.split()))


def _text_width(text: str) -> int:
    """In digits, which are narrower than capitals."""
    return len(text) + sum(map(str.isupper, text)) // 4
