"""Alpaca's corporate actions, the announcements that its older endpoint gives, and its bars."""

import pandas as pd

from cf_resources.readers.formats.json_rows import ACTION_TYPE
from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.layouts.shared.bars import closes
from cf_resources.readers.layouts.shared.dividend_rows import announcements, new_for_old, splits
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SPLITS

SOURCE = "alpaca"

_CASH, _STOCK, _SPLIT = "cash_dividend", "stock_dividend", "split"
_EX_DATES = ("ex_date", "expiration_date")


def _actions(cells: Cells) -> pd.Series:
    """Each row's type. A table without one is a single list of the reply, or tells by its filled columns."""
    if cells.has("ca_type"):
        main, sub = (cells.text(name).fillna("").str.lower() for name in ("ca_type", "ca_sub_type"))
        is_split = (main == "split") & ~sub.str.contains("unit|until|recap")
        dividend = sub.str.contains("stock").map({True: _STOCK, False: _CASH})
        return (main + " " + sub).str.strip().mask(is_split, _SPLIT).mask(main == "dividend", dividend)
    if cells.has(ACTION_TYPE):
        named = cells.text(ACTION_TYPE).fillna("untyped").str.lower().str.removesuffix("s")
        return named.replace({"forward_split": _SPLIT, "reverse_split": _SPLIT})
    action = pd.Series("untyped", index=cells.rows).mask(cells.text("new_rate").notna(), _SPLIT)
    return action.mask(cells.text("special").notna(), _CASH)


def _tickers(cells: Cells, *names: str) -> pd.Series | None:
    """The older endpoint has two columns, and may fill either."""
    if cells.has(*IDENTITY.split("|")) or not cells.has(*names):
        return None
    return cells.require(cells.ticker(names[0]).fillna(cells.ticker(names[1])), *names)


def _announcements(cells: Cells) -> pd.DataFrame:
    action = _actions(cells)
    if len(others := action[~action.isin((_CASH, _STOCK, _SPLIT))].value_counts()):
        cells.note(f"actions not read: {listed([f'{count} {name}' for name, count in others.items()], 20)}")
    if not (action == _CASH).any():
        return pd.DataFrame()
    cash = cells.only(action == _CASH)
    code = cash.text("sub_type", "ca_sub_type")
    events = cash.code("special").isin(("TRUE", "1")).map({True: "special", False: "unflagged"})
    return announcements(
        cash,
        tickers=_tickers(cash, "initiating_symbol", "target_symbol"),
        amount=cash.number("amount", "cash", "rate"),
        events=events.mask(code.str.lower().isin(("interest", "return_of_capital")), "other"),
        ex_date=_EX_DATES,
        code=code,
    )


def _splits(cells: Cells) -> pd.DataFrame:
    action = _actions(cells)
    if not (wanted := action.isin((_SPLIT, _STOCK))).any():
        return pd.DataFrame()
    rows = cells.only(wanted)
    ratio = new_for_old(rows, "new_rate", "old_rate").fillna(rows.number("rate"))
    # A stock dividend of 5% comes as 0.05 or as 1.05.
    ratio = ratio.mask((action[wanted] == _STOCK) & (ratio < 1), 1 + ratio)
    tickers = _tickers(rows, "target_symbol", "initiating_symbol")
    return splits(rows, ratio, *_EX_DATES, tickers=tickers).assign(may_be_spin_off=False)


_TYPED = (ACTION_TYPE, "process_date|ex_date")
_ANNOUNCED = ("ca_type", "ca_sub_type", "initiating_symbol|target_symbol|ticker|symbol")
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, _TYPED, _announcements, mixes_events=True),
    Layout(SOURCE, SPLITS, _TYPED, _splits, mixes_events=True),
    Layout(SOURCE, ANNOUNCEMENTS, (*_ANNOUNCED, "cash"), _announcements, ("cash",), mixes_events=True),
    Layout(SOURCE, SPLITS, (*_ANNOUNCED, "new_rate"), _splits, mixes_events=True),
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "ex_date", "rate", "special"), _announcements),
    Layout(SOURCE, SPLITS, (IDENTITY, "ex_date", "new_rate", "old_rate"), _splits),
    Layout(SOURCE, PRICES, (IDENTITY, "timestamp|date", "close", "trade_count"), closes),
]
