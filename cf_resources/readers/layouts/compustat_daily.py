"""Compustat's Security Daily (secd): a row a security and day, with a dividend on its ex-date."""

import numpy as np
import pandas as pd

from cf_resources.readers.layout import Layout
from cf_resources.readers.layouts.compustat import SOURCE
from cf_resources.readers.layouts.shared.dividend_rows import announcements, security_rows
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.security_types import with_reits
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SECURITIES, SHARES, SPLITS

_TYPES = {"0": "common", "%": "fund", "F": "adr"}
_EXCHANGES = {"11": "nyse", "12": "amex", "14": "nasdaq"}
_LONGEST_CLOSURE = pd.Timedelta(days=7)
_LEAST_AMOUNT = 1e-6


def _tickers(cells: Cells) -> pd.Series:
    """Tickers link to other sources, as gvkey would not. An issue without one goes by gvkey and iid."""
    issue = "GVKEY:" + cells.digits("gvkey").str.zfill(6) + ":" + cells.code("iid").fillna("01").str.zfill(2)
    return cells.require(cells.ticker("ticker", "symbol", "tic").fillna(issue), "tic", "gvkey")


def _daily(cells: Cells, **values: object) -> pd.DataFrame:
    return security_rows(cells, _tickers(cells), date=cells.require(cells.date("datadate"), "datadate"), **values)


def _announcements(cells: Cells) -> pd.DataFrame:
    total, ordinary, special = (cells.number(name, letter_codes=True) for name in ("div", "divd", "divsp"))
    rest = (total - special.fillna(0)).round(8)
    if not cells.has("divd"):
        ordinary = (rest - cells.number("cheqv", letter_codes=True).fillna(0)).round(8)
    # What `div` holds beyond the cash is the value of something else, such as a spin-off.
    other = rest.where(~(ordinary > _LEAST_AMOUNT) & ~(special > _LEAST_AMOUNT))
    parts = []
    for amount, kind, paid in (
        (ordinary, "unflagged", "divdpaydate"),
        (special, "special", "divsppaydate"),
        (other, "other", "cheqvpaydate"),
    ):
        rows = cells.only(amount.abs() > _LEAST_AMOUNT)
        part = announcements(
            rows,
            tickers=_tickers(rows),
            amount=amount[rows.rows],
            events=pd.Series(kind, index=rows.rows, dtype=object),
            currency=("curcddv",),
            declaration_date=("anncdate",),
            ex_date=("datadate",),
        )
        parts.append(part.assign(pay_date=rows.date(paid).fillna(part.pay_date)))
    found = pd.concat(parts).sort_index(kind="stable")
    # File and row are the key, so a row's second payment takes the negative of its number.
    return found.set_axis(np.where(found.index.duplicated(), -found.index, found.index))


def _shares(cells: Cells) -> pd.DataFrame:
    return _daily(cells, shares=cells.number("cshoc", letter_codes=True), is_snapshot=False).dropna(subset="shares")


def _prices(cells: Cells) -> pd.DataFrame:
    rows = _daily(cells, price=cells.number("prccd", letter_codes=True))
    return rows[rows.price.notna() & (cells.identifier("curcdd").fillna("USD") == "USD")]


def _splits(cells: Cells) -> pd.DataFrame:
    """`ajexdi` is the product of all later splits, so it falls by each one's ratio."""
    rows = _daily(cells, factor=cells.number("ajexdi", letter_codes=True))
    rows = rows[rows.factor > 0].sort_values("date", kind="stable")
    before = rows.groupby("ticker")[["date", "factor"]].shift()
    ratio = (before.factor / rows.factor).round(6)
    is_split = (ratio - 1).abs() > 1e-4
    if loose := sorted(rows.index[is_split & (rows.date - before.date > _LONGEST_CLOSURE)]):
        cells.note(
            f"days are missing before rows {listed(loose, 10)}, so their splits are dated late, and another "
            "source's split would count again: export every day, or leave out ajexdi"
        )
    return rows.drop(columns="factor").assign(ratio=ratio, may_be_spin_off=False)[is_split].sort_index()


def _securities(cells: Cells) -> pd.DataFrame:
    """Every row repeats today's description."""
    last = cells.only(~_tickers(cells).duplicated(keep="last"))
    sic, cik = last.integer("sic", letter_codes=True), last.digits("cik").str.lstrip("0")
    kind = last.code("tpci").map(_TYPES).fillna("other")
    kind = kind.mask((kind == "common") & (last.code("fic").fillna("USA") != "USA"), "foreign")
    exchange = last.code("exchg")
    return security_rows(
        last,
        _tickers(last),
        firm_id=("cik:" + cik).fillna("GVKEY:" + last.digits("gvkey").str.zfill(6)),
        name=last.text("conm"),
        cik=cik,
        security_type=with_reits(kind, sic),
        exchange=exchange.map(_EXCHANGES).fillna("other").where(exchange.notna()),
        sic=sic,
    )


_DAY = ("gvkey|tic", "datadate")
LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (*_DAY, "divd|div|divsp"), _announcements, mixes_events=True),
    Layout(SOURCE, SHARES, (*_DAY, "cshoc"), _shares),
    Layout(SOURCE, PRICES, (*_DAY, "prccd"), _prices),
    Layout(SOURCE, SPLITS, (*_DAY, "ajexdi"), _splits),
    Layout(SOURCE, SECURITIES, ("gvkey|tic", "tpci", "divd|div|cshoc|prccd"), _securities),
]
