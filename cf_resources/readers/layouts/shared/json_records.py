"""Cells from the records inside a feed's JSON reply."""

import json
import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import Grid, normalize
from cf_resources.readers.layout import NotedTables
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.rare_faults import read_sound_rows
from cf_resources.settings import ReadingSettings
from cf_resources.tables.raw import ANNOUNCEMENTS


def has_key(document: Document, *names: str) -> bool:
    """Whether a JSON object has one of these keys near its start, at any depth."""
    is_object = document.format == "json" and document.head.lstrip().startswith("{")
    return is_object and bool(re.search(rf'"({"|".join(names)})"\s*:', document.head))


def load_reply(document: Document) -> dict[str, Any]:
    try:
        reply: dict[str, Any] = json.loads(document.text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{document.path} is not one whole JSON reply: {error}. Download it again.") from None
    return reply


def record_cells(document: Document, records: object, required: tuple[str, ...]) -> Cells:
    """The feeds are American, so the month comes first even where no date shows it."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{document.path} holds no list of records. Download it again.")
    texts = [{normalize(k): "" if v is None else str(v).strip() for k, v in record.items()} for record in records]
    frame = pd.DataFrame(texts, index=range(1, len(texts) + 1), dtype="str").fillna("")
    spellings = {normalize(key): key for record in records for key in record}
    grid = Grid(frame, spellings=spellings)
    cells = Cells(document.path, grid, ReadingSettings(date_order="month_first", decimal="point"))
    if records and (lacking := [name for name in required if not cells.has(name)]):
        raise InputError(f"{document.path} has no field {lacking[0]} in its records. Download it again.")
    return cells


def reply_announcements(cells: Cells, read: Callable[[Cells], pd.DataFrame]) -> NotedTables:
    rows = read_sound_rows(cells, read)
    return NotedTables({ANNOUNCEMENTS.name: rows}, cells.notes)
