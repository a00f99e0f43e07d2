"""The corrections file. docs/review.md describes it."""

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.grid import normalize
from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns
from cf_resources.tickers import CASED

SOURCE = "corrections"

CORRECTION_LINES = TableSpec(
    "raw_corrections",
    "The lines of the corrections file, and how many source rows each one found.",
    ORIGIN
    + columns("""
        action VARCHAR drop, amend or keep
        record VARCHAR What the source row reports: announcement, share_count or split
        security_id VARCHAR Its security
        ticker VARCHAR Its exchange symbol
        date DATE Its date as reported: for an announcement its declaration date, or else its ex-date
        value DOUBLE If given, only rows with this amount per share, share count or split ratio
        ex_date DATE If given, only announcements with this ex-date
        kind VARCHAR If given, only announcements of this kind
        in_file VARCHAR If given, only rows of this file
        new_value DOUBLE The right amount per share, share count or split ratio
        new_date DATE The right date; for an announcement, its declaration date
        new_ex_date DATE The right ex-date
        new_record_date DATE The right record date
        new_pay_date DATE The right pay date
        new_kind VARCHAR The right kind: regular, special, other or unflagged
        new_ticker VARCHAR The right exchange symbol
        new_security_id VARCHAR The right security
        note VARCHAR Why, in the user's words
        rows_found INTEGER Number of source rows that the line applies to
        why_none VARCHAR What the sources have instead, if it applies to none
    """),
    ORIGIN_KEY,
)
NEW_COLUMNS = [name for name in CORRECTION_LINES.column_names if name.startswith("new_")]

_IDENTITY = ("ticker", "symbol", "security_id", "permno")
_DATE = ("date", "declaration_date")
_VALUE = ("value", "amount", "shares", "ratio")
_NEW_DATE, _NEW_VALUE = (tuple(f"new_{name}" for name in names) for names in (_DATE, _VALUE))
_ACTIONS = {word: word for word in ("drop", "amend", "keep")}
_KINDS = {word: word for word in ("regular", "special", "other", "unflagged")}
_RECORDS = {word: word for word in ("announcement", "share_count", "split")} | {
    "dividend": "announcement",
    "share count": "share_count",
}
_OWN_WORDS = {"action": _ACTIONS, "record": _RECORDS}
_OF_ANNOUNCEMENTS = ("ex_date", "kind", "new_ex_date", "new_record_date", "new_pay_date", "new_kind")


def _lines(cells: Cells) -> pd.DataFrame:
    _refuse_unknown_changes(cells)
    action = cells.choice("action", _ACTIONS)
    changes = _changes(cells)
    is_changed = changes.notna().any(axis="columns")
    cells.refuse((action == "amend") & ~is_changed, ("action",), f"changes nothing. Fill in {' or '.join(NEW_COLUMNS)}")
    cells.refuse((action != "amend") & is_changed, ("action",), "stands beside a new value. Write amend, or remove it")
    cells.refuse(changes.new_value <= 0, _NEW_VALUE, "is not above zero. To cancel a row, drop it")
    # As in a pasted review queue that is still being worked through.
    if undecided := action.isna().sum():
        cells.note(f"{undecided} of its rows, from row {action.isna().idxmax()}, have no action and were passed over")
    cells = cells.only(action.notna())
    lines = _targets(cells).join(changes).assign(action=action.dropna(), note=cells.text("note"))
    for name in _OF_ANNOUNCEMENTS:
        is_misplaced = (lines.record != "announcement") & lines[name].notna()
        cells.refuse(is_misplaced, (name,), "is for announcements only. Leave it empty")
    return lines


def _targets(cells: Cells) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "record": cells.require(cells.choice("record", _RECORDS), "record"),
            "security_id": _security_id(cells),
            "ticker": cells.ticker("ticker", "symbol"),
            "date": cells.date(*_DATE),
            "value": cells.number(*_VALUE),
            "ex_date": cells.date("ex_date", "ex_dividend_date"),
            "kind": cells.choice("kind", _KINDS),
            "in_file": cells.text("file").str.replace("\\", "/"),
        }
    )
    cells.refuse(rows.ticker.isna() & rows.security_id.isna(), _IDENTITY, "names no security. Fill it in")
    cells.refuse(rows.date.isna() & rows.value.isna(), _DATE, "is empty. Fill it in, or give the undated row's value")
    return rows


def _changes(cells: Cells) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "new_value": cells.number(*_NEW_VALUE),
            "new_date": cells.date(*_NEW_DATE),
            **{name: cells.date(name) for name in ("new_ex_date", "new_record_date", "new_pay_date")},
            "new_kind": cells.choice("new_kind", _KINDS),
            "new_ticker": cells.ticker("new_ticker"),
            "new_security_id": cells.identifier("new_security_id"),
        }
    )


def _security_id(cells: Cells) -> pd.Series:
    """A ticker may be its own identifier, and then its small letters matter."""
    written = cells.text("security_id")
    is_cased = written.str.replace("@.*", "", regex=True).str.fullmatch(CASED)
    return cells.identifier("security_id", "permno").mask(is_cased, written)


def _refuse_unknown_changes(cells: Cells) -> None:
    """Any other column may be pasted in, but a change that is not read would be lost without a word."""
    known = {normalize(name) for name in (*NEW_COLUMNS, *_NEW_DATE, *_NEW_VALUE)}
    if unknown := [name for name in cells.headers if name.startswith("new") and name not in known]:
        raise InputError(f"{cells.path}: the column {unknown[0]} is none of {', '.join(NEW_COLUMNS)}. Rename it.")
    for names in (_VALUE, _NEW_VALUE, _NEW_DATE):
        if len(given := [name for name in names if cells.has(name)]) > 1:
            raise InputError(f"{cells.path}: the columns {' and '.join(given)} mean the same. Use {names[0]} alone.")


def _has_own_words(cells: Cells) -> bool:
    """Vendors' events and brokers' trades have a column `action` too."""
    return any(cells.text(name).str.lower().isin(words).any() for name, words in _OWN_WORDS.items())


_COLUMNS = ("action", "record", "|".join(_IDENTITY), "|".join(_DATE))
LAYOUTS = [Layout(SOURCE, CORRECTION_LINES, _COLUMNS, _lines, is_shown_by=_has_own_words)]
