"""DuckDB connections. Light to import, since `cashflow query` needs nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from cf_resources.errors import HomeError
from cf_resources.storage.home import Home

Connection = duckdb.DuckDBPyConnection


def in_memory() -> Connection:
    """A private database that never downloads an extension."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    connection.execute("SET enable_progress_bar = false")
    return connection


@contextmanager
def open_warehouse(home: Home) -> Iterator[Connection]:
    """The published warehouse, read-only. It stays whole even if a run publishes meanwhile."""
    if not home.warehouse.exists():
        raise HomeError(f"There is no warehouse in {home.root} yet. Run `cashflow run` first.")
    # Attached, since duckdb.connect would hand back an older file that this process still has open.
    with in_memory() as connection:
        try:
            connection.execute(f"ATTACH {literal(str(home.warehouse))} AS warehouse (READ_ONLY)")
        except duckdb.Error as error:
            raise HomeError(
                f"{home.warehouse} cannot be opened: {error}\n"
                "Close any client that has it open for writing, or publish it again with `cashflow run`."
            ) from None
        connection.execute("USE warehouse")
        yield connection


def literal(text: str) -> str:
    """Text as a SQL string, for statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
