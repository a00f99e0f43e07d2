"""Writes a table in the format that a file's ending names. Each writer returns what the format made it change."""

import csv
from collections.abc import Callable
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cf_resources.errors import SettingsError
from cf_resources.exports.excel import write_excel
from cf_resources.exports.published import Table
from cf_resources.exports.stata import write_stata
from cf_resources.spreadsheets import as_text

EXCEL = ".xlsx"
Writer = Callable[[Table, Path], list[str]]


def writer_for(file: Path) -> Writer:
    writers = {EXCEL: write_excel, ".csv": _write_csv, ".parquet": _write_parquet, ".dta": write_stata}
    if file.suffix.lower() not in writers:
        raise SettingsError(
            f"The ending of {file.name} names no format. End it in .xlsx (Excel), .csv, .parquet or .dta (Stata)."
        )
    return writers[file.suffix.lower()]


def _write_csv(table: Table, file: Path) -> list[str]:
    with file.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(table.rows.column_names)
        for batch in table.rows.to_batches(10_000):
            columns = (
                map(as_text, column.to_pylist()) if pa.types.is_string(column.type) else column.to_pylist()
                for column in batch.columns
            )
            writer.writerows(zip(*columns, strict=True))
    return []


def _write_parquet(table: Table, file: Path) -> list[str]:
    fields = [each.with_metadata({"description": table.column_descriptions[each.name]}) for each in table.rows.schema]
    pq.write_table(table.rows.cast(pa.schema(fields, {"description": table.description})), file)
    return []
