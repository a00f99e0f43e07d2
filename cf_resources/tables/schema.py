"""What a table is: its name, meaning, columns and key."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import pyarrow as pa

ARROW_TYPES = {
    "VARCHAR": pa.string(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "BOOLEAN": pa.bool_(),
    "BLOB": pa.binary(),
}
_COLUMN_LINE = re.compile(rf"(\w+)\s+({'|'.join(ARROW_TYPES)})\s+(\S.*)")


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    description: str


def columns(text: str) -> tuple[Column, ...]:
    """Columns from lines of the form `name TYPE description`."""
    parsed = []
    for line in text.strip().splitlines():
        match = _COLUMN_LINE.fullmatch(line.strip())
        if match is None:
            raise ValueError(f"Not a column of the form `name TYPE description`: {line!r}")
        parsed.append(Column(*match.groups()))
    return tuple(parsed)


@dataclass(frozen=True)
class TableSpec:
    name: str
    description: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    # Set when the rows are published inside another table, as a further model's are in `parameters`.
    published_in: str | None = None
    # False for sampler state and other tables that only the next run reads.
    published: bool = True
    # A record that cannot be rebuilt. Its asset returns only new rows, and only a restatement changes stored ones.
    append_only: bool = False

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def arrow_schema(self) -> pa.Schema:
        return pa.schema([(column.name, ARROW_TYPES[column.type]) for column in self.columns])

    def part(self, name: str) -> "TableSpec":
        """A table for another asset to build, whose rows the warehouse adds to this one's."""
        return replace(self, name=name, published_in=self.name)

    def conform(self, rows: pd.DataFrame | pa.Table) -> pa.Table:
        """The rows with the declared column order and types. A missing or extra column is an error."""
        names = list(rows.columns) if isinstance(rows, pd.DataFrame) else rows.column_names
        if sorted(names) != sorted(self.column_names):
            raise ValueError(f"{self.name} should have the columns {self.column_names}, not {names}")
        if len(rows) == 0:
            return self.arrow_schema.empty_table()
        arrays = []
        for field in self.arrow_schema:
            values = pa.array(rows[field.name]) if isinstance(rows, pd.DataFrame) else rows[field.name]
            unset = values.null_count == len(values)
            arrays.append(pa.nulls(len(values), field.type) if unset else values.cast(field.type))
        return pa.table(arrays, schema=self.arrow_schema)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "TableSpec":
        listed = tuple(Column(**column) for column in stored["columns"])
        return cls(**{**stored, "columns": listed, "key": tuple(stored["key"])})


def to_frame(table: pa.Table) -> pd.DataFrame:
    """A pandas frame whose dates are datetime64, not Python objects."""
    return table.to_pandas(date_as_object=False)
