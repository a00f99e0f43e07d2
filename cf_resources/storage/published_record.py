"""If the store was deleted or replaced by an older one, the warehouse holds the only full record."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack

import duckdb

from cf_resources.errors import HomeError
from cf_resources.storage.database import Connection, identifier, open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.revisions import RECORD_REVISIONS, from_json
from cf_resources.storage.store import Entry, Store
from cf_resources.storage.withholding import WITHHELD

_PUBLISHED = """
    SELECT table_name, asset, version FROM lineage, about
    WHERE append_only AND NOT simulated AND rows > 0 AND table_name NOT NULL ORDER BY ALL"""


def require_records_kept(home: Home, store: Store) -> None:
    """Raise unless each published row of a record is in the store, as it is or among the revisions."""
    with ExitStack() as stack:
        try:
            warehouse = stack.enter_context(open_warehouse(home))
            published = warehouse.execute(_PUBLISHED).fetchall()
        except (HomeError, duckdb.Error):  # there is none that could be lost
            return
        versions = {name: entry.version for name, entry in store.entries.items()}
        changed = dict.fromkeys(table for table, asset, version in published if versions.get(asset) != version)
        lacking = [f"{count:,} in {table}" for table in changed if (count := _n_lacking(warehouse, store, table))]
    if lacking:
        raise HomeError(
            f"The warehouse has recorded rows that {store.folder} lacks or holds with other values "
            f"({', '.join(lacking)}), and publishing would lose them. Restore that folder from a backup that is as new "
            f"as the warehouse. If there is none, move {home.warehouse} elsewhere, keep it, and run again: the days "
            "that the store lacks are then worked out from today's files."
        )


def _n_lacking(warehouse: Connection, store: Store, table: str) -> int:
    parts = _parts(store, table)
    # Another release may have other columns, and a withheld one is published with nulls.
    shown = set(warehouse.table(identifier(table)).columns) - set(_withheld_columns(warehouse, table))
    compared = {column.name: column for part in parts for column in part.spec.columns if column.name in shown}
    names = ", ".join(["true", *map(identifier, compared)])
    lacking = f"SELECT {names} FROM {identifier(table)}"
    if parts:
        lacking += f" EXCEPT ALL SELECT {names} FROM {_registered(warehouse, store, parts)}"
    count = _count(warehouse, lacking)
    if count and (revisions := _parts(store, RECORD_REVISIONS.name)) and parts:
        old = ", ".join(["true", *map(from_json, compared.values())])
        replaced = f"SELECT {old} FROM {_registered(warehouse, store, revisions)} WHERE table_name = ?"
        count = _count(warehouse, f"{lacking} EXCEPT ALL {replaced} AND old_values NOT NULL", table)
    return count


def _parts(store: Store, table: str) -> list[Entry]:
    return [e for e in store.entries.values() if (e.spec.published_in or e.spec.name) == table and e.rows]


def _withheld_columns(warehouse: Connection, table: str) -> Iterator[str]:
    if (WITHHELD.name,) in warehouse.execute("SHOW TABLES").fetchall():
        listed = warehouse.execute(f"SELECT column_names FROM {WITHHELD.name} WHERE table_name = ?", [table])
        for (names,) in listed.fetchall():
            yield from names.split(", ")


def _registered(warehouse: Connection, store: Store, parts: Sequence[Entry]) -> str:
    """SQL for the stored rows of these parts."""
    views = {f"stored_{part.spec.name}": store.read_record(part.spec.name) for part in parts}
    for name, rows in views.items():
        warehouse.register(name, rows)
    return f"({' UNION ALL BY NAME '.join(f'FROM {identifier(name)}' for name in views)})"


def _count(warehouse: Connection, query: str, *parameters: str) -> int:
    return int(warehouse.execute(f"SELECT count(*) FROM ({query})", parameters).fetchall()[0][0])
