"""CRSP's legacy format, frozen at the end of 2024: dsedist, dsenames, dseshares, dsf and msf."""

import numpy as np
import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.layouts.shared.crsp import (
    firm_id,
    note_unread_splits,
    permno,
    securities_layouts,
    stock_layouts,
)
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ANNOUNCEMENTS, SPLITS

SOURCE = "crsp_legacy"

# The digits of distcd: event, method of payment, frequency, tax status.
_ORDINARY, _SPLIT = 1, 5
_DOLLAR_CASH, _FOREIGN_CASH, _SAME_STOCK = 2, (3, 4), 5
_FREQUENCIES = {2: 12, 3: 4, 4: 2, 5: 1}
_ONE_OFF = (7, 9)
_EXCHANGES = {1: "nyse", 2: "amex", 3: "nasdaq"}


def _digits(cells: Cells) -> tuple[pd.Series, pd.Series, pd.Series]:
    code = cells.number("distcd", letter_codes=True)
    return code // 1000, code // 100 % 10, code // 10 % 10


def _is_split(cells: Cells) -> pd.Series:
    event, payment, _ = _digits(cells)
    return (event == _SPLIT) & (payment == _SAME_STOCK)


def _announcements(cells: Cells) -> pd.DataFrame:
    event, payment, frequency = _digits(cells)
    amount = cells.number("divamt", letter_codes=True)
    is_cash_dividend = (event == _ORDINARY) & payment.isin((_DOLLAR_CASH, *_FOREIGN_CASH))
    rows = pd.DataFrame(
        {
            "security_id": permno(cells),
            "declaration_date": cells.date("dclrdt"),
            "ex_date": cells.date("exdt", "date"),
            "record_date": cells.date("rcrddt"),
            "pay_date": cells.date("paydt"),
            "amount": amount,
            "currency": "USD",  # CRSP converts foreign cash
            "kind": np.select(
                [~is_cash_dividend, frequency.isin(_ONE_OFF), frequency.isin(_FREQUENCIES)],
                ["other", "special", "regular"],
                "unflagged",  # unknown, unspecified, year-end or interim
            ),
            "frequency": frequency.map(_FREQUENCIES).where(is_cash_dividend),
            "code": cells.code("distcd"),
        }
    )
    note_unread_splits(cells, _is_split(cells), "facshr", "facpr")
    # In a stock file, most rows hold no distribution at all.
    return rows[(event.notna() | amount.notna()) & ~_is_split(cells)]


def _splits(cells: Cells) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "security_id": permno(cells),
            "date": cells.date("exdt", "date"),
            "ratio": 1 + cells.number("facshr", "facpr", letter_codes=True),
            "may_be_spin_off": False,
        }
    )
    return rows[_is_split(cells)]


def _describe(cells: Cells) -> pd.DataFrame:
    code = cells.number("shrcd", letter_codes=True)
    kinds = {
        "common": code.isin((10, 11)),
        "foreign": code == 12,
        "adr": code // 10 == 3,
        "reit": code % 10 == 8,
        "fund": (code % 10).isin((4, 5)) | (code == 73),
    }
    return pd.DataFrame(
        {
            "security_id": permno(cells),
            "ticker": cells.code("ticker"),
            "trading_symbol": cells.code("tsymbol"),
            "firm_id": firm_id(cells),
            "name": cells.text("comnam"),
            "share_class": cells.code("shrcls"),
            "security_type": np.select(list(kinds.values()), list(kinds), "other"),
            "exchange": cells.number("exchcd", letter_codes=True).map(_EXCHANGES).fillna("other"),
            "sic": cells.integer("siccd", letter_codes=True),
        }
    )


LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, ("permno", "distcd", "divamt", "dclrdt", "exdt|date"), _announcements),
    Layout(SOURCE, SPLITS, ("permno", "distcd", "facshr|facpr", "exdt|date"), _splits),
    *securities_layouts(SOURCE, ("shrcd", "exchcd"), _describe, "namedt", "nameendt|nameenddt", "date"),
    *stock_layouts(SOURCE, share_dates="shrsdt|date", price_dates="date", prices="prc"),
]
