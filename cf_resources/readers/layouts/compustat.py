"""Compustat's annual balance sheets (funda) and their links to CRSP (ccmxpf_lnkhist), apart or merged."""

import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns

SOURCE = "compustat"

_COMPANY = columns("gvkey VARCHAR Compustat's identifier of the company, in six digits")
BALANCE_SHEETS = TableSpec(
    "raw_balance_sheets",
    "The items of each annual balance sheet that make up book equity, as reported.",
    ORIGIN
    + _COMPANY
    + columns("""
        date DATE Last day of the fiscal year
        is_standard BOOLEAN Whether the row is the consolidated, domestic, industrial-format statement, not restated
        currency VARCHAR Currency of the amounts, which are in units, not millions
        stockholders_equity DOUBLE Common and preferred equity (seq)
        common_equity DOUBLE Common equity (ceq)
        assets DOUBLE Total assets (at)
        liabilities DOUBLE Total liabilities (lt)
        deferred_taxes_and_credits DOUBLE Deferred taxes and investment tax credit (txditc)
        deferred_taxes DOUBLE Deferred taxes (txdb)
        tax_credits DOUBLE Investment tax credit (itcb)
        preferred_redemption DOUBLE Preferred stock at redemption value (pstkrv)
        preferred_liquidation DOUBLE Preferred stock at liquidating value (pstkl)
        preferred_par DOUBLE Preferred stock at par (pstk)
    """),
    ORIGIN_KEY,
)
COMPANY_LINKS = TableSpec(
    "raw_company_links",
    "Which CRSP security belongs to each Compustat company, and when.",
    ORIGIN
    + _COMPANY
    + columns("""
        security_id VARCHAR CRSP's permno; null where the company has none
        link_type VARCHAR LC and LU are the sound links; null where a merged export does not say
        is_primary BOOLEAN Whether the security is the company's main one
        start_date DATE First day on which the link holds; null if it always did
        end_date DATE Last day on which it holds; null if it still does
    """),
    ORIGIN_KEY,
)

_MILLION = 1e6
_STANDARD = {"indfmt": "INDL", "datafmt": "STD", "consol": "C", "popsrc": "D"}
_ITEMS = {
    "stockholders_equity": "seq",
    "common_equity": "ceq",
    "assets": "at",
    "liabilities": "lt",
    "deferred_taxes_and_credits": "txditc",
    "deferred_taxes": "txdb",
    "tax_credits": "itcb",
    "preferred_redemption": "pstkrv",
    "preferred_liquidation": "pstkl",
    "preferred_par": "pstk",
}


def _gvkey(cells: Cells) -> pd.Series:
    """Spreadsheets drop its leading zeros."""
    return cells.require(cells.digits("gvkey"), "gvkey").str.zfill(6)


def _fiscal_year_end(cells: Cells) -> pd.Series:
    return cells.require(cells.date("datadate"), "datadate")


def _balance_sheets(cells: Cells) -> pd.DataFrame:
    flags = pd.DataFrame({name: cells.code(name).fillna(wanted) == wanted for name, wanted in _STANDARD.items()})
    rows = {
        "gvkey": _gvkey(cells),
        "date": _fiscal_year_end(cells),
        "is_standard": flags.all(axis=1),
        "currency": cells.code("curcd").fillna("USD"),
    }
    return pd.DataFrame(
        rows | {name: cells.number(item, letter_codes=True) * _MILLION for name, item in _ITEMS.items()}
    )


def _links(cells: Cells, start: pd.Series, end: pd.Series) -> pd.DataFrame:
    rows = {
        "gvkey": _gvkey(cells),
        "security_id": cells.integer("lpermno", letter_codes=True).astype("string"),
        "link_type": cells.code("linktype"),
        "is_primary": cells.code("linkprim").fillna("P").isin(("P", "C")),
    }
    return pd.DataFrame(rows | {"start_date": start, "end_date": end})


def _link_history(cells: Cells) -> pd.DataFrame:
    start = cells.date("linkdt", letter_codes=True)
    return _links(cells, start, cells.date("linkenddt", open_ended=True, letter_codes=True))


def _merged_links(cells: Cells) -> pd.DataFrame:
    """A merged export vouches for the link on the day of each balance sheet."""
    return _links(cells, _fiscal_year_end(cells), _fiscal_year_end(cells))


LAYOUTS = [
    Layout(SOURCE, BALANCE_SHEETS, ("gvkey", "datadate", "seq|ceq"), _balance_sheets),
    Layout(SOURCE, COMPANY_LINKS, ("gvkey", "lpermno", "linktype", "linkdt", "linkenddt"), _link_history),
    Layout(SOURCE, COMPANY_LINKS, ("gvkey", "lpermno", "datadate"), _merged_links),
]
