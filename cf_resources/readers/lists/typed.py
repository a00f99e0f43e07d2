"""A list that the user typed, or that a program wrote: its columns are known by their names, in any order."""

import re
from dataclasses import replace
from datetime import date
from itertools import islice

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.grid import HEADER_SEARCH_ROWS, normalize
from cf_resources.readers.lists.headless import is_security, opens_with_tickers, split_at_spaces, with_guessed_header
from cf_resources.readers.lists.layout import ListFile, ListReading
from cf_resources.readers.lists.positions import TOTAL, is_in_dollars, is_remark, kinds_of, position_lines
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.names import without_us_suffix

SOURCE = "typed"

# As a firm typed by its name does. A title may end in a year.
_ENDS_IN_A_QUANTITY = re.compile(r"\s(?!(?:19|20)\d\d$)\d[\d,]*$")
_ID = ("security_id", "permno", "lpermno")
_TICKER = (
    *("ticker", "symbol", "tickers", "symbols", "ticker symbol", "stock symbol", "stock ticker", "id"),
    *("stock", "stocks", "security", "holding", "holdings", "instrument"),
)
_NAME = ("name", "company", "company name", "security name", "description")
_QUANTITY = ("quantity", "shares", "qty", "units", "shares held", "number of shares", "share count", "position")
_PERCENT = ("weight pct", "weight percent", "percent", "pct", "percentage", "percent of portfolio", "of portfolio")
_WEIGHT = ("weight", "weights", "weighting", "allocation", "portfolio weight", "index weight", *_PERCENT)
_PRICE = ("price", "last price", "share price", "current price", "market price")
_VALUE = ("market_value", "value", "current value", "position value", "dollars")
_GROUP = ("group", "group_name", "sector", "gics sector", "industry", "portfolio", "bucket", "decile", "quintile")
_START = ("start", "start_date", "from", "from date", "added", "date added")
_END = ("end", "end_date", "to", "to date", "thru", "until", "removed", "date removed", "ending")
_DATE = ("date", "as of", "as of date", "formation date", "rebalance date")
_SIZES = (*_QUANTITY, *_WEIGHT, *_VALUE)
COLUMN_NAMES = (*_ID, *_TICKER, *_NAME, *_SIZES, *_PRICE, *_GROUP, *_START, *_END, *_DATE, "side", "currency")
_KNOWN = set(map(normalize, COLUMN_NAMES))
_OF_MARKET_DATA = (
    *("ex_date", "ex_dividend_date", "declaration_date", "pay_date", "record_date", "cash_amount", "dividend"),
    *("close", "adj close", "ratio", "split_to", "shares outstanding", "shrout", "prc", "divamt"),
)
_OF_TRADES = ("action", "transaction type", "trans code", "buy/sell", "trade date")
_SIDES = {"long": 1.0, "short": -1.0}
# A firm has more shares than this, and few portfolios hold as many of each stock.
_FIRM_SIZED = 1e6


def read(file: ListFile) -> ListReading:
    if file.text.delimiter == "," and file.settings.decimal == "auto":  # decimal commas come with semicolons
        file = replace(file, settings=file.settings.model_copy(update={"decimal": "point"}))
    file = split_at_spaces(file, _KNOWN)
    if (top := _header_row(file)) is None:
        numbers, notes = _data_rows(file, list(file.text.rows), has_header=False)
        day = file.stated_date("as of", sorted(file.text.rows.keys() - numbers))
        if not numbers:
            raise InputError(f"{file.document.path} lists no tickers. Write one on each line (see docs/baskets.md).")
        file, header, numbers = with_guessed_header(file, numbers)
        notes += [f"it has no header, and was read as {', '.join(header)}"] if len(header) > 1 else []
    else:
        header = file.text.rows[top]
        below = [number for number, row in file.text.rows.items() if number > top and row != header]
        numbers, notes = _data_rows(file, below, has_header=True)
        day = file.stated_date("as of", (number for number in file.text.rows if number < top))
    file, has_percent_sign = _without_percent_signs(file, header, numbers)
    cells = file.cells(header, numbers)
    _refuse_other_tables(cells)
    lines, dated = _lines(cells, has_percent_sign)
    return ListReading(SOURCE, lines, dated or day, [*notes, *cells.notes])


def is_plainly_a_list(file: ListFile) -> bool:
    """Stricter than `read`, since a data file that has lost a column must be refused as what it is."""
    file = split_at_spaces(file, _KNOWN)
    if (top := _header_row(file)) is None:
        return opens_with_tickers([row for row in file.text.rows.values() if not is_remark(row)])
    header = file.text.rows[top]
    cells = Cells(file.document.path, file.text.grid(header, (n for n in file.text.rows if n > top)), file.settings)
    if cells.has(*_OF_MARKET_DATA, "amount"):
        return False
    counts = pd.to_numeric(cells.text("shares").str.replace(",", ""), errors="coerce")
    has_only_names = set(cells.headers) <= set(map(normalize, (*_ID, *_TICKER, *_NAME, *_START, *_END)))
    return (has_only_names or cells.has(*_QUANTITY, *_WEIGHT, *_GROUP, _VALUE[0])) and not counts.median() > _FIRM_SIZED


def _header_row(file: ListFile) -> int | None:
    """The early row with a column of securities and the most known names. A title can be one such word."""
    securities = set(map(normalize, (*_ID, *_TICKER)))
    found = [
        (len(names & _KNOWN), number)
        for place, (number, row) in enumerate(islice(file.text.rows.items(), HEADER_SEARCH_ROWS))
        if (names := set(map(normalize, row))) & securities and not row[0].startswith("# ")
        if not (row[0] == "ID" and len(names & _KNOWN) == 1 and place)  # ID was a ticker
    ]
    return max(found, key=lambda each: (each[0], -each[1]))[1] if found else None


def _data_rows(file: ListFile, numbers: list[int], has_header: bool) -> tuple[list[int], list[str]]:
    """Without comments and totals, and without the remarks that close the list, or open one that has no header."""
    rows = file.text.rows

    def is_prose(row: list[str]) -> bool:
        if _ENDS_IN_A_QUANTITY.search(row[0]):
            return False
        return is_remark(row) and " " in row[0] and not is_security(row[0].upper()) and row[0].lower() != "us dollar"

    def is_total(row: list[str]) -> bool:
        return bool(TOTAL.fullmatch(next(cell for cell in row if cell)))

    kept = [number for number in numbers if not re.match(r"#(?!N/A|REF|NAME|VALUE)", rows[number][0])]
    passed = {number for number in kept if is_total(rows[number])}
    kept = [number for number in kept if number not in passed]
    for end in (-1,) if has_header else (-1, 0):
        while kept and is_prose(rows[kept[end]]):
            passed.add(kept.pop(end))
    return kept, [
        f"row {n} was read as a remark or a total: {' '.join(rows[n]).strip()[:60]!r}" for n in sorted(passed)[:10]
    ]


def _without_percent_signs(file: ListFile, header: list[str], numbers: list[int]) -> tuple[ListFile, bool]:
    """And whether the weights are marked as percentages, in their cells or in their header."""
    names = list(map(normalize, header))
    place = next((names.index(name) for name in map(normalize, _WEIGHT) if name in names), None)
    if place is None:
        return file, False
    rows = {number: list(row) for number, row in file.text.rows.items()}
    filled = [number for number in numbers if place < len(rows[number]) and re.search("[1-9]", rows[number][place])]
    signed = {number for number in filled if "%" in rows[number][place]}
    if signed and (bare := next((number for number in filled if number not in signed), None)):
        raise file.refusal(bare, f"the weight {rows[bare][place][:20]!r} has no % sign, and others do. Write all alike")
    for number in numbers:
        rows[number][place : place + 1] = [cell.replace("%", "").strip() for cell in rows[number][place : place + 1]]
    # A sheet stores a cell that shows 5% as 0.05, so there only the numbers can tell.
    is_headed = ("%" in header[place] or names[place] in map(normalize, _PERCENT)) and file.document.format == "text"
    return replace(file, text=replace(file.text, rows=rows)), bool(signed) or is_headed


def _refuse_other_tables(cells: Cells) -> None:
    def refuse(names: tuple[str, ...], problem: str) -> None:
        if name := next(filter(cells.has, names), None):
            raise InputError(f"{cells.path} has the column {cells.spelling(name)}, {problem}.")

    if cells.has(*_DATE, "trade date", "run date", "activity date"):
        refuse(_OF_TRADES, "so it lists trades. Export the positions instead")
    if not cells.has(*_DATE, *_START):
        refuse(("year", "month"), "which gives no day. Write each membership's first day in a column named date")
    if not cells.has(*_SIZES):
        refuse(_OF_MARKET_DATA, "so it is data and no list. Give it to `cashflow run --data`, or remove that column")
        refuse(("amount",), "which could be shares or dollars. Name it quantity or market_value")


def _lines(cells: Cells, has_percent_sign: bool) -> tuple[pd.DataFrame, date | None]:
    ticker, name = _securities(cells), cells.text(*_NAME)
    quantity, weight, value, price = (cells.number(*names) for names in (_QUANTITY, _WEIGHT, _VALUE, _PRICE))
    sizes = pd.DataFrame({"quantity": quantity, "weight": weight, "market_value": value})
    kind = _kinds(cells, ticker, name, price, has_sizes=bool(sizes.notna().any(axis=None)))
    given = [names for names, size in ((_QUANTITY, quantity), (_WEIGHT, weight), (_VALUE, value)) if size.notna().any()]
    if given:
        is_missing = sizes.isna().all(axis=1) | (sizes.dropna(axis=1, how="all").iloc[:, 0].isna() & (kind == "stock"))
        cells.refuse(is_missing, given[0], "is empty, though other rows have one. Fill it in, or remove the row")
    if cells.has("side"):
        sizes = sizes.mask(cells.choice("side", _SIDES) == -1, -sizes.abs(), axis=0)
    start, end, day = _spells(cells)
    group = cells.text(*_GROUP).str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    if has_percent_sign or _are_percentages(sizes.weight, start, group):
        sizes["weight"] /= 100
    currency = cells.code("currency")
    sizes["market_value"] = sizes.market_value.where(is_in_dollars(currency))
    sizes["quantity"] = sizes.quantity.where(is_in_dollars(currency) | (kind != "cash"))
    columns = {"price": price.where(is_in_dollars(currency)), "group_name": group, "start_date": start, "end_date": end}
    return position_lines(kind, ticker, name, currency, **dict(sizes.items()), **columns), day


def _securities(cells: Cells) -> pd.Series:
    """An id is surer than a ticker, so it comes first."""
    names = (*_ID, *_TICKER)
    if cells.has(*_ID) and cells.has(*_TICKER):
        cells.note(f"securities are found by {cells.spelling(next(filter(cells.has, _ID)))}, and not by their tickers")
    codes = without_us_suffix(cells.ticker(*names)).str.replace(r"^\$(?!CASH$)(?=[A-Z])", "", regex=True)
    cells.refuse(codes.str.fullmatch(r"#(?:N/A|REF!|NAME\?|VALUE!)"), names, "is a spreadsheet's error. Correct it")
    # Typed by hand, Hp is HP.
    codes = codes.mask(codes.str.len() == 2, codes.str.upper())
    is_named_cash = kinds_of(codes, cells.text(*_NAME)) == "cash"
    cells.refuse(codes.isna() & ~is_named_cash, names, "is empty. Fill it in, or remove the row")
    return codes.str.replace(r"^CIK:", "cik:", regex=True).str.replace(r"^PERMCO:", "permco:", regex=True)


def _kinds(cells: Cells, ticker: pd.Series, name: pd.Series, price: pd.Series, has_sizes: bool) -> pd.Series:
    """CASH and USD are tickers too. With a price or a name of their own, or with no amount, they are those."""
    is_unnamed = name.fillna("cash").str.contains("cash|dollar|usd|money", case=False)
    is_cash = ticker.isin(["CASH", "USD"]) & is_unnamed & (price.fillna(1) == 1) & has_sizes
    if is_cash.any():
        cells.note(
            f"row {is_cash.idxmax()} was read as cash. If it is the stock of that ticker, give its name or price"
        )
    return kinds_of(ticker, name).mask(is_cash, "cash")


def _spells(cells: Cells) -> tuple[pd.Series, pd.Series, date | None]:
    """Each line's first and last day, and the list's own date."""
    start, end = cells.date(*_START), cells.date(*_END, open_ended=True)
    if not cells.has(*_DATE):
        return start, end, None
    given = cells.date(*_DATE)
    days = pd.DatetimeIndex(given.dropna().unique()).sort_values()
    if len(days) <= 1:
        return start, end, days[0].date() if len(days) else None
    if cells.has(*_START, *_END):
        raise InputError(f"{cells.path} has several dates, and a start or an end too. Keep one or the other.")
    cells.require(given, *_DATE)
    latest = (given == days[-1]).sum()
    cells.note(f"each of its {len(days):,} dates starts a whole new membership. The last has {latest:,} of its lines")
    ends = pd.Series(days[1:] - pd.Timedelta(days=1), days[:-1])
    return given, ends.reindex(given).set_axis(given.index), days[-1].date()


def _are_percentages(weights: pd.Series, start: pd.Series, group: pd.Series) -> bool:
    """Fractions add up to about 1, in the whole list or in each group, and to 2 or so with short positions."""
    sums = weights.abs().groupby([start, group], dropna=False).sum()
    return bool(weights.abs().max() > 1.5 or (sums.max() > 3 and not weights.dropna().eq(1).all()))
