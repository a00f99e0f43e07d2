"""The plain layout, for any other vendor. docs/inputs.md describes it."""

import pandas as pd

from cf_resources.readers.cells import Cells
from cf_resources.readers.layout import Layout
from cf_resources.readers.layouts.polygon import with_reits
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES, SECURITIES, SHARES, SPLITS

SOURCE = "plain"

_IDENTITY = "security_id|ticker|symbol"
_KINDS = {word: word for word in ("regular", "special", "other", "unflagged")}
_TYPES = {word: word for word in ("common", "reit", "fund", "adr", "other")}
_EXCHANGES = {word: word for word in ("nyse", "amex", "nasdaq", "other")}


def _rows(cells: Cells, **values: pd.Series | bool) -> pd.DataFrame:
    security, ticker = cells.identifier("security_id"), cells.code("ticker", "symbol")
    cells.require(security.fillna(ticker), *_IDENTITY.split("|"))
    return pd.DataFrame({"security_id": security, "ticker": ticker, **values})


def _announcements(cells: Cells) -> pd.DataFrame:
    return _rows(
        cells,
        declaration_date=cells.date("declaration_date"),
        ex_date=cells.date("ex_date", "ex_dividend_date"),
        record_date=cells.date("record_date"),
        pay_date=cells.date("pay_date", "payment_date"),
        amount=cells.number("amount"),
        currency=cells.identifier("currency").fillna("USD"),
        kind=cells.choice("kind", _KINDS).fillna("unflagged"),
        frequency=cells.integer("frequency"),
    )


def _securities(cells: Cells) -> pd.DataFrame:
    sic = cells.integer("sic")
    kind = cells.require(cells.choice("security_type", _TYPES), "security_type")
    return _rows(
        cells,
        firm_id=cells.identifier("firm_id"),
        name=cells.text("name"),
        cik=cells.digits("cik").str.lstrip("0"),
        start_date=cells.date("start_date"),
        end_date=cells.date("end_date", open_ended=True),
        security_type=with_reits(kind, sic),
        exchange=cells.choice("exchange", _EXCHANGES),
        sic=sic,
    )


def _shares(cells: Cells) -> pd.DataFrame:
    counts = cells.number("shares_outstanding", "shares")
    return _rows(cells, date=cells.date("date"), shares=counts, is_snapshot=False)


def _splits(cells: Cells) -> pd.DataFrame:
    return _rows(cells, date=cells.date("date"), ratio=cells.number("split_ratio"), may_be_spin_off=False)


def _prices(cells: Cells) -> pd.DataFrame:
    return _rows(cells, date=cells.date("date"), price=cells.number("price"))


LAYOUTS = [
    Layout(SOURCE, ANNOUNCEMENTS, (_IDENTITY, "declaration_date", "amount"), _announcements),
    Layout(SOURCE, SECURITIES, (_IDENTITY, "security_type"), _securities),
    Layout(SOURCE, SHARES, (_IDENTITY, "date", "shares_outstanding|shares"), _shares),
    Layout(SOURCE, SPLITS, (_IDENTITY, "date", "split_ratio"), _splits),
    Layout(SOURCE, PRICES, (_IDENTITY, "date", "price"), _prices),
]
