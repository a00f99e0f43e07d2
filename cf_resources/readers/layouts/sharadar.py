"""Sharadar's tables ACTIONS, SEP (or SFP) and TICKERS."""

import pandas as pd

from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.adjustments import as_declared
from cf_resources.readers.layouts.shared.dividend_rows import announcements, security_rows
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.security_types import true_types
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SECURITIES, SPLITS

SOURCE = "sharadar"

_KINDS = {"dividend": "unflagged", "spinoffdividend": "other"}
_SPLIT, _SPIN_OFF = "split", "spinoff"
# The first that matches decides: there are categories such as Domestic Common Stock Warrant.
_CATEGORIES = {
    "other": "warrant|preferred",
    "adr": "^adr",
    "common": "^domestic",
    "foreign": "^canadian",
    "fund": "^(?:etf|etn|etmf|cef|mf)",
}
_EXCHANGES = {"NYSE": "nyse", "NYSEMKT": "amex", "NASDAQ": "nasdaq"}


def _actions(cells: Cells) -> pd.Series:
    return cells.text("action").fillna("untyped").str.lower()


def _dated(cells: Cells) -> pd.DataFrame:
    rows = security_rows(cells, date=cells.require(cells.date("date"), "date"))
    return rows.assign(security=rows.security_id.fillna(rows.ticker))


def _announcements(cells: Cells) -> pd.DataFrame:
    action = _actions(cells)
    if len(others := action[~action.isin((*_KINDS, _SPLIT, _SPIN_OFF))].value_counts()):
        cells.note(f"actions not read: {listed([f'{count} {name}' for name, count in others.items()], 20)}")
    paid = cells.only(action.isin(_KINDS))
    stated, code, splits = _dated(paid).assign(amount=paid.number("value")), _actions(paid), _dated_splits(cells)
    if len(splits):
        cells.note("the adjustment for the splits that it lists was undone")
    elif len(stated):
        cells.note("it lists no splits, so its amounts stay adjusted for any later ones")
    amount = as_declared(stated, splits).where(code == "dividend", stated.amount)
    return announcements(paid, amount=amount, events=code.map(_KINDS), code=code, all_american=True, ex_date=("date",))


def _dated_splits(cells: Cells) -> pd.DataFrame:
    action = _actions(cells)
    own = cells.only(action == _SPLIT)
    ratio = own.number("value")
    # Five places make 0.03333 of one for thirty, and 1.33333 of four for three.
    for simple in (1 / (1 / ratio).round(), (ratio * 3).round() / 3):
        ratio = ratio.mask(abs(simple - ratio) < 0.6e-5, simple)
    rows = _dated(own).assign(ratio=ratio)
    spin_offs = _dated(cells.only(action.str.startswith(_SPIN_OFF)))
    keys = ["security", "date"]
    return rows.assign(may_be_spin_off=rows.set_index(keys).index.isin(spin_offs.set_index(keys).index))


def _splits(cells: Cells) -> pd.DataFrame:
    return _dated_splits(cells).drop(columns="security")


def _prices(cells: Cells) -> pd.DataFrame:
    return security_rows(cells, date=cells.date("date"), price=cells.number("closeunadj"))


def _securities(cells: Cells) -> pd.DataFrame:
    # A security is listed once for each table that covers it, and the investors of SF3 are no securities.
    is_security = ~cells.code("table").fillna("").str.startswith("SF3")
    cells = cells.only(is_security & ~cells.digits("permaticker").where(is_security).duplicated())
    category, name, sic = cells.text("category").fillna("").str.lower(), cells.text("name"), cells.integer("siccode")
    kind = pd.Series("other", cells.rows)
    for word, pattern in reversed(_CATEGORIES.items()):
        kind = kind.mask(category.str.contains(pattern), word)
    cik = cells.text("secfilings").str.extract(r"CIK=0*(\d+)", expand=False)
    exchange = cells.code("exchange")
    return security_rows(
        cells,
        firm_id="cik:" + cik,
        name=name,
        cik=cik,
        security_type=true_types(kind, name, cells.ticker("ticker", "symbol"), sic),
        exchange=exchange.map(_EXCHANGES).fillna("other").where(exchange.notna()),
        sic=sic,
    )


# Without the ticker, so that a corrections file that lost a column is not nearer to this than to its own layout.
_ACTIONS = ("date", "action", "value", "contraticker|contraname")
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, _ACTIONS, _announcements, mixes_events=True),
    Layout(SOURCE, SPLITS, _ACTIONS, _splits, mixes_events=True),
    Layout(SOURCE, PRICES, (IDENTITY, "date", "closeunadj"), _prices),
    Layout(SOURCE, SECURITIES, (IDENTITY, "permaticker", "category"), _securities),
]
