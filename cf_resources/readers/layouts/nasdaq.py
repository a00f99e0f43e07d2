"""Nasdaq's dividend calendar and its history of one symbol, each as a JSON reply or as the table on its page."""

import re
from functools import partial
from typing import Any

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.layout import IDENTITY, DocumentLayout, Layout
from cf_resources.readers.layouts.shared.dividend_rows import announcements
from cf_resources.readers.layouts.shared.json_records import has_key, load_reply, record_cells, reply_announcements
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.names import ticker_in_name
from cf_resources.readers.values.words import events_of
from cf_resources.tables.raw import ANNOUNCEMENTS
from cf_resources.tickers import ticker_symbol

SOURCE = "nasdaq"

_CALENDAR_FIELDS = ("symbol", "dividend_ex_date", "dividend_rate", "announcement_date")
_HISTORY_FIELDS = ("exoreffdate", "amount", "declarationdate")
_EX_DATE, _AMOUNT = ("ex_eff_date", "ex_or_eff_date", "ex_effective_date"), ("cash_amount", "amount")
_SYMBOL = re.compile(r"(?<![A-Za-z0-9])[A-Z]{1,5}(?:\.[A-Z])?(?![A-Za-z0-9])")


def _calendar(cells: Cells) -> pd.DataFrame:
    announced, ex_date = cells.date("announcement_date"), cells.date("dividend_ex_date", "ex_dividend_date")
    # No board declares on the weekend before the ex-date: such a date only fills the field.
    is_filler = (announced.dt.day_of_week >= 5) & (ex_date - announced).dt.days.between(0, 3)
    return pd.DataFrame(
        {
            "ticker": cells.require(cells.ticker("symbol"), "symbol").map(ticker_symbol),
            "declaration_date": announced.mask(is_filler),
            "ex_date": ex_date,
            "record_date": cells.date("record_date"),
            "pay_date": cells.date("payment_date"),
            "amount": cells.number("dividend_rate", "dividend"),
            "currency": "USD",
            "kind": "unflagged",
        }
    )


def _history(cells: Cells, symbol: str | None = None) -> pd.DataFrame:
    code = cells.identifier("type")
    events = events_of(code)
    if unknown := listed([repr(word[:40]) for word in code[events.isna()].dropna().unique()], 10):
        cells.note(f"types that are not known were read as no cash dividend: {unknown}")
    return announcements(
        cells,
        tickers=pd.Series(symbol, cells.rows, "str") if symbol else None,
        amount=cells.number(*_AMOUNT),
        events=events.mask(code.notna() & events.isna(), "other"),
        code=code,
        all_american=True,
        ex_date=_EX_DATE,
    )


def _symbol(document: Document) -> str:
    # The reply is known to be one symbol's, so even DIV or USA is a ticker here.
    named = set(_SYMBOL.findall(re.sub(r"(?i)\.json$", "", document.name)))
    symbol = named.pop() if len(named) == 1 else ticker_in_name(document.name)
    if not symbol:
        raise InputError(
            f"{document.path} is Nasdaq's history of one symbol, which the reply does not name. "
            "Put the symbol, and nothing else, in capitals in the file's name, as in AAPL.json."
        )
    return symbol


def _part(container: Any, name: str) -> dict[str, Any]:
    found = container.get(name) if isinstance(container, dict) else None
    return found if isinstance(found, dict) else {}


def _reply(document: Document) -> dict[str, pd.DataFrame]:
    reply = load_reply(document)
    calendar, history = (_part(reply.get("data"), name) for name in ("calendar", "dividends"))
    rows = (calendar or history).get("rows")
    # For a symbol of another exchange the history has no rows, although the firm may well pay.
    if not (calendar or history) or (history and not rows and reply.get("message")):
        said = str(reply.get("message") or _part(reply, "status").get("bCodeMessage"))[:200]
        raise InputError(f"{document.path} is a refusal from Nasdaq, not data: {said!r}. Remove it.")
    if not rows:
        return {ANNOUNCEMENTS.name: pd.DataFrame()}
    if calendar:
        return reply_announcements(record_cells(document, rows, _CALENDAR_FIELDS), _calendar)
    cells = record_cells(document, rows, _HISTORY_FIELDS)
    return reply_announcements(cells, partial(_history, symbol=_symbol(document)))


def _is_reply(document: Document) -> bool:
    return has_key(document, "data") and has_key(document, "rCode", "calendar", "dividendHeaderValues")


LAYOUTS = [
    DocumentLayout(SOURCE, (ANNOUNCEMENTS,), _is_reply, _reply),
    Layout(SOURCE, ANNOUNCEMENTS, _CALENDAR_FIELDS, _calendar),
    Layout(
        SOURCE,
        ANNOUNCEMENTS,
        ("symbol", "ex_dividend_date", "dividend", "announcement_date", "indicated_annual_dividend"),
        _calendar,
    ),
    Layout(SOURCE, ANNOUNCEMENTS, (IDENTITY, "|".join(_EX_DATE), "|".join(_AMOUNT), "declaration_date"), _history),
    # Copies of the page often spell the ex-date out, and are then a column or two from Polygon's.
    Layout(
        SOURCE,
        ANNOUNCEMENTS,
        (IDENTITY, "ex_dividend_date|ex_date", "cash_amount", "declaration_date", "payment_date"),
        _history,
        last_resort=True,
    ),
]
