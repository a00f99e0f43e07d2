"""CRSP's CIZ format: stkdistributions, stksecurityinfohist, stkshares, dsf_v2 and msf_v2."""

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

SOURCE = "crsp_ciz"

_FREQUENCIES = {"M": 12, "Q": 4, "S": 2, "A": 1}
_EXCHANGES = {"N": "nyse", "A": "amex", "Q": "nasdaq"}
_STOCK_DATES = "dlycaldt|mthcaldt"
_TYPE_FLAGS = ("sharetype", "securitytype", "securitysubtype", "usincflg", "issuertype")


def _flag_in(cells: Cells, name: str, *wanted: str) -> pd.Series:
    """True where the flag has a wanted value, and everywhere if the export left the flag out."""
    return cells.code(name).isin(wanted) | (not cells.has(name))


def _is_split(cells: Cells) -> pd.Series:
    return (cells.code("distype") == "FRS") & _flag_in(cells, "dispaymenttype", "SS")


def _announcements(cells: Cells) -> pd.DataFrame:
    kind, frequency = cells.code("distype"), cells.code("disfreqtype")
    amount = cells.number("disdivamt", letter_codes=True)
    is_cash = _flag_in(cells, "dispaymenttype", "USD", "FX")
    is_one_off = (kind == "SD") | frequency.isin(("E", "N"))
    is_ordinary = cells.code("disordinaryflg") == "Y" if cells.has("disordinaryflg") else kind == "CD"
    kinds = {
        "special": is_cash & is_one_off & (is_ordinary | kind.isin(("CD", "SD"))),
        "regular": is_cash & is_ordinary & frequency.isin(_FREQUENCIES),
        "unflagged": is_cash & is_ordinary,  # unknown, unspecified, year-end or interim
    }
    flags = [cells.code(name).fillna("") for name in ("disfreqtype", "disdetailtype", "distaxtype")]
    rows = pd.DataFrame(
        {
            "security_id": permno(cells),
            "declaration_date": cells.date("disdeclaredt"),
            "ex_date": cells.date("disexdt"),
            "record_date": cells.date("disrecorddt"),
            "pay_date": cells.date("dispaydt"),
            "amount": amount,
            "currency": "USD",  # CRSP converts foreign cash
            "kind": np.select(list(kinds.values()), list(kinds), "other"),
            "frequency": frequency.map(_FREQUENCIES),
            "code": kind.str.cat(flags, sep=" ").str.strip(),
        }
    )
    note_unread_splits(cells, _is_split(cells), "disfacshr", "disfacpr")
    # In a stock file, most rows hold no distribution at all.
    return rows[(kind.notna() | amount.notna()) & ~_is_split(cells)]


def _splits(cells: Cells) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "security_id": permno(cells),
            "date": cells.date("disexdt"),
            "ratio": 1 + cells.number("disfacshr", "disfacpr", letter_codes=True),
            "may_be_spin_off": False,
        }
    )
    return rows[_is_split(cells)]


def _describe(cells: Cells) -> pd.DataFrame:
    share, security, subtype, in_us, issuer = (cells.code(name) for name in _TYPE_FLAGS)
    is_common = (share == "NS") & (security == "EQTY") & (subtype == "COM") & issuer.isin(("ACOR", "CORP"))
    kinds = {
        "common": is_common & (in_us == "Y"),
        "foreign": is_common & (in_us == "N"),
        "adr": share == "AD",
        "reit": issuer == "REIT",
        "fund": security == "FUND",
    }
    is_trading = _flag_in(cells, "conditionaltype", "RW", "NW") & _flag_in(cells, "tradingstatusflg", "A")
    return pd.DataFrame(
        {
            "security_id": permno(cells),
            "ticker": cells.code("ticker"),
            "trading_symbol": cells.code("tradingsymbol"),
            "firm_id": firm_id(cells),
            "name": cells.text("issuernm"),
            "share_class": cells.code("shareclass"),
            "security_type": np.select(list(kinds.values()), list(kinds), "other"),
            "exchange": cells.code("primaryexch").map(_EXCHANGES).where(is_trading).fillna("other"),
            "sic": cells.integer("siccd", letter_codes=True),
        }
    )


LAYOUTS = [
    Layout(
        SOURCE,
        ANNOUNCEMENTS,
        ("permno", "distype", "disfreqtype", "disdivamt", "disdeclaredt", "disexdt"),
        _announcements,
    ),
    Layout(SOURCE, SPLITS, ("permno", "distype", "disfacshr|disfacpr", "disexdt"), _splits),
    *securities_layouts(
        SOURCE, (*_TYPE_FLAGS, "primaryexch"), _describe, "secinfostartdt", "secinfoenddt", _STOCK_DATES
    ),
    *stock_layouts(SOURCE, f"shrstartdt|{_STOCK_DATES}", _STOCK_DATES, prices="dlyprc|mthprc"),
]
