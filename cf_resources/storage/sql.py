"""The tables defined in sql/: one SELECT a file, described by the comment that opens it.

-- What the table holds.
--
-- layer: staging                       (a working table; without this line it is in marts)
-- key: date, scope
-- after: delivery_gate                 (tables that it does not read, but that must pass their checks first)
-- needs: declaration_span              (tables that it does not read, but is skipped with)
-- carries: date, scope                 (columns described by a table that it reads)
-- n_firms INTEGER What this column means

Every query may call the macros of cf_resources/tickers.py.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias

import pyarrow as pa

from cf_resources.bundled import bundled
from cf_resources.storage.database import Connection, identifier, in_memory, literal
from cf_resources.tables.schema import Column, TableSpec, columns
from cf_resources.tickers import sql_macros

Relation: TypeAlias = Path | pa.Table


@dataclass(frozen=True)
class SqlTable:
    spec: TableSpec
    layer: str
    text: str
    inputs: tuple[str, ...]
    # Inputs that may be skipped without skipping this table, from an `optional:` line.
    optional: tuple[str, ...]
    # The folder of sql/ that holds it.
    subject: str = ""
    after: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()

    def run(self, tables: Mapping[str, Relation]) -> pa.Table:
        """The table's rows in key order, so that the same inputs give the same file."""
        order = ", ".join(map(identifier, self.spec.key))
        inputs = {name: tables[name] for name in self.inputs}
        return select(f"FROM (\n{self.text}\n) ORDER BY {order}", inputs)


def select(query: str, tables: Mapping[str, Relation]) -> pa.Table:
    """Run a query over Parquet files and Arrow tables, each under its name."""
    with _database().cursor() as connection:
        attach_relations(connection, tables)
        return connection.sql(query).to_arrow_table()


def attach_relations(cursor: Connection, tables: Mapping[str, Relation]) -> None:
    """Ready a new cursor to read each under its name."""
    cursor.execute("SET enable_progress_bar = false")
    for name, table in tables.items():
        if isinstance(table, Path):
            source = f"read_parquet({literal(_unglobbed(table))}, hive_partitioning = false)"
            cursor.execute(f"CREATE TEMP VIEW {identifier(name)} AS FROM {source}")
        else:
            cursor.register(name, table)


def sql_tables(known: Mapping[str, TableSpec], wanted: Iterable[str] | None = None) -> dict[str, SqlTable]:
    """The wanted SQL tables, or all, each after those it reads. `known` describes those built in Python."""
    files = {file.stem: file for file in sorted(bundled("sql").glob("*/*.sql"))}
    specs = dict(known)
    tables: dict[str, SqlTable] = {}

    def load(name: str) -> None:
        if name in specs:
            return
        if name not in files:
            raise ValueError(f"A file in sql/ reads `{name}`, which nothing builds")
        text = files[name].read_text(encoding="utf-8")
        inputs = tables_read_by(text)
        for upstream in inputs:
            load(upstream)
        spec, lists = _parse_header(name, text, [specs[upstream] for upstream in inputs])
        specs[name] = spec
        layer, subject = lists["layer"][0], files[name].parent.name
        tables[name] = SqlTable(spec, layer, text, inputs, lists["optional"], subject, lists["after"], lists["needs"])

    for name in wanted or files:
        load(name)
    return tables


@cache
def tables_read_by(query: str) -> tuple[str, ...]:
    """The tables a query reads, from DuckDB's own parse of it."""
    tree = json.loads(_database().cursor().execute("SELECT json_serialize_sql(?)", [query]).fetchall()[0][0])
    if tree["error"]:
        raise ValueError(f"{tree['error_message']} in:\n{query}")
    nodes = list(_walk(tree))
    defined = {item["key"] for node in nodes for item in node.get("cte_map", {}).get("map", [])}
    return tuple(sorted({n["table_name"] for n in nodes if n.get("type") == "BASE_TABLE"} - defined))


@cache
def _database() -> Connection:
    """Opening a database costs more than most queries. What a cursor defines is its own."""
    connection = in_memory()
    # A pool that queries reuse, in place of fresh pages from the system for each. It is no limit on memory.
    connection.execute("SET block_allocator_memory = '1GB'")
    connection.execute(sql_macros())
    return connection


def _walk(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield node
        node = list(node.values())
    if isinstance(node, list):
        for child in node:
            yield from _walk(child)


def _parse_header(name: str, text: str, inputs: list[TableSpec]) -> tuple[TableSpec, dict[str, tuple[str, ...]]]:
    lines = [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), text.splitlines())]
    blank = lines.index("")
    inherited = {column.name: column for spec in reversed(inputs) for column in spec.columns}
    lists: dict[str, tuple[str, ...]] = {"layer": ("marts",), "optional": (), "after": (), "needs": ()}
    declared: list[Column] = []
    for line in lines[blank + 1 :]:
        listed = re.fullmatch(r"(layer|key|carries|optional|after|needs): (.*)", line)
        if listed is None:
            declared += columns(line)
        elif listed[1] == "carries":
            declared += [inherited[column] for column in listed[2].split(", ")]
        else:
            lists[listed[1]] = tuple(listed[2].split(", "))
    return TableSpec(name, " ".join(lines[:blank]), tuple(declared), lists["key"]), lists


def _unglobbed(path: Path) -> str:
    """DuckDB reads a path as a pattern, and a home may have brackets in its name."""
    return re.sub(r"([*?\[])", r"[\1]", str(path))
