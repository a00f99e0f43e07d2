"""A table as a Stata file, which has no booleans, no 64-bit integers, no infinity and no null text."""

import warnings
from pathlib import Path
from textwrap import shorten

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.errors import InvalidColumnName
from pandas.io.stata import StataWriterUTF8

from cf_resources.exports.published import Table

_STATA_14 = 118  # the first format with Unicode
_LONGEST_LABEL = 80
_LONGEST_FIXED_TEXT = 200  # a fixed width costs every row that many bytes
_LARGEST_LONG, _LARGEST_EXACT, _LARGEST_DOUBLE = 2_147_483_620, 2**53, 8.988e307


def write_stata(table: Table, file: Path) -> list[str]:
    changes: list[str] = []
    # pandas gives a column that Stata's rules forbid another name, under which it then finds no label.
    names = _allowed_names(table.rows.column_names, file)
    changes += [f"Stata does not allow the name {old}, so it is {new}." for old, new in names.items() if old != new]
    rows = table.rows.rename_columns(names)
    frame = pd.DataFrame({name: _column(name, rows[name], changes) for name in rows.column_names})
    dates = {field.name: "td" if pa.types.is_date(field.type) else "tc" for field in rows.schema if _is_time(field)}
    texts = [field.name for field in rows.schema if pa.types.is_string(field.type)]
    StataWriterUTF8(
        file,
        frame,
        convert_dates=dates,
        write_index=False,
        data_label=_label(table.description),
        variable_labels={new: _label(table.column_descriptions[old]) for old, new in names.items()},
        convert_strl=[name for name in texts if frame[name].str.len().max() > _LONGEST_FIXED_TEXT],
        version=_STATA_14,
    ).write_file()
    return changes


def _allowed_names(names: list[str], scratch: Path) -> dict[str, str]:
    with warnings.catch_warnings(action="ignore", category=InvalidColumnName):
        pd.DataFrame(0, [0], names).to_stata(scratch, write_index=False, version=_STATA_14)
    return dict(zip(names, pd.read_stata(scratch).columns, strict=True))


def _column(name: str, values: pa.ChunkedArray, changes: list[str]) -> pd.Series:
    if pa.types.is_string(values.type):
        texts = values.fill_null("").to_pandas()
        if texts.str.contains("\0", regex=False).any():
            changes.append(f"A null character ends a text in Stata, so those in {name} are spaces.")
        return texts.str.replace("\0", " ", regex=False)
    if _is_time(values):
        return values.to_pandas(date_as_object=False)
    if pa.types.is_boolean(values.type):
        return values.cast(pa.int8()).to_pandas(types_mapper={pa.int8(): pd.Int8Dtype()}.get)
    numbers = values.cast(pa.float64(), safe=False).to_pandas()
    size = np.abs(numbers)
    if pa.types.is_integer(values.type) and not (size > _LARGEST_LONG).any():
        return numbers.astype("Int32")
    if pa.types.is_integer(values.type) and (size >= _LARGEST_EXACT).any():
        changes.append(f"Stata would round the integers in {name}, so they are text.")
        return values.cast(pa.string()).fill_null("").to_pandas()
    if (size > _LARGEST_DOUBLE).any():
        changes.append(f"Stata has no infinity, so such values of {name} are missing.")
    return numbers.mask(size > _LARGEST_DOUBLE)


def _is_time(column: pa.Field | pa.ChunkedArray) -> bool:
    return bool(pa.types.is_temporal(column.type))


def _label(description: str) -> str:
    return shorten(description, _LONGEST_LABEL, placeholder="...")
