"""Bloomberg's DVD_HIST_ALL and DVD_HIST, under its own headers or xbbg's. A row's type says what its amount is."""

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.grid import normalize
from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.dividend_rows import announcements, splits
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.words import MAP_WORDS, events_of
from cf_resources.tables.raw import ANNOUNCEMENTS, SPLITS

SOURCE = "bloomberg"

_AMOUNT = ("dividend_amount", "dvd_amt")
_TYPE = ("dividend_type", "dvd_type")
_COLUMNS = (IDENTITY, "declared_date|dec_date", "ex_date", "|".join(_AMOUNT), "|".join(_TYPE))


def _announcements(cells: Cells) -> pd.DataFrame:
    rows = cells.only(events_of(cells.text(*_TYPE)) != "split")
    code = rows.text(*_TYPE)
    events = events_of(code)
    is_unknown = code.notna() & events.isna()
    if unknown := listed([repr(word[:40]) for word in code[is_unknown].unique()], 10):
        if events.isna().all():
            raise InputError(
                f"{cells.path}, column {cells.spelling(_TYPE[0])}: no type is known among {unknown}. "
                f"Use Bloomberg's words, such as Regular Cash, {MAP_WORDS}."
            )
        cells.note(f"types that are not known were read as no cash dividend: {unknown}")
    if stock := [row for row, word in code.dropna().items() if normalize(word) == "stockdividend"]:
        cells.note(f"stock dividends were not read as splits, as their unit is not known: rows {listed(stock, 10)}")
    cells.note("Bloomberg may have adjusted its amounts for later splits")
    return announcements(
        rows,
        amount=rows.number(*_AMOUNT),
        events=events.mask(is_unknown, "other"),
        currency=("dividend_currency", "dvd_crncy", "crncy"),
        declaration_date=("dec_date",),
        record_date=("rec_date",),
        code=code,
    )


def _splits(cells: Cells) -> pd.DataFrame:
    rows = cells.only(events_of(cells.text(*_TYPE)) == "split")
    return splits(rows, rows.number(*_AMOUNT), "ex_date").assign(may_be_spin_off=False)


LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, _COLUMNS, _announcements, mixes_events=True),
    Layout(SOURCE, SPLITS, _COLUMNS, _splits, mixes_events=True),
]
