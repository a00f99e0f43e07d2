"""IBES as WRDS lays it out: unadjusted consensus (statsumu_xepsus), actuals (actu_xepsus) and links (ibcrsphist)."""

import re

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.tables.raw import ORIGIN, ORIGIN_KEY
from cf_resources.tables.schema import TableSpec, columns

SOURCE = "ibes"

_FIRM = columns("ibes_ticker VARCHAR IBES's own identifier of the security, which is not its exchange symbol")
_PERIOD = columns("""
    period_end DATE Last day of the fiscal period
    period_months INTEGER Length of the fiscal period: 3, 6 or 12
    currency VARCHAR Currency of the amount
""")
CONSENSUS = TableSpec(
    "raw_dividend_forecasts",
    "Analysts' consensus on dividends per share, a row for each monthly snapshot and fiscal period.",
    ORIGIN
    + _FIRM
    + _PERIOD
    + columns("""
        date DATE Day of the snapshot
        median_forecast DOUBLE Median forecast, per share as of that day
        n_forecasts INTEGER Number of forecasts behind the median
    """),
    ORIGIN_KEY,
)
ACTUALS = TableSpec(
    "raw_dividend_actuals",
    "Dividends per share for each fiscal period, as IBES reports them.",
    ORIGIN
    + _FIRM
    + _PERIOD
    + columns("""
        date DATE The day on which IBES says it was announced
        actual DOUBLE The dividend, per share as of that day
    """),
    ORIGIN_KEY,
)
LINKS = TableSpec(
    "raw_ibes_links",
    "Which CRSP security each IBES identifier stands for, and when.",
    ORIGIN
    + _FIRM
    + columns("""
        security_id VARCHAR CRSP's permno; null where there is none
        start_date DATE First day on which the link holds
        end_date DATE Last day on which it holds; null if it still does
        score INTEGER Quality of the link, from 1 (best) to 6
    """),
    ORIGIN_KEY,
)
IF_ABSENT = {
    spec.name: "Dividend surprises need IBES's consensus, actuals and link table (see docs/surprises.md)."
    for spec in (CONSENSUS, ACTUALS, LINKS)
}

_MONTHS = {"QTR": 3, "SAN": 6, "ANN": 12}
_MONTHS_BY_HORIZON = dict.fromkeys("12345", 12) | dict.fromkeys("6789", 3)
_ADJUSTED_NAME = re.compile(r"(?<![a-z])(statsum|act)_?x?eps(us|int)", re.IGNORECASE)


def _dividends(cells: Cells) -> Cells:
    # Adjusted and unadjusted files have the same columns. A check catches one that its name does not betray.
    if _ADJUSTED_NAME.search(cells.path.name):
        raise InputError(
            f"{cells.path} is named as one of IBES's split-adjusted tables, whose amounts are restated and rounded. "
            "Export statsumu_xepsus and actu_xepsus instead."
        )
    is_dividend = cells.code("measure") == "DPS"
    if not is_dividend.any():
        raise InputError(f"{cells.path} has no row whose measure is DPS. Export IBES's non-EPS file with that measure.")
    return cells.only(is_dividend)


def _firm(cells: Cells) -> pd.Series:
    return cells.require(cells.code("ticker"), "ticker")


def _consensus(cells: Cells) -> pd.DataFrame:
    cells = _dividends(cells)
    months = cells.code("fiscalp").map(_MONTHS) if cells.has("fiscalp") else cells.code("fpi").map(_MONTHS_BY_HORIZON)
    rows = {
        "ibes_ticker": _firm(cells),
        "period_end": cells.date("fpedats"),
        "period_months": months,
        "currency": cells.code("curcode").fillna("USD"),
        "date": cells.require(cells.date("statpers"), "statpers"),
        "median_forecast": cells.number("medest"),
        "n_forecasts": cells.integer("numest"),
    }
    return pd.DataFrame(rows)


def _actuals(cells: Cells) -> pd.DataFrame:
    cells = _dividends(cells)
    rows = {
        "ibes_ticker": _firm(cells),
        "period_end": cells.date("pends"),
        "period_months": cells.code("pdicity").map(_MONTHS),
        "currency": cells.code("curr_act").fillna("USD"),
        "date": cells.date("anndats"),
        "actual": cells.number("value"),
    }
    return pd.DataFrame(rows)


def _links(cells: Cells) -> pd.DataFrame:
    rows = {
        "ibes_ticker": _firm(cells),
        "security_id": cells.integer("permno").astype("string"),
        "start_date": cells.date("sdate"),
        "end_date": cells.date("edate", open_ended=True),
        "score": cells.integer("score"),
    }
    return pd.DataFrame(rows)


LAYOUTS = [
    Layout(
        SOURCE, CONSENSUS, ("ticker", "measure", "statpers", "fpedats", "fiscalp|fpi", "numest", "medest"), _consensus
    ),
    Layout(SOURCE, ACTUALS, ("ticker", "measure", "pends", "pdicity", "anndats", "value"), _actuals),
    Layout(SOURCE, LINKS, ("ticker", "permno", "sdate", "edate", "score"), _links),
]
