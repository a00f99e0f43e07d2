"""Which layouts a table is in, or why it is in none."""

import re
from dataclasses import dataclass, replace
from functools import cache

import pandas as pd

from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import Grid, normalize
from cf_resources.readers.layout import IDENTITY, Layout
from cf_resources.readers.mappings import Mapped
from cf_resources.readers.values.cells import Cells, listed
from cf_resources.readers.values.indexes import holds_index_closes
from cf_resources.readers.values.names import names_us_listing, ticker_in_name
from cf_resources.tables.public import RAW_SERIES
from cf_resources.tables.raw import DIVIDEND_TABLES

_PLAIN = "plain"
# Files of every kind have these, so they are no sign of any one layout.
_COMMON = {
    *("security_id", "ticker", "symbol", "permno", "lpermno", "gvkey", "tic", "code", "type", "exchange", "ex"),
    *("date", "datadate", "day", "month", "year", "period", "value", "rate", "cash", "open", "high", "low", "close"),
    *("datetime", "timestamp", "volume", "category", "action", "record", "measure", "score", "basis", "cik", "firm_id"),
}
# Nor are these a sign of any one vendor.
_OF_ANY_DIVIDEND = {
    *("declaration_date", "declared_date", "ex_date", "record_date", "pay_date", "payment_date", "payable_date"),
    *("amount", "dividend"),
}
# Anyone might head a column so. They point to a vendor only where its layout is all but whole.
_DESCRIPTIVE = {"cash_amount", "ex_dividend_date", "announcement_date", "dividend_amount", "dividend_type"}
# A broker's or a shop's file has these too, so they are a sign only among few other columns.
_EVERYDAY = {"amount", "price", "shares", "split", "special", "decision", "numerator", "denominator"}
_NOT_OF_A_SERIES = {*_OF_ANY_DIVIDEND, "ex_dividend_date", "unadjusted_value", "adj_dividend"} - {"amount", "dividend"}
_NAMES_A_FIRM = re.compile(
    r".*(ticker|symbol|company|issuer).*|cusip\d?|isin|sedol|figi|ric|cik|permno|gvkey|conm"
    r"|tic|sym|code|name|firm|stock|security|instrument|asset"
)
_IN_A_REFUSAL = {"error", "errors", "message", "detail", "code", "status", "requestid"}
_MAP = "under [[reading.files]] in cashflow.toml (see docs/mappings.md)"


@dataclass(frozen=True)
class _Match:
    layout: Layout
    kept: frozenset[str]  # columns that the layout needs under their own names, which `[reading.columns]` changes
    lacking: list[str]
    missing: list[str]  # those of `lacking` that nothing makes up for
    is_telling: bool  # whether any column that was found is a sign of this layout

    @property
    def found(self) -> int:
        return len(self.layout.required) - len(self.lacking)

    @property
    def is_near(self) -> bool:
        return bool(self.missing) and self.is_telling and self.found >= max(2, len(self.missing))


def recognize(document: Document, grid: Grid, mapping: Mapped, known: list[Layout]) -> tuple[list[Layout], Cells]:
    """The layouts that fit, one a table, and the cells for them: a CRSP stock file holds prices and counts alike."""
    view = cache(lambda kept: mapping.cells(document.path, grid, kept))
    renamed = mapping.renamed_for_all(grid)
    mapped = view(frozenset())
    may_name = bool(ticker_in_name(document.name)) and not _firm_columns(grid, mapping)
    labels = _bloomberg_tickers(grid) if not mapped.has(*IDENTITY.split("|")) else None

    def is_excused(layout: Layout, names: str) -> bool:
        if names == IDENTITY and (may_name or labels is not None):
            return True
        is_optional = document.format == "json" and names in layout.absent_from_json
        return is_optional or (bool(mapping.ticker) and _ticker_column(names) is not None)

    def match(layout: Layout) -> _Match:
        hidden = {normalize(name) for names in layout.missing_from(mapped) for name in names.split("|")}
        needed = set(map(normalize, layout.column_names)) if layout.mixes_events else hidden
        kept = frozenset(own for own in needed & set(renamed) if renamed[own] not in ("ticker", "symbol"))
        lacking = layout.missing_from(view(kept))
        missing = [each for each in lacking if not is_excused(layout, each)]
        return _Match(layout, kept, lacking, missing, bool(missing) and _is_telling(layout, view(kept), lacking))

    own_names = view(frozenset({"date", "value"} & {*renamed}))
    is_index = holds_index_closes(own_names)
    sign = None if is_index else _sign_of_dividends(document, own_names) or _sign_of_a_stock(document, mapping, mapped)
    ruled_out = DIVIDEND_TABLES if is_index else (RAW_SERIES,) if sign else ()
    matches = [match(layout) for layout in known if layout.table not in ruled_out]
    chosen = _choose(matches, renamed)
    if not chosen:
        raise _refusal(document, grid, mapping, matches, sign)

    kept = frozenset().union(*(each.kept for each in chosen))
    if wanted := next(filter(None, (_ticker_column(names) for each in chosen for names in each.lacking)), None):
        grid = _with_ticker(grid, wanted, labels, mapping.ticker or ticker_in_name(document.name))
    cells = mapping.cells(document.path, grid, kept)
    if kept:
        cells.note(f"[reading.columns] was not applied to {', '.join(map(cells.spelling, sorted(kept)))}")
    return [each.layout for each in chosen], cells


def _is_telling(layout: Layout, cells: Cells, lacking: list[str]) -> bool:
    is_all_but_whole = len({*lacking} - {IDENTITY}) <= 1 and len(layout.required) - len(lacking) >= 3
    of_any_vendor = _OF_ANY_DIVIDEND if is_all_but_whole else _OF_ANY_DIVIDEND | _DESCRIPTIVE
    vague = _COMMON if layout.source == _PLAIN else _COMMON | of_any_vendor
    familiar = set(map(normalize, (*layout.column_names, *_COMMON, *_OF_ANY_DIVIDEND, *_DESCRIPTIVE)))
    is_among_strangers = 3 * len(familiar.intersection(cells.headers)) < 2 * len(cells.headers)
    signs = set(layout.column_names) - vague - (_EVERYDAY if is_among_strangers else set())
    return cells.has(*signs) or bool(layout.is_shown_by and layout.is_shown_by(cells))


def _likeliest(matches: list[_Match]) -> _Match | None:
    """The layout that the file is plainly meant to be in, if there is one."""

    def distance(match: _Match) -> tuple[int, int, bool, bool]:
        return -match.found, len(match.missing), bool(match.kept), match.layout.source != _PLAIN

    # Any file can lack its ticker. Beyond that, it must have three columns for each two that it lacks.
    near = [each for each in matches if each.is_near and 2 * each.found >= 3 * len({*each.missing} - {IDENTITY})]
    best = min(near, key=distance, default=None)
    rivals = {each.layout.source for each in near if best and distance(each) == distance(best)}
    return best if len(rivals) == 1 else None


def _choose(matches: list[_Match], renamed: dict[str, str]) -> list[_Match]:
    fitting = sorted(
        (each for each in matches if not each.missing),
        key=lambda each: (each.layout.last_resort, -each.found, len(each.lacking)),
    )
    known = {normalize(name) for each in matches for name in each.layout.column_names}
    for best in _candidates(fitting):
        # A column that is renamed to no known name is meant to stay unread.
        spare = known - set(map(normalize, best.layout.column_names)) if best.layout.source != _PLAIN else set()
        siblings = [
            each
            for each in fitting
            if each.layout.source == best.layout.source
            and _is_named(each) <= _is_named(best)
            and (best.kept or {renamed[own] for own in each.kept} <= spare)
        ]
        covered = {(each.layout.source, each.layout.table.name) for each in siblings}
        # A file that is nearer to a fuller layout has lost a column; reading it as the lesser would lose data.
        fuller = (e for e in matches if e.is_near and e.found > siblings[0].found and (best.kept or not e.kept))
        if all((each.layout.source, each.layout.table.name) in covered for each in fuller):
            tables = [each.layout.table for each in siblings]
            return [each for place, each in enumerate(siblings) if each.layout.table not in tables[:place]]
    return []


def _candidates(fitting: list[_Match]) -> list[_Match]:
    """The best fit under `[reading.columns]`, unless that would misread the file; then the best of all."""
    direct = next((each for each in fitting if not each.kept), None)
    if not direct:
        return fitting[:1]
    mixed = [e for e in fitting if e.layout.mixes_events and direct.layout.source in (_PLAIN, e.layout.source)]
    own_tables = [each.layout.table for each in fitting if each.layout.source == fitting[0].layout.source]
    is_another_kind = fitting[0].found > direct.found and direct.layout.table not in own_tables
    return [*mixed[:1], *([] if is_another_kind else [direct]), fitting[0]]


def _is_named(match: _Match) -> bool:
    """Whether its ticker comes from the file's name."""
    return any(map(_ticker_column, match.lacking))


def _refusal(document: Document, grid: Grid, mapping: Mapped, matches: list[_Match], sign: str | None) -> InputError:
    path = document.path
    renamed = mapping.renamed_for_all(grid) | mapping.columns
    names = [(own, renamed.get(own, own)) for own in map(str, grid.cells)]
    if document.format == "json" and len(grid.cells) == 1 and set(grid.cells) <= _IN_A_REFUSAL:
        # Its words are not shown, since they can hold the key.
        return InputError(f"{path} is a feed's note of an error, not data. Download it again, or remove it.")
    shown = [grid.spellings[own].strip()[:40] + (f" (mapped to {new})" if new != own else "") for own, new in names]
    has = f"columns are {listed(shown, 16)}"
    if likeliest := _likeliest(matches):
        layout, missing = likeliest.layout, likeliest.missing
        lacking = ", ".join(names.replace("|", " or ") for names in missing)
        remedy = f"Export it with that column, or, if it has another name, map it {_MAP}."
        if missing == [IDENTITY] and not _firm_columns(grid, mapping):
            remedy += " If the file is one firm's, name it for the ticker, as in ACME.csv."
        return InputError(
            f"{path} looks like {layout.table.name.removeprefix('raw_')} in the {layout.source} layout, but has no "
            f"column {lacking}. Its {has}. {remedy}"
        )
    if sign:
        return InputError(
            f"{path} is in no known layout: its {has}. It is no series, since {sign}. Dividends need a ticker, "
            f"an amount, and a declaration_date or an ex_date: export those, or map your own names for them {_MAP}."
        )
    return InputError(
        f"{path} is in no known layout: its {has}. Remove it, or, if it holds what a layout in docs/inputs.md "
        f"does, map its columns {_MAP}."
    )


def _sign_of_dividends(document: Document, cells: Cells) -> str | None:
    """Why the file cannot be a series, if so."""
    names = [*sorted(_NOT_OF_A_SERIES), *(("dividend", "dividends") if ticker_in_name(document.name) else ())]
    for name in filter(cells.has, names):
        # Price downloads have a column of dividends even for an index, with nothing but zeros.
        if name in _NOT_OF_A_SERIES or cells.text(name).str.contains("[1-9]").any():
            return f"it has the column {cells.spelling(name)}"
    return "it is named for a listed security" if names_us_listing(document.name) else None


def _sign_of_a_stock(document: Document, mapping: Mapped, cells: Cells) -> str | None:
    """Why a file of closes that is no known index is not some other series either, if so."""
    if not cells.has("close") or cells.has("value"):
        return None
    if cells.has(*IDENTITY.split("|")) or (cells.has("code") and cells.has("ex", "exchange", "exchange_short_name")):
        return "it has a column of securities"
    # Cboe's many indexes have an open, a high and a low, and no volume.
    is_cboes = cells.has("open") and not cells.has("volume")
    return "it is named for a ticker" if mapping.ticker or (ticker_in_name(document.name) and not is_cboes) else None


def _firm_columns(grid: Grid, mapping: Mapped) -> list[str]:
    """Columns that seem to tell several firms apart, so that the file's name cannot stand for them all."""
    named = (own for own in grid.cells if _NAMES_A_FIRM.fullmatch(mapping.aliases.get(own, own)))
    unheaded = (own for own in ("", "unnamed0") if own in grid.cells and grid.cells[own].str.match("[A-Za-z]").any())
    return [own for own in (*named, *unheaded) if grid.cells[own][grid.cells[own] != ""].nunique() > 1]


def _bloomberg_tickers(grid: Grid) -> str | None:
    """Bloomberg's clients head the column of tickers in many ways, or not at all."""
    first = grid.cells.head(1)
    return next((own for own in first if first[own].str.fullmatch(r"(?i)\S+ \w\w equity").any()), None)


def _ticker_column(names: str) -> str | None:
    return next((name for name in names.split("|") if name in ("ticker", "symbol")), None)


def _with_ticker(grid: Grid, column: str, labels: str | None, named: str | None) -> Grid:
    if labels is not None:
        return replace(grid, cells=grid.cells.rename(columns={labels: column}))
    cells = grid.cells.assign(**{column: pd.Series(named, index=grid.cells.index, dtype="str")})
    return replace(grid, cells=cells, notes=[*grid.notes, "the ticker is taken from the file's name"])
