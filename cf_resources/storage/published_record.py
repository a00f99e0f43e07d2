"""If the store was deleted or replaced by an older one, the warehouse holds the only full record."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack

import duckdb
import pyarrow as pa

from cf_resources.errors import HomeError
from cf_resources.storage.database import Connection, identifier, literal, open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.revisions import RECORD_REVISIONS, from_json
from cf_resources.storage.store import Entry, Store
from cf_resources.storage.withholding import WITHHELD
from cf_resources.tables.industries import INDUSTRIES

_PUBLISHED = """
    SELECT table_name, map(list(asset), list(version)) FROM lineage, about
    WHERE append_only AND NOT simulated AND rows > 0 AND table_name NOT NULL GROUP BY ALL ORDER BY 1"""


def require_records_kept(home: Home, store: Store) -> None:
    """Raise unless each published row of a record is in the store, as it is or among the revisions."""
    with ExitStack() as stack:
        try:
            warehouse = stack.enter_context(open_warehouse(home))
            published = warehouse.execute(_PUBLISHED).fetchall()
        except (HomeError, duckdb.Error):  # there is none that could be lost
            return
        lacking = [
            f"{count:,} in {table}"
            for table, parts in published
            if not all(_only_grew(store, *part) for part in parts.items())
            and (count := _n_lacking(warehouse, store, table, parts))
        ]
    if lacking:
        raise HomeError(
            f"The warehouse has recorded rows that {store.folder} lacks or holds with other values "
            f"({', '.join(lacking)}), and publishing would lose them. Restore that folder from a backup that is as new "
            f"as the warehouse. If there is none, move {home.warehouse} elsewhere, keep it, and run again: the days "
            "that the store lacks are then worked out from today's files."
        )


def _only_grew(store: Store, name: str, version: str) -> bool:
    """The quick answer for an ordinary night, which adds rows at the end."""
    if name not in store.entries or store.entries[name].version == version:
        return name in store.entries
    published = store.read_version(name, version)
    return published is not None and store.read_record(name).slice(0, len(published)).equals(published)


def _n_lacking(warehouse: Connection, store: Store, table: str, published: Mapping[str, str]) -> int:
    """`published` gives the version of each of the table's parts."""
    # The files that were published say it best, since a client may have written to the warehouse.
    files = [store.read_version(asset, version) for asset, version in published.items()]
    is_lost = any(rows is None for rows in files)
    source = _recorded_in(warehouse, table) if is_lost else _registered(warehouse, "published", files)
    # Another release may have other columns, and a withheld one is published with nulls.
    shown = set(warehouse.sql(f"FROM {source}").columns) - set(_withheld_columns(warehouse, table))
    parts, revisions = _parts(store, table), _parts(store, RECORD_REVISIONS.name)
    compared = {column.name: column for part in parts for column in part.spec.columns if column.name in shown}
    names = ", ".join(["true", *map(identifier, compared)])
    lacking = f"SELECT {names} FROM {source}"
    if not parts:
        return _count(warehouse, lacking)

    def stored(name: str, entries: Sequence[Entry]) -> str:
        return _registered(warehouse, name, [store.read_record(entry.spec.name) for entry in entries])

    lacking += f" EXCEPT ALL SELECT {names} FROM {stored('current', parts)}"
    if (count := _count(warehouse, lacking)) and revisions:
        old = ", ".join(["true", *map(from_json, compared.values())])
        replaced = f"SELECT {old} FROM {stored('revisions', revisions)} WHERE table_name = {literal(table)}"
        count = _count(warehouse, f"{lacking} EXCEPT ALL {replaced} AND old_values NOT NULL")
    return count


def _recorded_in(warehouse: Connection, table: str) -> str:
    """The baskets' rows in a record of the market are copies from their own record, and go when a basket does."""
    copies = "FROM lineage WHERE table_name = ? AND NOT append_only AND rows > 0"
    if warehouse.execute(copies, [table]).fetchall():
        return f"(FROM {identifier(table)} WHERE scope IN {('market', *INDUSTRIES)})"
    return identifier(table)


def _parts(store: Store, table: str) -> list[Entry]:
    records = (entry for entry in store.entries.values() if entry.spec.append_only and entry.rows)
    return [entry for entry in records if (entry.spec.published_in or entry.spec.name) == table]


def _withheld_columns(warehouse: Connection, table: str) -> Iterator[str]:
    if (WITHHELD.name,) in warehouse.execute("SHOW TABLES").fetchall():
        listed = warehouse.execute(f"SELECT column_names FROM {WITHHELD.name} WHERE table_name = ?", [table])
        for (names,) in listed.fetchall():
            yield from names.split(", ")


def _registered(warehouse: Connection, name: str, parts: Sequence[pa.Table]) -> str:
    warehouse.register(f"{name}_rows", pa.concat_tables(parts, promote_options="default"))
    return f"{name}_rows"


def _count(warehouse: Connection, query: str) -> int:
    return int(warehouse.execute(f"SELECT count(*) FROM ({query})").fetchall()[0][0])
