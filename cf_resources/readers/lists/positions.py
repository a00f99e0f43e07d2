"""What brokers' and funds' tables of positions share: totals, remarks, cash, and what is no stock."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import pandas as pd

from cf_resources.readers.lists.layout import ListFile
from cf_resources.readers.values.cells import Cells

TICKER = re.compile(r"[A-Z][A-Z0-9]{0,5}(?:[ ./_-][A-Z]{1,4}){0,2}")
TOTAL = re.compile(r"(?:(?:account|positions|portfolio|grand|sub) ?)?totals?(?: \(.*\)| value)?:?", re.IGNORECASE)
_CASH = re.compile(
    r"(?:futures |total |settled )?cash(?: (?:&|and) .*| (?:balance|sweep|account|collateral).*|[ _.]usd)?"
    r"|\$cash|cash\$|usd cash|u\.?s\.? dollars?",
    re.IGNORECASE,
)
_PENDING = re.compile(r"pending activity", re.IGNORECASE)
# Nasdaq gives money-market funds five letters that end in XX. Fidelity stars an account's core position.
_MONEY_FUND = re.compile(r"[A-Z]{3}XX\**|\w+\*\*+")
_MONEY_FUND_NAME = re.compile(r"money (?:market|mkt)|deposit sweep", re.IGNORECASE)
# An option as Schwab, Fidelity, Vanguard or Interactive Brokers spells it; a bond's CUSIP, or its coupon.
_NO_STOCK = re.compile(
    r"-?[A-Z.]+\d? *\d{6} ?[CP] ?[\d.]+|\S+ .*\d.* (?:C|P|CALL|PUT)(?: .*)?"
    r"|[A-Z0-9]\d{2}[A-Z0-9]{5}\d|.* [A-Z]{3}\d*'\d\d.*|\S+ \d.* \d\d/\d\d/\d\d+.*"
)
_NO_TICKER = ("-", "--", "NULL")
_WORDS_OF_A_SENTENCE = 9


def sections(file: ListFile, headers: Sequence[int], ends: Sequence[int] = ()) -> Iterator[Cells]:
    """The table under each header, up to the next or to one of `ends`, without its totals and remarks."""
    rows = file.text.rows
    bounds = sorted({*headers, *ends})
    titles = {before for before, number in pairwise(rows) if number in headers and len(rows[before]) == 1}
    for header, end in pairwise([*bounds, max(rows) + 1]):
        if header in headers:
            numbers = (number for number in rows if header < number < end and number not in titles)
            kept = [number for number in numbers if not (is_remark(rows[number]) or _is_total(rows[number]))]
            yield file.cells(rows[header], kept)


def is_remark(row: Sequence[str]) -> bool:
    """A lone ticker is no remark, but a row that was cut off."""
    first, *others = filter(None, row)
    if not others:
        return not TICKER.fullmatch(first)
    is_sentence = len(first.split()) >= _WORDS_OF_A_SENTENCE
    return is_sentence and not any(re.fullmatch(r"[-+$(\d.,%)]+", cell) for cell in others)


def _is_total(row: Sequence[str]) -> bool:
    """Beside a ticker, the word is a firm's or an account's name."""
    labels = row[:4]
    return any(map(TOTAL.fullmatch, labels)) and all(TOTAL.fullmatch(cell) for cell in filter(TICKER.fullmatch, labels))


def kinds_of(tickers: pd.Series, names: pd.Series) -> pd.Series:
    """As far as a symbol and a description tell. CASH is a bank's ticker, so alone it is a stock."""
    has_no_ticker = tickers.isna() | tickers.isin(_NO_TICKER)
    label = tickers.mask(has_no_ticker, names)
    is_cash = (
        (label.str.fullmatch(_CASH) & (has_no_ticker | (tickers != "CASH")))
        | label.str.fullmatch(_PENDING)
        | tickers.str.fullmatch(_MONEY_FUND)
        | (names.str.contains(_MONEY_FUND_NAME) & (has_no_ticker | ~tickers.str.fullmatch("[A-Z]{1,4}")))
    )
    is_other = has_no_ticker | tickers.str.fullmatch(_NO_STOCK)
    return pd.Series("stock", tickers.index).mask(is_other, "other").mask(is_cash, "cash")


def position_lines(
    kind: pd.Series, ticker: pd.Series, name: pd.Series, currency: pd.Series | None = None, **columns: pd.Series
) -> pd.DataFrame:
    """A cash line keeps only its worth, since its description can hold an account's number.

    Abroad a ticker is another firm's than in New York, so a line in another `currency` is no stock, and says so.
    """
    ticker, is_cash = ticker.mask(ticker.isin(_NO_TICKER)), kind == "cash"
    fund = ticker.str.extract(r"^([A-Z]{3}XX)\**$")[0]
    is_pending = ticker.fillna(name).str.fullmatch(_PENDING)
    name = name.mask(is_cash, ("Money-market fund " + fund).fillna("Cash").mask(is_pending, "Pending activity"))
    if currency is not None:
        is_abroad = ~is_cash & ~is_in_dollars(currency)
        kind, ticker = kind.mask(is_abroad, "other"), ticker.mask(is_abroad, ticker + " (" + currency + ")")
    lines = pd.DataFrame({"kind": kind, "ticker": ticker, "name": name} | columns)
    if "market_value" in lines:
        lines["market_value"] = lines.market_value.fillna(lines.quantity.where(is_cash))
    for column in {"ticker", "quantity", "price", "group_name"} & set(lines):
        lines[column] = lines[column].mask(is_cash)
    return lines


def is_in_dollars(currency: pd.Series) -> pd.Series:
    return currency.isna() | currency.isin(["USD", "$", "US$", "-"])


def held_quantities(cells: Cells, kind: pd.Series, *names: str) -> pd.Series:
    quantity = cells.number(*names)
    cells.refuse(quantity.isna() & (kind == "stock"), names, "gives no quantity. Export the file again, or fill it in")
    return quantity
