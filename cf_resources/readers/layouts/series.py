"""Files of named series: FRED, Cboe, policy uncertainty, ADS, and the plain layout for any other."""

import re
from collections.abc import Mapping

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.grid import normalize
from cf_resources.readers.layout import Layout
from cf_resources.readers.values.cells import Cells
from cf_resources.readers.values.indexes import holds_index_closes
from cf_resources.readers.values.names import file_slug, slug
from cf_resources.readers.values.periods import frequency_of, period_ends
from cf_resources.tables.public import RAW_SERIES

# Any other FRED series goes by its identifier, in lower case.
FRED_NAMES = {
    "gdp": "gdp",
    "gdpc1": "real_gdp",
    "pcnd": "consumption_nondurables",
    "pcesv": "consumption_services",
    "pcectpi": "consumption_prices",
    "cpiaucns": "cpi",
    "vixcls": "vix",
    "usepuindxd": "policy_uncertainty",
}
# A plain file may head a column with one of these in place of `value`.
_COLUMN_NAMES = (
    "vix",
    "realized_variance",
    "policy_uncertainty",
    "ads",
    "liquidity_noise",
    "daily_inflation",
    "cpi",
    "consumption",
)
_FRED_IDENTIFIER = re.compile(r"[A-Z][A-Z0-9_]+")
_CBOE_COLUMNS = {"vix_close": "vix", "vvix": "vvix"}
_REMARKS = re.compile(r"(foot)?notes?|comments?|remarks?")


def series_rows(cells: Cells, dates: pd.Series, values: Mapping[str, pd.Series], date_column: str) -> pd.DataFrame:
    """Rows of `raw_series`. Each series has its own frequency, and an empty cell or an exact repeat gives no row."""
    if cells.has("ticker", "symbol", "permno", "security_id") and not holds_index_closes(cells):
        raise InputError(
            f"{cells.path} has a column of securities, but is in no known layout for them. See docs/inputs.md for "
            "those layouts; if it is one series, remove that column."
        )
    parts = []
    for name, given in values.items():
        rows = pd.DataFrame({"date": dates, "value": given}).dropna(subset="value").drop_duplicates()
        days = cells.require(rows.date, date_column)
        cells.refuse(days.duplicated(), (date_column,), f"has two different figures for {name}. Keep one")
        frequency = frequency_of(days)
        parts.append(rows.assign(name=name, frequency=frequency, date=period_ends(days, frequency)))
    if not sum(map(len, parts)):
        raise InputError(f"{cells.path} has dates and no figures. Export it again, or remove it.")
    return pd.concat(parts)


def _fred(cells: Cells) -> pd.DataFrame:
    day = "observation_date" if cells.has("observation_date") else "date"
    identifiers = [header for header in cells.headers if header not in ("", "observationdate", "date")]
    if "value" in identifiers or cells.has("realtime_start_date"):
        raise InputError(
            f"{cells.path} does not name its series. Head each column of figures with its FRED identifier."
        )
    names = FRED_NAMES | {normalize(name): name for name in _COLUMN_NAMES}
    for remarks in [i for i in identifiers if i not in names and _holds_remarks(i, cells.text(i))]:
        cells.note(f"column {remarks} holds remarks, and was not read")
        identifiers.remove(remarks)
    figures = _fred_figures(cells, day, identifiers)
    return series_rows(cells, cells.date(day), {names.get(i, i): figures[i] for i in identifiers}, day)


def _fred_figures(cells: Cells, day: str, identifiers: list[str]) -> dict[str, pd.Series]:
    try:
        return {i: cells.number(i) for i in identifiers}
    except InputError:
        # Between tabs, 1.234 could be a thousand. But a spreadsheet that wrote it so would have rewritten the dates.
        texts = {i: cells.text(i).mask(cells.text(i) == ".") for i in identifiers}
        is_plain = all(text.dropna().str.fullmatch(r"-?[0-9]{1,20}(\.[0-9]+)?").all() for text in texts.values())
        if not (is_plain and cells.text(day).dropna().str.fullmatch(r"\d{4}-\d\d-\d\d").all()):
            raise
        return {i: text.astype(float) for i, text in texts.items()}


def _holds_remarks(header: str, texts: pd.Series) -> bool:
    words = texts.str.contains(r"[^\W\d]{2}") & ~texts.str.fullmatch(r"(?i)#?n/?a|nan|null|none")
    figures = texts.str.fullmatch(r"[^A-Za-z]*\d[^A-Za-z]*")
    return bool(_REMARKS.fullmatch(header) or words.sum() > figures.sum())


class _OlderFred(Layout):
    """Until December 2024 FRED headed its dates `DATE`, which any file might, so the columns alone do not tell."""

    def missing_from(self, cells: Cells) -> list[str]:
        is_dated = len(cells.headers) > 1 and cells.has("date")
        is_in_capitals = all(map(_FRED_IDENTIFIER.fullmatch, map(cells.spelling, cells.headers)))
        return [] if is_dated and (is_in_capitals or _is_named_by_fred(cells)) else list(self.required)


def _is_named_by_fred(cells: Cells) -> bool:
    """A download is named fredgraph or alfredgraph, or else by its identifier."""
    identifier = _FRED_IDENTIFIER.match(cells.path.name)
    return "fredgraph" in cells.path.name.lower() or bool(identifier and cells.has(identifier[0]))


def _older_fred(cells: Cells) -> pd.DataFrame:
    if not _is_named_by_fred(cells):
        raise InputError(
            f"{cells.path} is in no known layout: its columns are {', '.join(cells.headers[:12])}. If they are FRED's "
            "series, rename DATE to observation_date. If not, see docs/inputs.md for the layouts."
        )
    return _fred(cells)


def _cboe(cells: Cells) -> pd.DataFrame:
    if cells.has("ticker", "symbol"):
        symbols = cells.text("ticker", "symbol").map(slug, na_action="ignore")
        closes = {str(name): figures for name, figures in cells.number("close").groupby(symbols)}
        return series_rows(cells, cells.date("date"), closes, "date")
    # Every Cboe index has these columns: only the file's name tells VIX from VIX9D.
    name = file_slug(cells.path.name)
    index = re.search(r"[a-z]*vix[a-z0-9]*", re.sub("history|current|archive|daily|data|prices", "_", name))
    if not index:
        cells.note(f"only its closes were read, as the series {name}")
    if not index and cells.has("volume") and not holds_index_closes(cells):
        cells.note("if they are a stock's, name the file for its ticker, as in ACME.csv")
    return series_rows(cells, cells.date("date"), {index[0] if index else name: cells.number("close")}, "date")


class _OfAnIndex(Layout):
    def missing_from(self, cells: Cells) -> list[str]:
        return super().missing_from(cells) if holds_index_closes(cells) else list(self.required)


def _cboe_by_column(cells: Cells) -> pd.DataFrame:
    closes = {index: cells.number(column) for column, index in _CBOE_COLUMNS.items() if cells.has(column)}
    return series_rows(cells, cells.date("date"), closes, "date")


def _policy_uncertainty(cells: Cells) -> pd.DataFrame:
    parts = {part: cells.number(part) for part in ("year", "month", "day")}
    dates = pd.to_datetime(parts, errors="coerce")
    cells.refuse(dates.isna(), ("day",), "makes no date with its month and year. Correct the row")
    return series_rows(cells, dates, {"policy_uncertainty": cells.number("daily_policy_index")}, "day")


def _ads(cells: Cells) -> pd.DataFrame:
    day = next((name for name in ("date", "") if cells.has(name)), cells.headers[0])  # the publisher leaves it unheaded
    return series_rows(cells, cells.date(day), {"ads": cells.number("ads_index")}, day)


def _plain(cells: Cells) -> pd.DataFrame:
    if not cells.has("value"):
        values = {name: cells.number(name) for name in _COLUMN_NAMES if cells.has(name)}
    elif cells.has("name", "series"):
        names = cells.require(cells.text("name", "series"), "name", "series").map(slug)
        values = {str(name): figures for name, figures in cells.number("value").groupby(names)}
    else:
        values = {file_slug(cells.path.name): cells.number("value")}
    return series_rows(cells, cells.date("date"), values, "date")


LAYOUTS = [
    Layout("fred", RAW_SERIES, ("observation_date",), _fred),
    Layout("fred", RAW_SERIES, ("date", "|".join(FRED_NAMES)), _fred),
    _OlderFred("fred", RAW_SERIES, ("date",), _older_fred),
    Layout("cboe", RAW_SERIES, ("date", "open", "high", "low", "close"), _cboe),
    Layout("baker_bloom_davis", RAW_SERIES, ("day", "month", "year", "daily_policy_index"), _policy_uncertainty),
    Layout("philadelphia_fed", RAW_SERIES, ("ads_index",), _ads),
    Layout("plain", RAW_SERIES, ("date", "|".join(("value", *_COLUMN_NAMES))), _plain),
    Layout("cboe", RAW_SERIES, ("date", "|".join(_CBOE_COLUMNS)), _cboe_by_column),
    _OfAnIndex("cboe", RAW_SERIES, ("date", "close"), _cboe, last_resort=True),
]
