"""Finnhub's dividends and splits."""

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.dividend_rows import announcements, new_for_old, splits, unadjusted
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.words import frequencies_of
from cf_resources.tables.raw import ANNOUNCEMENTS, SPLITS

SOURCE = "finnhub"

# `freq` is a code, not a count. 4 is "other or unknown".
_PAYMENTS_A_YEAR = {"0": 1, "1": 12, "2": 4, "3": 2, "5": 6, "6": 3, "7": 52}


def _announcements(cells: Cells) -> pd.DataFrame:
    frequency = cells.code("freq").map(_PAYMENTS_A_YEAR).astype("Int32").fillna(frequencies_of(cells.text("frequency")))
    amount = unadjusted(cells, (), ("adjusted_amount",))
    return announcements(cells, amount=amount, frequency=frequency, ex_date=("date",))


def _splits(cells: Cells) -> pd.DataFrame:
    return splits(cells, new_for_old(cells, "to_factor", "from_factor"), "date")


LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "date", "amount", "adjusted_amount"), _announcements),
    Layout(SOURCE, SPLITS, (IDENTITY, "date", "from_factor", "to_factor"), _splits),
]
