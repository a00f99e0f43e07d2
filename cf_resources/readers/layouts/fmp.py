"""Financial Modeling Prep's dividends and splits, from its stable API or its legacy one."""

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.dividend_rows import announcements, new_for_old, splits, unadjusted
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ANNOUNCEMENTS, SPLITS

SOURCE = "fmp"


def _announcements(cells: Cells) -> pd.DataFrame:
    return announcements(cells, amount=unadjusted(cells, ("dividend",), ("adj_dividend",)), ex_date=("date",))


def _splits(cells: Cells) -> pd.DataFrame:
    return splits(cells, new_for_old(cells, "numerator", "denominator"), "date")


LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "adj_dividend"), _announcements),
    Layout(SOURCE, SPLITS, (IDENTITY, "date", "numerator", "denominator"), _splits),
]
