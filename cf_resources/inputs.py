"""From data paths to raw tables: find the files, read each once, correct it, and hide what follows `as_of`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cf_resources.calendar import standing_day
from cf_resources.corrections import RECORDS, apply_corrections
from cf_resources.dating import EX_DATE, dating_of
from cf_resources.edgar.linking import link_filers
from cf_resources.errors import InputError
from cf_resources.readers import Reading, raw_table_specs
from cf_resources.readers.layouts.corrections import CORRECTION_LINES
from cf_resources.readers.parsed_files import ParsedFiles
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from cf_resources.tables.corrections import CORRECTIONS, CORRECTIONS_FILE, CORRECTIONS_WORKBOOK
from cf_resources.tables.raw import ANNOUNCEMENTS, LATER_VALUES, PRICES, SECURITIES, SHARES, SPLITS
from cf_resources.tables.schema import TableSpec, columns

SOURCE_FILES = TableSpec(
    "source_files",
    "The files that were read, a row for each table that a file feeds.",
    columns("""
        file VARCHAR Path of the file; relative to the home if it lies inside
        table_name VARCHAR The raw table that it feeds
        source VARCHAR Its vendor layout
        sha256 VARCHAR Checksum of its bytes
        rows BIGINT Rows taken from it
        first_date DATE Earliest event among them
        last_date DATE Latest event among them, up to the day after the run
        notes VARCHAR Anything in the file that was not read as data
    """),
    key=("file", "table_name"),
)

# In a folder, files with these endings are notes and scripts, not data.
_NOT_DATA = {".md", ".rst", ".pdf", ".doc", ".docx", ".py", ".r", ".sas", ".do", ".log", ".toml", ".sha256"}
_PARTIAL = {".tmp", ".part", ".partial", ".crdownload"}
# A year, less some of the slack that matching allows around an anniversary.
_SHORTEST_HISTORY_DAYS = 350

# Reference data, which `as_of` does not hide: an amount declared today can be stated on the basis of a split that is
# still to come.
_ALWAYS_VISIBLE = (SECURITIES.name, SPLITS.name, CORRECTION_LINES.name)
# A security's first count is the last resort for all that precedes it.
_FIRST_COUNTS_AFTER = """
    SELECT position FROM numbered
    SEMI JOIN (
        SELECT source, security_id, ticker, min(date) AS date FROM numbered WHERE shares > 0
        GROUP BY ALL HAVING min(date) > DATE '{as_of}'
    ) AS first ON (numbered.source, numbered.security_id, numbered.ticker, numbered.date)
        IS NOT DISTINCT FROM (first.source, first.security_id, first.ticker, first.date)"""
_LATER = """
    SELECT 'share_count' AS record, source, file, row, security_id, ticker, date, shares AS value
    FROM raw_shares WHERE date > '{as_of}' AND shares > 0 AND NOT is_snapshot
    UNION ALL
    SELECT 'announcement', source, file, row, security_id, ticker, coalesce(ex_date, declaration_date), amount
    FROM raw_announcements
    WHERE coalesce(declaration_date, ex_date) > '{as_of}' AND amount > 0 AND kind IN ('regular', 'unflagged')
    ORDER BY ALL"""
# A history of prices and dividends in one file shows that no dividend came up to its last price.
_EX_DATED_SPANS = """
    SELECT file, 'raw_announcements' AS table_name, count(*) FILTER (is_dividend) AS n,
        min(day) FILTER (is_dividend) AS first_date, max(day) FILTER (day <= DATE '{last_day}') AS last_date
    FROM (
        SELECT file, coalesce(declaration_date, ex_date) AS day, true AS is_dividend FROM raw_announcements
        UNION ALL SELECT file, date, false FROM raw_prices
    ) GROUP BY file"""


def find_files(paths: Iterable[Path]) -> list[Path]:
    """The files named, and the data files anywhere under the folders named."""
    found: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path} does not exist. Check --data, or `data` in cashflow.toml.")
        inside = [file for file in _files_under(path, set()) if _is_data(file, path)] if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path} holds no data files. Put them there, or give another folder.")
        for file in inside:  # a link keeps its own name, which may be all that tells what the file is
            found.setdefault(file.resolve(), file.parent.resolve() / file.name)
    return sorted(found.values())


def correction_files(home: Home) -> list[Path]:
    paths = (home.root / name for name in (CORRECTIONS_FILE, CORRECTIONS_WORKBOOK))
    return [path for path in paths if path.exists() or path.is_symlink()]


def _files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Unlike `rglob`, this enters linked folders, and fails on one that it may not list."""
    seen.add(folder.resolve())
    for entry in sorted(folder.iterdir()):
        if not entry.is_dir():
            yield entry
        elif not entry.name.startswith(".") and entry.resolve() not in seen:
            yield from _files_under(entry, seen)


def _is_data(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in file.relative_to(folder).parts)
    is_note = file.stem.lower() in ("readme", "license") or file.suffix.lower() in _NOT_DATA | _PARTIAL
    return not hidden and not is_note and (file.is_file() or file.is_symlink())  # a broken link is an error later


def read_inputs(
    home: Home,
    files: Sequence[Path],
    settings: ReadingSettings,
    as_of: date | None = None,
    log: Callable[[str], None] = lambda _: None,
) -> dict[str, pa.Table]:
    """Every raw table after the home's corrections, `corrections` and `source_files`. Readings are cached."""
    tables, inventory = _read_files(home, files, settings, log)
    tables = apply_corrections(tables)
    hits = tables.pop(CORRECTIONS.name)
    later = LATER_VALUES.conform(select(_LATER.format(as_of=as_of or date.max), tables))
    for name in tables if as_of else ():  # in place, since CRSP's fill a gigabyte
        tables[name] = _visible(name, tables[name], as_of or date.max)
    tables = link_filers(tables)
    corrections, inventoried = _visible_corrections(hits, tables, as_of), _with_coverage(inventory, tables, as_of)
    return tables | {SOURCE_FILES.name: inventoried, CORRECTIONS.name: corrections, LATER_VALUES.name: later}


def _read_files(
    home: Home, files: Sequence[Path], settings: ReadingSettings, log: Callable[[str], None]
) -> tuple[dict[str, pa.Table], pd.DataFrame]:
    """The raw tables as the files give them, and a row for each table that a file feeds."""
    cache = ParsedFiles(home.cache / "parsed", settings)
    pieces = {name: [spec.arrow_schema.empty_table()] for name, spec in raw_table_specs().items()}
    listed = []
    readings = {file: cache.read(file, log) for file in files}
    readings |= _read_corrections(home, [file for file in correction_files(home) if file not in readings], settings)
    for file, (sha256, reading) in readings.items():
        label = home.label(file)
        for name, table in reading.tables.items():
            position = table.column_names.index("file")
            pieces[name].append(table.set_column(position, "file", pa.repeat(label, len(table))))
            notes = "; ".join(reading.notes) or None
            listed.append((label, name, reading.source, sha256, notes))
    cache.prune()
    inventory = pd.DataFrame(listed, columns=["file", "table_name", "source", "sha256", "notes"])
    return {name: pa.concat_tables(parts) for name, parts in pieces.items()}, inventory


def _read_corrections(home: Home, files: list[Path], settings: ReadingSettings) -> dict[Path, tuple[str, Reading]]:
    """Mappings are for vendors' files. Here one that renames `date` or `value` would change what the lines say."""
    unmapped = ReadingSettings(date_order=settings.date_order, decimal=settings.decimal)
    cache = ParsedFiles(home.cache / "corrections", unmapped)
    readings = {file: cache.read(file, lambda _: None) for file in files}
    cache.prune()
    for file, (_, reading) in readings.items():
        if CORRECTION_LINES.name not in reading.tables:
            raise InputError(
                f"{file} needs the columns action, record, date, and ticker or security_id (see docs/review.md). "
                "If it is a vendor's file, move it to a data folder."
            )
    return readings


def require_index_inputs(tables: dict[str, pa.Table], as_of: date | None) -> None:
    """Raise unless the dividends span the year over which growth is measured."""
    files = select(f"SELECT file FROM source_files WHERE table_name = '{ANNOUNCEMENTS.name}' ORDER BY 1", tables)[
        "file"
    ].to_pylist()
    if not files:
        raise InputError("No file holds dividend announcements. Add one to --data (see docs/inputs.md).")
    named = ", ".join(files[:3]) + (f" and {len(files) - 3} more" if len(files) > 3 else "")
    rows = tables[ANNOUNCEMENTS.name]
    first, last = pc.min_max(pc.coalesce(rows["declaration_date"], rows["ex_date"])).as_py().values()
    if not first or (last - first).days < _SHORTEST_HISTORY_DAYS:
        span = f"run only from {first} to {last}" if first else "are all empty"
        where = (
            "columns declaration_date and ex_date" if rows["declaration_date"].null_count else "column declaration_date"
        )
        raise InputError(
            f"{named}: the dates in {where}{f' up to {as_of}' if as_of else ''} {span}. Growth is "
            "measured against a year earlier, so over a year of history is needed. Add earlier announcements"
            + (", or give a later --as-of." if as_of else ".")
        )


def _visible(name: str, table: pa.Table, as_of: date) -> pa.Table:
    if name == ANNOUNCEMENTS.name:
        day = pc.coalesce(table["declaration_date"], table["ex_date"], table["pay_date"], as_of)
    elif "date" in table.column_names and name not in _ALWAYS_VISIBLE:
        day = table["date"]
    else:
        return table
    shown = pc.less_equal(day, as_of).fill_null(False).to_numpy().copy()
    if name == SHARES.name:
        numbered = table.append_column("position", pa.array(np.arange(len(table))))
        shown[select(_FIRST_COUNTS_AFTER.format(as_of=as_of), {"numbered": numbered})["position"].to_numpy()] = True
    return table if shown.all() else table.filter(shown)


def _visible_corrections(hits: pa.Table, tables: dict[str, pa.Table], as_of: date | None) -> pa.Table:
    """A row that was amended out of the future stays listed, though the date that it reported is still to come."""
    if as_of is None or not len(hits):
        return hits
    left = " UNION ALL ".join(
        f"SELECT '{record}', file, row FROM {spec.name}" for record, (spec, *_) in RECORDS.items()
    )
    rule = f"(record, file, row) IN ({left}) OR action = 'drop' AND coalesce(date <= DATE '{as_of}', true)"
    return CORRECTIONS.conform(select(f"FROM hits WHERE {rule} ORDER BY record, file, row", tables | {"hits": hits}))


def _with_coverage(inventory: pd.DataFrame, tables: dict[str, pa.Table], as_of: date | None) -> pa.Table:
    spans, dating = [], dating_of(tables[ANNOUNCEMENTS.name], standing_day(as_of), tables[PRICES.name])
    for name, table in tables.items():
        if name == ANNOUNCEMENTS.name and dating.dated_by == EX_DATE:
            spans.append(_EX_DATED_SPANS.format(last_day=dating.last_day or date.min))
            continue
        day = next((c for c in ("declaration_date", "date", "start_date") if c in table.column_names), "NULL::DATE")
        spans.append(
            f"SELECT file, '{name}' AS table_name, count(*) AS n, min({day}) AS first_date, "
            # A mistyped year must not make a source look fresh.
            f"max({day}) FILTER ({day} <= current_date + 1) AS last_date FROM {name} GROUP BY file"
        )
    return select(
        f"""SELECT * EXCLUDE (n), coalesce(n, 0) AS rows
        FROM inventory LEFT JOIN ({" UNION ALL ".join(spans)}) USING (file, table_name) ORDER BY file, table_name""",
        tables | {"inventory": pa.Table.from_pandas(inventory.astype("str"), preserve_index=False)},
    )
