"""Kenneth French's data library: portfolios, factors, breakpoints and industry definitions."""

import re

import numpy as np
import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.french_sections import FrenchSection, first_header, french_sections
from cf_resources.readers.formats.sic_ranges import holds_industries, industries_in
from cf_resources.readers.layout import DocumentLayout
from cf_resources.readers.values.names import file_slug, slug
from cf_resources.tables.public import RAW_BREAKPOINTS, RAW_FRENCH, RAW_INDUSTRIES, RAW_MARKET

SOURCE = "french"

_OPENING = re.compile(r"\W*This file was created.{0,300}?(?:(\d{6})\s+)?(\w+)\s+database", re.DOTALL)
_WITHOUT_DIVIDENDS = re.compile(r"_w(?:ith)?out_div(?:idends)?")
# What tells a file whose opening lines were removed: its name, or one of its columns.
_FILE_NAMES = re.compile(r"f_f_|\d+_(industry_)?portfolios|portfolios_formed_on_|\w+_breakpoints$")
_TELLING_COLUMNS = re.compile(r"mkt-rf|wml|[sl]t_rev|small lo\w+|lo prior|lo [123]0|nodur", re.IGNORECASE)
# The first pattern that a section's title matches gives its measure, and whether it is always in percent.
_MEASURES = (
    (r"prior returns", "prior_return", False),
    (r"value.weight(ed)? returns", "value_weighted_return", True),
    (r"equal.weight(ed)? returns", "equal_weighted_return", True),
    (r"number of firms", "n_firms", False),
    (r"average (firm size|market cap)", "average_size", False),
    (r"be_fyt-1/me_june", "book_to_market_june", False),
    (r"sum of be ?/ ?sum of me", "aggregate_book_to_market", False),
    (r"average of be/me", "book_to_market", False),
    (r"average of op\b", "profitability", False),
    (r"average of investment", "investment", False),
)
_FACTORS = {"Mkt-RF", "SMB", "HML", "RMW", "CMA", "Mom", "WML", "ST_Rev", "LT_Rev"}
# In decimals, a factor's usual move is far below this, and a usual prior return below the next. In percent, above.
_LEAST_FACTOR_PERCENT, _LEAST_PRIOR_PERCENT = 0.06, 5
_SORTS = {"me": "size", "be_me": "book_to_market", "prior_2_12": "prior_return"}
_PERCENTILES = np.arange(5, 101, 5)


def _file_name(document: Document) -> str:
    return file_slug(document.name).removesuffix("_csv")


def _opening(document: Document) -> re.Match[str] | None:
    return _OPENING.match(document.head) if document.format == "text" else None


def _about(document: Document) -> dict[str, str | None]:
    opening = _opening(document)
    return {"dataset": _WITHOUT_DIVIDENDS.sub("", _file_name(document)), "vintage": opening[1] if opening else None}


def _is_breakpoints(document: Document) -> bool:
    return bool(_opening(document) and re.search(r"every 5th|BRKPTS", document.head[:400]))


def _holds_factors(document: Document, first: FrenchSection) -> bool:
    """Only a file of factors goes from its opening lines to a table with no title."""
    if not first.title and "portfolios" in _file_name(document):
        raise InputError(f"{document.path}, row {min(first.lines)}: the table has no title. Download it again.")
    return bool(_FACTORS & set(first.headers) or not first.title or re.search(r"(?i)\bfactors?\b", first.title))


def _measure(section: FrenchSection) -> tuple[str, bool]:
    for pattern, measure, in_percent in _MEASURES:
        if re.search(pattern, section.title, re.IGNORECASE):
            # Some files average a characteristic both ways.
            is_second = re.search(r"equal(ly)?.weight(ed)? average", section.title, re.IGNORECASE)
            return f"equal_weighted_{measure}" if is_second else measure, in_percent
    return slug(section.title)[:80], False


def _as_decimals(prior_returns: np.ndarray) -> np.ndarray:
    """Vintages differ in their unit, and do not name it. No stock loses more than all of its value."""
    known = prior_returns[~np.isnan(prior_returns)]
    in_percent = len(known) and (known.min() < -1 or np.median(np.abs(known)) > _LEAST_PRIOR_PERCENT)
    return prior_returns / 100 if in_percent else prior_returns


def _long(dates: pd.Series, values: np.ndarray, **across: object) -> pd.DataFrame:
    """A row for each figure, with the labels that `across` gives its column."""
    rows, positions = np.nonzero(~np.isnan(values))
    labels = {name: pd.Index(given).take(positions) for name, given in across.items()}
    cells = {"date": dates.to_numpy()[rows], "value": values[rows, positions], **labels}
    return pd.DataFrame(cells).set_axis(dates.index[rows])


def _returns(document: Document) -> dict[str, pd.DataFrame]:
    opening = _opening(document)
    is_american = opening is None or opening[2] == "CRSP"
    cells, markets, sections = [], [], french_sections(document)
    holds_factors = _holds_factors(document, sections[0])
    for section in sections:
        if not section.headers:
            raise InputError(f"{document.path}, row {min(section.lines)}: the table has no header. Download it again.")
        dates, values = section.parse(document)
        measure, in_percent = ("factor_return", True) if holds_factors else _measure(section)
        values = _as_decimals(values) if measure.endswith("prior_return") else values / 100 if in_percent else values
        rows = _long(dates, values, portfolio=section.headers, position=range(1, len(section.headers) + 1))
        frequency = "weekly" if section.frequency == "daily" and dates.diff().median().days == 7 else section.frequency
        cells.append(rows.assign(measure=measure, frequency=frequency))
        if is_american and {"Mkt-RF", "RF"} <= set(section.headers) and frequency in ("daily", "monthly"):
            excess, bill = (values[:, section.headers.index(name)] for name in ("Mkt-RF", "RF"))
            market = {"frequency": frequency, "date": dates, "market_return": excess + bill, "risk_free": bill}
            markets.append(pd.DataFrame(market).dropna())
    with_dividends = not _WITHOUT_DIVIDENDS.search(_file_name(document))
    tables = {RAW_FRENCH.name: pd.concat(cells).assign(with_dividends=with_dividends, **_about(document))}
    return tables | ({RAW_MARKET.name: pd.concat(markets)} if markets else {})


def _is_trimmed(document: Document) -> bool:
    headers = first_header(document) if document.format == "text" else None
    if headers is None or "value" in map(str.lower, headers):
        return False
    is_named = _FILE_NAMES.match(_file_name(document)) and (headers or document.head.lstrip()[0].isdigit())
    return bool(is_named or any(map(_TELLING_COLUMNS.fullmatch, headers)))


def _trimmed(document: Document) -> dict[str, pd.DataFrame]:
    """Without the opening lines, only the American factors can still be told, by French's name for the file."""
    sections = french_sections(document)
    if not (_file_name(document).startswith("f_f_") and all(_FACTORS & set(each.headers) for each in sections)):
        raise InputError(
            f"{document.path} looks like a file of Kenneth French's without its opening lines, which say what the "
            "figures are and which market they are of. Download it again, and give it untrimmed."
        )
    moves = sections[0].parse(document)[1][:, [name != "RF" for name in sections[0].headers]]
    if not np.nanmedian(np.abs(moves)) >= _LEAST_FACTOR_PERCENT:
        raise InputError(f"{document.path} is not in percent, as French's files are. Give his file untrimmed.")
    return _returns(document)


def _breakpoints(document: Document) -> dict[str, pd.DataFrame]:
    sort = _file_name(document).removesuffix("_breakpoints")
    variable = _SORTS.get(sort, sort)
    parts = []
    for section in french_sections(document):
        section.headers = []  # where there is a header, it names only the counts
        dates, values = section.parse(document)
        points = values[:, -len(_PERCENTILES) :]
        # With a column lost, a count of firms would stand as the first percentile.
        if values.shape[1] - len(_PERCENTILES) not in (1, 2) or (points[:, 0] > points[:, 1]).mean() > 0.5:
            raise InputError(
                f"{document.path} should have a count of firms and 20 percentiles a row. Download it again."
            )
        if section.frequency == "annual":
            dates = dates - pd.offsets.MonthEnd(6)
        counts = values[:, -len(_PERCENTILES) - 1]
        rows = _long(dates, _as_decimals(points) if variable.startswith("prior") else points, percentile=_PERCENTILES)
        parts.append(rows.assign(n_firms=pd.Series(counts, dates.index).reindex(rows.index).to_numpy()))
    return {RAW_BREAKPOINTS.name: pd.concat(parts).assign(variable=variable, **_about(document))}


def _industries(document: Document) -> dict[str, pd.DataFrame]:
    found = industries_in(document)
    rows = {row: (each.number, each.label, *codes) for each in found for row, codes in each.ranges.items()}
    names = ["industry_number", "label", "first_sic", "last_sic"]
    return {RAW_INDUSTRIES.name: pd.DataFrame.from_dict(rows, orient="index", columns=names)}


LAYOUTS = [
    DocumentLayout(SOURCE, (RAW_BREAKPOINTS,), _is_breakpoints, _breakpoints),
    DocumentLayout(SOURCE, (RAW_FRENCH, RAW_MARKET), lambda document: bool(_opening(document)), _returns),
    DocumentLayout(SOURCE, (RAW_INDUSTRIES,), holds_industries, _industries),
    DocumentLayout(SOURCE, (RAW_FRENCH, RAW_MARKET), _is_trimmed, _trimmed, yields_to_tables=True),
]
