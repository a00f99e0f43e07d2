"""One named sheet of a publisher's workbook that has many."""

import io

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import HEADER_SEARCH_ROWS, Grid, normalize
from cf_resources.readers.values.cells import Cells
from cf_resources.settings import ReadingSettings


def find_sheet(document: Document, sheet: str, headers: set[str]) -> Cells | None:
    """The cells below the row that has all these headers, or None if the workbook has no such sheet and row."""
    if document.format != "excel":
        return None
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(document.content))
        if sheet not in workbook.sheet_names:
            return None
        rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except CalamineError:
        return None  # the general reader then says what is wrong with the file
    for number, row in enumerate(rows[:HEADER_SEARCH_ROWS], start=1):
        names = pd.Index([normalize(cell) for cell in row])
        if headers <= set(names):
            texts = [[str(cell).strip() for cell in below] for below in rows[number:]]
            cells = pd.DataFrame(texts, index=range(number + 1, len(rows) + 1), columns=names, dtype="str")
            cells = cells.loc[(cells != "").any(axis=1), ~names.duplicated()]
            return Cells(document.path, Grid(cells), ReadingSettings())
    return None
