"""One basket's rows in the warehouse."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from cf_resources.exports.published import holds_simulated, table_descriptions
from cf_resources.storage.database import Connection

Row = dict[str, Any]


@dataclass(frozen=True)
class PublishedBasket:
    warehouse: Connection
    name: str

    def rows(self, query: str, *needed: str) -> list[Row]:
        """`$basket` in the query is its name. There are none if a run has left one of the `needed` tables unbuilt."""
        if not self._tables.issuperset(needed):
            return []
        result = self.warehouse.execute(query, {"basket": self.name} if "$basket" in query else {})
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

    def row_in(self, table: str) -> Row:
        """Of a table with a row a basket. Empty if it has none."""
        return next(iter(self.rows(f"FROM {table} WHERE basket = $basket", table)), {})

    @cached_property
    def coverage(self) -> Row:
        return self.row_in("basket_coverage")

    @cached_property
    def day(self) -> date | None:
        """The day that its figures stand on."""
        found = [self.coverage] if self.coverage else self.rows("SELECT max(date) AS date FROM cut_risk", "cut_risk")
        return found[0]["date"] if found else None

    @cached_property
    def is_simulated(self) -> bool:
        return holds_simulated(self.warehouse)

    @cached_property
    def _tables(self) -> set[str]:
        return set(table_descriptions(self.warehouse))
