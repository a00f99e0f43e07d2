"""The one reading layer: any supported file in, vendor-neutral rows out."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pandas as pd
import pyarrow as pa

from cf_resources.bundled import modules_of
from cf_resources.errors import InputError
from cf_resources.readers.formats.document import Document
from cf_resources.readers.formats.grid import DELIMITERS, HEADER_SEARCH_ROWS, load_grid, normalize
from cf_resources.readers.layout import DocumentLayout, Layout, NotedTables
from cf_resources.readers.layouts.corrections import CORRECTION_LINES
from cf_resources.readers.layouts.shared.json_records import has_key
from cf_resources.readers.lists import list_source
from cf_resources.readers.lists.typed import SOURCE as TYPED
from cf_resources.readers.mappings import Mapped, mapping_for
from cf_resources.readers.recognition import recognize
from cf_resources.readers.values.names import ticker_in_name
from cf_resources.readers.values.rare_faults import read_sound_rows
from cf_resources.settings import ReadingSettings
from cf_resources.tables.corrections import CORRECTIONS
from cf_resources.tables.raw import ANNOUNCEMENTS, DIVIDEND_TABLES, LATER_VALUES, PRICES, SPLITS
from cf_resources.tables.schema import TableSpec
from cf_resources.tables.suspensions import REVIEWS


class ListAmongData(InputError):
    """A file that is no data, and that `lists.read_list` is for."""


@dataclass(frozen=True)
class Reading:
    source: str
    tables: dict[str, pa.Table]
    notes: tuple[str, ...] = ()


@cache
def known_layouts() -> list[Layout | DocumentLayout]:
    found = modules_of("cf_resources.readers.layouts")
    return [layout for module in found for layout in getattr(module, "LAYOUTS", ())]


def raw_table_specs() -> dict[str, TableSpec]:
    """Every table that some layout fills, and the two that `read_inputs` derives from those."""
    listed = ((each.table,) if isinstance(each, Layout) else each.tables for each in known_layouts())
    return {spec.name: spec for specs in (*listed, (CORRECTIONS, LATER_VALUES)) for spec in specs}


def reasons_if_absent() -> dict[str, str]:
    """Tables that are skipped, with all that needs them, when no file feeds them: a layout module's `IF_ABSENT`."""
    found = modules_of("cf_resources.readers.layouts")
    return {name: reason for module in found for name, reason in getattr(module, "IF_ABSENT", {}).items()}


def read_file(path: Path, settings: ReadingSettings | None = None) -> Reading:
    """Recognize a file by its content and map it to raw tables. Raises InputError if that fails."""
    mapping = mapping_for(path, settings or ReadingSettings())
    document = Document.open(path)
    try:
        reading = _read_data(document, mapping)
    except InputError as error:
        if (source := list_source(document)) is None:
            raise
        doubt = f"{error} If it is a list of holdings or groups" if source == TYPED else None
        raise _list_among_data(path, source, doubt) from None
    if _may_be_holdings(reading) and (source := list_source(document)):
        raise _list_among_data(path, source)
    return reading


def _may_be_holdings(reading: Reading) -> bool:
    """One day's prices beside quantities or weights are a portfolio's, and would pass for the market's."""
    prices = reading.tables.get(PRICES.name)
    is_one_day = prices is not None and reading.source == "plain" and len(prices["date"].unique()) == 1
    return is_one_day and any(re.search(r"(?i)not read:.*\b(quantity|qty|weight)\b", note) for note in reading.notes)


def _list_among_data(path: Path, source: str, finding: str | None = None) -> ListAmongData:
    finding = finding or f"{path} is a list in the {source} layout, and no market data. To use it"
    return ListAmongData(f"{finding}, move it out of the data and keep it with `cashflow basket add FILE --name NAME`.")


def _read_data(document: Document, mapping: Mapped) -> Reading:
    path = document.path
    tabular = [layout for layout in known_layouts() if isinstance(layout, Layout)]
    for special in known_layouts():
        if not (isinstance(special, DocumentLayout) and special.recognizes(document)):
            continue
        if not (special.yields_to_tables and _has_header(document, tabular, mapping)):
            found = special.read(document)
            notes = found.notes if isinstance(found, NotedTables) else []
            unused = [f"the mapping for {each} does not apply to this layout" for each in mapping.patterns]
            return _reading(path, special.source, dict(found), notes + unused)

    grid = load_grid(document, [*(name for each in tabular for name in each.column_names), *mapping.aliases], {})
    if grid.cells.shape == (0, 0) and document.format == "json":
        return _empty_reply(document, mapping)
    chosen, cells = recognize(document, grid, mapping, tabular)
    is_non_payer = chosen[0].table is ANNOUNCEMENTS and _is_one_firms(document, mapping)
    if not len(cells.rows) and chosen[0].table not in (SPLITS, REVIEWS, CORRECTION_LINES) and not is_non_payer:
        raise InputError(f"{path} has a header and no rows. Export it again, or remove it.")
    frames = {
        each.table.name: read_sound_rows(cells, each.read) if each.table in DIVIDEND_TABLES else each.read(cells)
        for each in chosen
    }
    return _reading(path, chosen[0].source, frames, cells.notes)


def _has_header(document: Document, tabular: list[Layout], mapping: Mapped) -> bool:
    """Whether an opening line names three or more columns of one layout."""
    aliases = mapping.aliases
    known = [set(map(normalize, layout.column_names)) for layout in tabular]
    for line in document.head.splitlines()[:HEADER_SEARCH_ROWS]:
        cells = {aliases.get(name, name) for name in map(normalize, re.split(f"[{DELIMITERS}]", line))}
        if len(cells) >= 3 and any(len(cells & names) >= 3 for names in known):
            return True
    return False


def _is_one_firms(document: Document, mapping: Mapped) -> bool:
    return bool(mapping.ticker or ticker_in_name(document.name))


def _empty_reply(document: Document, mapping: Mapped) -> Reading:
    """A feed answers `[]` for a firm with no splits or dividends; only the name can tell which."""
    for word, spec in (("split", SPLITS), ("dividend", ANNOUNCEMENTS)):
        if word in document.name.lower():
            return Reading("polygon", {spec.name: spec.arrow_schema.empty_table()})
    is_firms_reply = ".json" in document.name.lower() and _is_one_firms(document, mapping)
    if is_firms_reply or has_key(document, "historical", "corporate_actions", "bars"):
        return Reading("plain", {ANNOUNCEMENTS.name: ANNOUNCEMENTS.arrow_schema.empty_table()}, ("it has no records",))
    raise InputError(f"{document.path} is empty: it holds no records. Export it again, or remove it.")


def _reading(path: Path, source: str, frames: dict[str, pd.DataFrame], notes: list[str] | None = None) -> Reading:
    tables = {}
    for name, frame in frames.items():
        spec = raw_table_specs()[name]
        absent = dict.fromkeys(set(spec.column_names) - set(frame.columns))
        tables[name] = spec.conform(frame.assign(**absent).assign(source=source, file=str(path), row=frame.index))
    return Reading(source, tables, tuple(notes or ()))
