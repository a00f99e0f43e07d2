"""What holds for the lines of every list."""

from pathlib import Path

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.tables.baskets import LINES
from cf_resources.tables.schema import to_frame


def checked_lines(path: Path, lines: pd.DataFrame) -> pd.DataFrame:
    """The lines with every column, in the file's order."""
    if lines.empty:
        raise InputError(f"{path} lists no holdings. Add them, or export it again.")
    absent = dict.fromkeys(set(LINES.column_names) - set(lines.columns))
    return to_frame(LINES.conform(lines.assign(**absent).assign(row=lines.index).sort_index()))
