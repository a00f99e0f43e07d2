"""A rare impossible cell costs its row, not the run."""

from collections.abc import Callable

import pandas as pd

from cf_resources.readers.values.cells import Cells, FaultyCells, listed

# At most one in this many of a file's rows is set aside, so none of a smaller file's.
_RARE = 100
_ROWS_NAMED = 50


def read_sound_rows(cells: Cells, read: Callable[[Cells], pd.DataFrame]) -> pd.DataFrame:
    """`read`, without the few rows that it refuses. Each is named in a note; more than a few are an error."""
    allowed = len(cells.rows) // _RARE
    while True:
        try:
            return read(cells)
        except FaultyCells as fault:
            allowed -= len(fault.cells)
            # In a daily file few rows hold a dividend, so a fault in all of those would still be rare among the rows.
            if allowed < 0 or len(fault.cells) > max(1, fault.among // _RARE):
                raise
            rows = [f"row {row} ({text[:30]!r})" for row, text in fault.cells.items()]
            finding = fault.problem.partition(". ")[0]
            cells.note(f"set aside, as {fault.column} {finding}: {listed(rows, _ROWS_NAMED)}")
            cells = cells.only(pd.Series(~cells.rows.isin(fault.cells.index), index=cells.rows))
