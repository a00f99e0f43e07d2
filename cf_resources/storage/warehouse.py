"""Publishing: build a self-contained DuckDB file from the store, then swap it in."""

import json
import shutil
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

import duckdb
import pandas as pd

from cf_resources.bundled import digest, package_version
from cf_resources.errors import CheckFailed, HomeError
from cf_resources.storage.catalog import CATALOG, Filing, catalog_rows
from cf_resources.storage.database import Connection, identifier, in_memory, literal
from cf_resources.storage.files import SCRATCH_PATTERN, remove, replacing
from cf_resources.storage.home import Home
from cf_resources.storage.published_record import require_records_kept
from cf_resources.storage.sql import Relation, attach_relations
from cf_resources.storage.store import FORMAT_VERSION, Entry, Store
from cf_resources.storage.who_moved import write_macro
from cf_resources.storage.withholding import WITHHELD, Withheld, blanked
from cf_resources.tables.schema import TableSpec, columns

ABOUT = TableSpec(
    "about",
    "One row on this publication.",
    columns("""
        simulated BOOLEAN True when every number comes from the simulated demo market
        published_at TIMESTAMP When the warehouse was built, in UTC
        run_id VARCHAR The Dagster run that published it
        package_version VARCHAR The version of cashflow that published it
        format_version INTEGER The format of the home
    """),
    key=("published_at",),
)
LINEAGE = TableSpec(
    "lineage",
    "How each table was built. Follow `inputs` back to `source_files` for the checksums of the data.",
    columns("""
        asset VARCHAR The Dagster asset
        table_name VARCHAR The warehouse table that holds its rows; null if it is not published
        rows BIGINT Number of rows
        version VARCHAR Checksum of the rows
        skipped VARCHAR Why the table is empty, when its inputs do not allow it
        stale BOOLEAN True when something upstream was rebuilt after it
        append_only BOOLEAN True for a record that runs only add to, and only `restate` changes
        run_id VARCHAR The Dagster run that built it
        built_at TIMESTAMP When it was built, in UTC
        package_version VARCHAR The version of cashflow that built it
        code_version VARCHAR Checksum of the code that built it
        settings VARCHAR The settings it was built with, seed included, as JSON
        inputs VARCHAR The version of each table it read, as JSON
    """),
    key=("asset",),
)
CHECKS = TableSpec(
    "checks",
    "The outcome of every data check on the published tables.",
    columns("""
        asset VARCHAR The table that was checked
        name VARCHAR The check
        description VARCHAR What the check expects
        passed BOOLEAN Whether the table met it
        blocking BOOLEAN Whether a failure stops the run; otherwise it is a warning
        detail VARCHAR What was found, on failure
        offending_rows VARCHAR The first rows at fault, as CSV
        engine VARCHAR What judged it: great_expectations or arrow; null if an earlier release did
    """),
    key=("asset", "name"),
)
PENDING = TableSpec(
    "pending",
    "What the run had yet to build when it published its first results. Until then, a table is absent or an earlier "
    "run's. Empty once the run has published the rest.",
    columns("""
        asset VARCHAR The Dagster asset
        table_name VARCHAR The warehouse table that will hold its rows
        subject VARCHAR What it is about
    """),
    key=("asset",),
)
OWN_TABLES = (ABOUT, CATALOG, CHECKS, LINEAGE, PENDING, WITHHELD)
_TABLES_AT_ONCE = 2  # DuckDB gives a table of under 122,880 rows only one thread


@dataclass(frozen=True)
class Pending:
    spec: TableSpec
    subject: str


def publish(
    home: Home,
    store: Store,
    run_id: str,
    withheld: Sequence[Withheld] = (),
    filings: Mapping[str, Filing] | None = None,
    pending: Sequence[Pending] = (),
    unchanged: Collection[str] = (),
) -> int:
    """Replace the warehouse with the store's current tables, and return how many it holds.

    `filings` places each asset in the catalog. While anything is `pending`, others may be writing to the store.
    The tables that are `unchanged` since the present warehouse was written are taken over from it.
    """
    if store.refused:
        raise CheckFailed(
            f"Nothing was published: the last build of {', '.join(store.refused)} failed a blocking check. "
            "`cashflow status` shows the rows. Correct the input and run again."
        )
    parts, label = _parts(store), "SIMULATED demo data. " if store.simulated else ""
    records = _records(store, run_id, withheld, pending)
    records.append((CATALOG, _catalog(parts, filings or {}, records)))
    require_records_kept(home, store)

    for leftover in home.root.glob(SCRATCH_PATTERN):
        remove(leftover)
    with replacing(home.warehouse, read_only=True) as scratch:
        if kept := parts.keys() & unchanged:
            shutil.copyfile(home.warehouse, scratch)
        with _new_database(scratch, kept) as connection, ThreadPoolExecutor(_TABLES_AT_ONCE) as pool:

            def load(name: str) -> None:
                _load(connection, name, parts[name][0].spec, [_shown(store, e, withheld) for e in parts[name]], label)

            list(pool.map(load, sorted(parts.keys() - kept)))
            for spec, frame in records:
                _load(connection, spec.name, spec, [spec.conform(frame)], label)
            with connection.cursor() as fresh:
                write_macro(fresh.execute("USE fresh"))
        # A killed read-write client's log would be replayed into the new file.
        remove(home.warehouse.with_name(home.warehouse.name + ".wal"))
    if not pending:
        store.prune()
    return len(parts) + len(records)


def table_signatures(store: Store) -> dict[str, str]:
    """For each table of the warehouse, a checksum of its rows and its comments."""
    return {
        name: digest([str(store.simulated), *(f"{entry.version} {entry.spec}" for entry in entries)])
        for name, entries in _parts(store).items()
    }


def _parts(store: Store) -> dict[str, list[Entry]]:
    parts: dict[str, list[Entry]] = defaultdict(list)
    for entry in sorted(store.entries.values(), key=lambda e: (e.spec.published_in or "", e.spec.name)):
        if entry.spec.published:
            parts[entry.spec.published_in or entry.spec.name].append(entry)
    return parts


@contextmanager
def _new_database(path: Path, kept: Collection[str]) -> Iterator[Connection]:
    try:
        with in_memory() as connection:
            # Trying this on text takes a fifth of the time, and saves no space.
            connection.execute("SET disabled_compression_methods = 'fsst'")
            # Later storage versions cannot be opened by DuckDB 1.x clients. A file that is cut short is never used.
            options = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE no_wal_writes"
            connection.execute(f"ATTACH {literal(str(path))} AS fresh ({options})")
            for (name,) in connection.execute("SHOW TABLES FROM fresh").fetchall():
                if name not in kept:
                    connection.execute(f"DROP TABLE fresh.{identifier(name)}")
            connection.execute("CHECKPOINT fresh")  # frees their space for the new rows
            yield connection
            connection.execute("CHECKPOINT fresh")
            connection.execute("DETACH fresh")
    except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        raise HomeError(f"The new warehouse could not be written: {error}. Free some disk space.") from None


def _shown(store: Store, entry: Entry, withheld: Sequence[Withheld]) -> Relation:
    name = entry.spec.name
    if entry.spec.append_only:
        return blanked(name, store.read_record(name), withheld)
    if not store.is_intact(name):
        raise HomeError(f"The stored table {name} is damaged. `cashflow run --select {name}` builds it again.")
    has_blanks = any(each.spec.name == name for each in withheld)
    return blanked(name, store.read(name), withheld) if has_blanks else store.path(name)


def _load(database: Connection, name: str, spec: TableSpec, parts: Sequence[Relation], label: str) -> None:
    table, comment = f"fresh.{identifier(name)}", f"{label}{spec.description} Key: {', '.join(spec.key)}."
    incoming = {f"part_{number}": rows for number, rows in enumerate(parts)}
    statements = [
        "BEGIN",  # one for all tables would hold them all in memory
        f"CREATE TABLE {table} AS {' UNION ALL BY NAME '.join(f'FROM {part}' for part in incoming)}",
        f"COMMENT ON TABLE {table} IS {literal(comment)}",
        *(f"COMMENT ON COLUMN {table}.{identifier(c.name)} IS {literal(c.description)}" for c in spec.columns),
        "COMMIT",
    ]
    with database.cursor() as connection:
        attach_relations(connection, incoming)
        connection.execute("; ".join(statements))


def _catalog(
    parts: Mapping[str, list[Entry]], filings: Mapping[str, Filing], records: Sequence[tuple[TableSpec, pd.DataFrame]]
) -> pd.DataFrame:
    tables = {
        name: (entries[0].spec, filings.get(entries[0].spec.name, Filing("other")), sum(e.rows for e in entries))
        for name, entries in parts.items()
    }
    tables |= {spec.name: (spec, Filing("publish"), len(frame)) for spec, frame in records}
    tables[CATALOG.name] = (CATALOG, Filing("publish"), len(tables) + 1)
    return pd.DataFrame(catalog_rows(tables)).astype({"start_here": "Int32"})


def _records(
    store: Store, run_id: str, withheld: Sequence[Withheld], pending: Sequence[Pending]
) -> list[tuple[TableSpec, pd.DataFrame]]:
    """The tables in which the warehouse describes itself."""
    about = {
        "simulated": bool(store.simulated),
        "published_at": datetime.now(UTC).replace(tzinfo=None),
        "run_id": run_id,
        "package_version": package_version(),
        "format_version": FORMAT_VERSION,
    }
    stale = store.stale_tables()
    lineage = [
        {
            **asdict(entry.provenance),
            "asset": name,
            "table_name": (entry.spec.published_in or name) if entry.spec.published else None,
            "rows": entry.rows,
            "version": entry.version,
            "skipped": entry.skipped,
            "stale": name in stale,
            "append_only": entry.spec.append_only,
            "inputs": json.dumps(entry.provenance.inputs),
        }
        for name, entry in store.entries.items()
    ]
    checks = [{"asset": name, **asdict(c)} for name, entry in store.entries.items() for c in entry.checks]
    blanks = [each.describe() for each in withheld if each.spec.name in store.entries]
    to_come = [
        {"asset": each.spec.name, "table_name": each.spec.published_in or each.spec.name, "subject": each.subject}
        for each in pending
        if each.spec.published
    ]
    return [
        (spec, pd.DataFrame(rows, columns=spec.column_names))
        for spec, rows in (
            (ABOUT, [about]),
            (LINEAGE, lineage),
            (CHECKS, checks),
            (WITHHELD, blanks),
            (PENDING, to_come),
        )
    ]
