"""Polygon, now Massive: dividends from either endpoint, splits, ticker details and downloaded closes."""

import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.security_types import true_types
from cf_resources.readers.values.security_types import with_reits as with_reits  # released under this name
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SECURITIES, SHARES, SPLITS

SOURCE = "polygon"

_KINDS = {
    "CD": "regular",
    "RECURRING": "regular",
    "SC": "special",
    "SPECIAL": "special",
    "SUPPLEMENTAL": "special",
    "IRREGULAR": "special",
    "LT": "other",
    "ST": "other",
}
_TYPES = {
    "CS": "common",
    **dict.fromkeys(("ADRC", "ADRP", "ADRR", "ADRW"), "adr"),
    **dict.fromkeys(("ETF", "ETN", "ETV", "ETS", "FUND"), "fund"),
}
_EXCHANGES = {
    "XNYS": "nyse",
    "XASE": "amex",
    "XNAS": "nasdaq",
    "XNGS": "nasdaq",
    "XNMS": "nasdaq",
    "XNCM": "nasdaq",
}


def _ticker(cells: Cells) -> pd.Series:
    return cells.require(cells.ticker("ticker"), "ticker")


def _announcements(cells: Cells) -> pd.DataFrame:
    code = cells.identifier("distribution_type").fillna(cells.code("dividend_type"))
    frequency = cells.integer("frequency")
    kind = code.map(_KINDS).fillna("unflagged")
    return pd.DataFrame(
        {
            "ticker": _ticker(cells),
            "declaration_date": cells.date("declaration_date"),
            "ex_date": cells.date("ex_dividend_date"),
            "record_date": cells.date("record_date"),
            "pay_date": cells.date("pay_date"),
            "amount": cells.number("cash_amount"),
            "currency": cells.identifier("currency").fillna("USD"),
            # A frequency of 0 means one-off, but the feed also gives it to a first regular dividend.
            "kind": kind.mask((kind == "regular") & frequency.eq(0).fillna(False), "unflagged"),
            "frequency": frequency.where(frequency > 0),
            "code": code,
        }
    )


def _splits(cells: Cells) -> pd.DataFrame:
    old = cells.number("split_from")
    cells.refuse(old == 0, ("split_from",), "is no number of shares. Correct it")
    return pd.DataFrame(
        {
            "ticker": _ticker(cells),
            "date": cells.date("execution_date"),
            "ratio": cells.number("split_to") / old,
            "may_be_spin_off": True,
        }
    )


def _securities(cells: Cells) -> pd.DataFrame:
    sic = cells.integer("sic_code")
    kind = cells.code("type").map(_TYPES).fillna("other")
    cik = cells.digits("cik").str.lstrip("0")
    ticker, delisted = _ticker(cells), cells.date("delisted_utc", open_ended=True)
    # A reused ticker is listed once for each use, and one use starts when the last has ended.
    ends = delisted.sort_values(na_position="last")
    start = (ends.groupby(ticker).shift() + pd.Timedelta(days=1)).reindex(cells.rows)
    return pd.DataFrame(
        {
            "ticker": ticker,
            "start_date": start.mask(start > delisted),
            "end_date": delisted,
            "firm_id": "cik:" + cik,
            "name": cells.text("name"),
            "cik": cik,
            "security_type": true_types(kind, cells.text("name"), ticker, sic),
            "exchange": cells.code("primary_exchange").map(_EXCHANGES).fillna("other"),
            "sic": sic,
        }
    )


def _shares(cells: Cells) -> pd.DataFrame:
    """`count_date` marks a history, made by asking for a ticker's details on many days."""
    return pd.DataFrame(
        {
            "ticker": _ticker(cells),
            "date": cells.date("count_date", "as_of", "date"),
            "shares": cells.number("share_class_shares_outstanding"),
            "is_snapshot": not cells.has("count_date"),
        }
    )


def _prices(cells: Cells) -> pd.DataFrame:
    return pd.DataFrame(
        {"ticker": _ticker(cells), "date": cells.date("session_date"), "price": cells.number("unadjusted_close")}
    )


LAYOUTS = [
    Layout(
        SOURCE,
        ANNOUNCEMENTS,
        ("ticker", "declaration_date", "ex_dividend_date", "cash_amount"),
        _announcements,
        absent_from_json=("declaration_date",),
    ),
    Layout(SOURCE, SPLITS, ("ticker", "execution_date", "split_from", "split_to"), _splits),
    Layout(SOURCE, SECURITIES, ("ticker", "type", "primary_exchange"), _securities),
    Layout(SOURCE, SHARES, ("ticker", "share_class_shares_outstanding", "as_of|date|count_date"), _shares),
    Layout(SOURCE, PRICES, ("ticker", "session_date", "unadjusted_close"), _prices),
]
