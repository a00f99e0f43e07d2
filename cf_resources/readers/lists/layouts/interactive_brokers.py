"""Interactive Brokers: the open positions of a statement or of a Flex query, and the trading screen's export."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import takewhile

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.grid import normalize
from cf_resources.readers.lists.layout import ListFile, ListLayout, ListReading
from cf_resources.readers.lists.positions import held_quantities, kinds_of, position_lines, sections
from cf_resources.readers.values.cells import Cells

_SOURCE = "interactive_brokers"
_POSITIONS = ("open positions", "long open positions", "short open positions", "open position summary")
_STATEMENT = ("|".join(("statement", *_POSITIONS)), "header")
_FLEX = ("symbol", "quantity|position", "mark price", "position value")
_SCREEN = ("financial instrument", "position")
_STOCKS = ("STK", "STOCKS", "ETF", "ETFS", "FUND", "FUNDS", "MUTUAL FUNDS", "ADR", "REAL ESTATE")
# The marks around a Flex query's file, accounts and sections. Some are tickers too, but a mark's row has no price.
_FLEX_MARKS = ("BOF", "BOA", "BOS", "EOS", "EOA", "EOF")
_VENUE = r" (?:NYSE|NASDAQ\S*|ARCA|AMEX|BATS|SMART|PINK)$"


def _tables(file: ListFile, *names: str) -> Iterator[Cells]:
    """Each row of a statement opens with its section's name, and Header, Data or Total."""
    rows = file.text.rows
    own = [number for number, row in rows.items() if len(row) > 1 and row[0].lower() in names]
    for place, header in enumerate(own):
        if normalize(rows[header][1]) == "header":
            below = takewhile(lambda number: normalize(rows[number][1]) != "header", own[place + 1 :])
            data = [number for number in below if normalize(rows[number][1]) == "data"]
            yield file.cells(rows[header], [number for number in data if rows[number][2:3] != ["Total"]])


def _by_key(file: ListFile, section: str, key: str, value: str, as_number: bool = False) -> pd.Series:
    parts = [
        (cells.number(value) if as_number else cells.text(value)).set_axis(cells.code(key))
        for cells in _tables(file, section)
    ]
    return pd.concat(parts).groupby(level=0).first() if parts else pd.Series()


def _statement(file: ListFile) -> ListReading:
    base = _by_key(file, "account information", "field name", "field value").get("BASE CURRENCY", "USD")
    rates = {base: 1.0} | _by_key(file, "base currency exchange rate", "currency", "rate", as_number=True).to_dict()
    names = _by_key(file, "financial instrument information", "symbol", "description")
    parts = [_positions(cells, rates, names) for cells in _tables(file, *_POSITIONS)]
    if not parts:
        raise InputError(f"{file.document.path} has no Open Positions. Run the statement again with that section.")
    for cells in _tables(file, "cash report"):
        ending = cells.only(cells.code("currency summary") == "ENDING CASH")
        currency = ending.code("currency").replace("BASE CURRENCY SUMMARY", base)
        # The summary, where there is one, is the sum of the currencies that follow it.
        is_summary = ending.code("currency") == "BASE CURRENCY SUMMARY"
        worth = ending.number("total") * currency.map(rates).astype(float) / rates.get("USD", float("nan"))
        worth = worth[is_summary] if is_summary.any() else worth
        parts.append(pd.DataFrame({"kind": "cash", "name": "Cash", "market_value": worth}))
    day = file.stated_date("^statement data period|^open position summary (?:metainfo as of|data)", file.text.rows)
    return ListReading(_SOURCE, pd.concat(parts), day)


def _flex(file: ListFile) -> ListReading:
    """A query can hold other sections, each under its own header, and a row for each of several days."""
    rows, headers = file.text.rows, file.text.headers(*_FLEX)
    marks = [number for number, row in rows.items() if row[0] in _FLEX_MARKS and not any("." in cell for cell in row)]
    others = file.text.headers("header|client account id|currency primary|asset class|symbol")
    tables = list(sections(file, headers, [*marks, *others]))
    days = pd.concat([cells.date("report date") for cells in tables])
    lines = pd.concat([_positions(cells, {}, pd.Series()) for cells in tables])
    last: date | None = days.max().date() if days.notna().any() else None
    return ListReading(_SOURCE, lines[days[lines.index] == days.max()] if last else lines, last)


def _screen(file: ListFile) -> ListReading:
    tables = sections(file, file.text.headers(*_SCREEN))
    return ListReading(_SOURCE, pd.concat([_positions(cells, {}, pd.Series()) for cells in tables]))


def _positions(cells: Cells, rates: Mapping[str, float], names: pd.Series) -> pd.DataFrame:
    """`rates` give each currency in the account's own. A holding's lots repeat its summary."""
    is_lot = cells.code("data discriminator", "level of detail") == "LOT"
    cells = cells if is_lot.all() else cells.only(~is_lot)
    symbol = ("symbol", "financial instrument")
    ticker = cells.require(cells.ticker(*symbol), *symbol).str.replace(_VENUE, "", regex=True)
    name = cells.text("description").fillna(ticker.map(names).astype("str"))
    # PortfolioAnalyst gives the class of asset under the name that the trading screen gives the symbol.
    classes = ["asset category", "asset class", *(["financial instrument"] if cells.has("close price") else [])]
    stated = cells.code(*classes)
    currency = cells.code("currency", "currency primary").fillna("USD")
    rate = cells.number("fx rate to base").fillna(currency.map(rates).astype(float))
    dollar = rates["USD"] if rates.keys() > {"USD"} else rate[currency == "USD"].median()
    in_dollars = (rate / dollar).mask(currency == "USD", 1.0)
    is_other = stated.notna() & ~stated.isin(_STOCKS)
    kind = kinds_of(ticker, name).mask(is_other, "other").mask(stated.isin(["CASH", "FOREX"]), "cash")
    quantity = held_quantities(cells, kind, "quantity", "position")
    return position_lines(
        kind,
        ticker,
        name,
        currency,
        quantity=quantity.mask(kind == "cash", quantity * in_dollars),
        price=cells.number("close price", "mark price", "market price", "last") * in_dollars,
        market_value=cells.number("value", "position value", "market value") * in_dollars,
    )


LAYOUTS = [
    ListLayout(_SOURCE, _STATEMENT, _statement),
    ListLayout(_SOURCE, _FLEX, _flex),
    ListLayout(_SOURCE, _SCREEN, _screen),
]
