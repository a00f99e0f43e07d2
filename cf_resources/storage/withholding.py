"""Figures that are known to mislead. The store keeps them, from any release, and the warehouse has nulls."""

from collections.abc import Iterable
from dataclasses import dataclass

import pyarrow as pa

from cf_resources.storage.database import identifier
from cf_resources.storage.sql import select
from cf_resources.tables.schema import TableSpec, columns

WITHHELD = TableSpec(
    "withheld",
    "Figures that are published as nulls because they are known to mislead, with the reason.",
    columns("""
        asset VARCHAR The Dagster asset
        table_name VARCHAR The warehouse table that holds its rows
        condition VARCHAR Which of the asset's rows, in SQL
        column_names VARCHAR The columns that are null in them
        reason VARCHAR Why
    """),
    key=("asset", "condition"),
)


@dataclass(frozen=True)
class Withheld:
    spec: TableSpec
    condition: str
    columns: tuple[str, ...]
    reason: str

    def describe(self) -> dict[str, str]:
        """Its row of WITHHELD."""
        return {
            "asset": self.spec.name,
            "table_name": self.spec.published_in or self.spec.name,
            "condition": self.condition,
            "column_names": ", ".join(self.columns),
            "reason": self.reason,
        }


def blanked(asset: str, rows: pa.Table, withheld: Iterable[Withheld]) -> pa.Table:
    for each in withheld:
        if each.spec.name == asset:
            nulls = ", ".join(f"if({each.condition}, NULL, {name}) AS {name}" for name in map(identifier, each.columns))
            rows = select(f"SELECT * REPLACE ({nulls}) FROM stored", {"stored": rows}).cast(rows.schema)
    return rows
