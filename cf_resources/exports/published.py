"""A table of the warehouse, with what it says of itself."""

from dataclasses import dataclass

import pyarrow as pa

from cf_resources.storage.database import Connection, identifier, literal

_SIMULATED = "True: every number comes from the simulated demo market"


@dataclass(frozen=True)
class Table:
    name: str
    description: str
    rows: pa.Table
    column_descriptions: dict[str, str]


def table_descriptions(warehouse: Connection) -> dict[str, str]:
    """Of every table, by its name. In a demo home each begins by saying that it is simulated."""
    return dict(warehouse.sql("SELECT table_name, coalesce(comment, '') FROM duckdb_tables()").fetchall())


def holds_simulated(warehouse: Connection) -> bool:
    return bool(warehouse.sql("SELECT simulated FROM about").fetchall()[0][0])


def read_table(warehouse: Connection, name: str, basket: str | None = None) -> Table:
    """All its rows, or one basket's. Simulated rows get a column that says so, which survives any format and copy."""
    query = "SELECT column_name, coalesce(comment, '') FROM duckdb_columns() WHERE table_name = ?"
    described = dict(warehouse.execute(query, [name]).fetchall())
    where = "" if basket is None else f"WHERE basket = {literal(basket)}"
    rows = warehouse.sql(f"FROM {identifier(name)} {where}").to_arrow_table()
    if holds_simulated(warehouse) and "simulated" not in described:
        rows, described["simulated"] = rows.append_column("simulated", pa.repeat(True, len(rows))), _SIMULATED
    return Table(name, table_descriptions(warehouse)[name], rows, described)
