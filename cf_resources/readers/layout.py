"""How a vendor's file maps to a vendor-neutral table.

A module in `layouts/` that lists these under `LAYOUTS` is all that a new vendor needs.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from cf_resources.readers.formats.document import Document
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.schema import TableSpec

# A layout that requires this can do without it, where a file's name gives the ticker.
IDENTITY = "security_id|ticker|symbol"


@dataclass(frozen=True)
class Layout:
    """A table recognized by its columns. `read` indexes its rows by row number, and may omit columns."""

    source: str
    table: TableSpec
    required: tuple[str, ...]  # "a|b" accepts either name
    read: Callable[[Cells], pd.DataFrame]
    # Required in a CSV, but a JSON feed leaves a field out when no row has it.
    absent_from_json: tuple[str, ...] = ()
    # Set where the columns are so common that any other layout that fits is likelier.
    last_resort: bool = False
    # Set where not every row is a dividend, so that the plain layout would misread a file mapped to it.
    mixes_events: bool = False
    # For a layout whose columns have everyday names: whether the cells show that a file is meant to be in it.
    is_shown_by: Callable[[Cells], bool] | None = None

    @property
    def column_names(self) -> list[str]:
        return [name for names in self.required for name in names.split("|")]

    def missing_from(self, cells: Cells) -> list[str]:
        return [names for names in self.required if not cells.has(*names.split("|"))]


class NotedTables(dict[str, pd.DataFrame]):
    """What a `DocumentLayout` returns when it has notes on the file."""

    def __init__(self, tables: Mapping[str, pd.DataFrame], notes: Iterable[str]) -> None:
        super().__init__(tables)
        self.notes = list(notes)


@dataclass(frozen=True)
class DocumentLayout:
    """A file that is no single table, such as a filing or a text with many sections."""

    source: str
    tables: tuple[TableSpec, ...]
    recognizes: Callable[[Document], bool]
    read: Callable[[Document], Mapping[str, pd.DataFrame]]  # by table name, indexed by row number
    # Set where `recognizes` judges by prose, which a small table under a wordy title can resemble.
    yields_to_tables: bool = False
