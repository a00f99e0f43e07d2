"""A table as a workbook: a sheet of its rows, and one that describes them."""

from pathlib import Path

import pyarrow as pa

from cf_resources.errors import SettingsError
from cf_resources.exports.cells import MOST_ROWS, Book, new_book
from cf_resources.exports.published import Table

_LONGEST_SHEET_NAME = 31
# A cell that is formatted as text stays text when it is edited.
_NUMBER_FORMATS = {pa.date32(): "yyyy-mm-dd", pa.timestamp("us"): "yyyy-mm-dd hh:mm:ss", pa.string(): "@"}


def write_excel(table: Table, file: Path) -> list[str]:
    if len(table.rows) >= MOST_ROWS:
        raise SettingsError(
            f"{table.name} has {len(table.rows):,} rows, and a sheet of Excel holds {MOST_ROWS - 1:,} under its "
            "headings. End --out in .parquet, .csv or .dta, or choose rows with `cashflow query SQL --csv`."
        )
    with new_book(file, table.name, is_streamed=True) as book:
        _write_rows(book, table)
        _write_descriptions(book, table)
    return book.changes


def _write_rows(book: Book, table: Table) -> None:
    sheet, rows = book.workbook.add_worksheet(table.name[:_LONGEST_SHEET_NAME]), table.rows
    styles = [book.style(num_format=_NUMBER_FORMATS.get(field.type, "General")) for field in rows.schema]
    for column, name in enumerate(rows.column_names):
        longest = max((len(str(value)) for value in rows[name][:200].to_pylist()), default=0)
        sheet.set_column(column, column, max(len(name) + 4, min(longest + 2, 50)))
        book.put(sheet, 0, column, name, book.style(bold=True, bottom=1))
    records = (
        record
        for batch in rows.to_batches(10_000)
        for record in zip(*(column.to_pylist() for column in batch.columns), strict=True)
    )
    for row, record in enumerate(records, 1):
        for column, value in enumerate(record):
            if value is not None:
                book.put(sheet, row, column, value, styles[column])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), rows.num_columns - 1)


def _write_descriptions(book: Book, table: Table) -> None:
    sheet = book.workbook.add_worksheet("What it holds")
    sheet.set_column(0, 0, 32, book.style(bold=True, valign="top"))
    sheet.set_column(1, 1, 110, book.style(text_wrap=True, valign="top"))
    lines = [(table.name, table.description), (None, None), *table.column_descriptions.items()]
    for row, line in enumerate(lines):
        for column, text in enumerate(line):
            book.put(sheet, row, column, text)
