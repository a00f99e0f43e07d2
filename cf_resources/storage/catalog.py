"""The warehouse's list of its own tables: each one's subject, and which are results."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cf_resources.tables.schema import TableSpec, columns

CATALOG = TableSpec(
    "catalog",
    "Every table in the warehouse, by subject. `cashflow query` prints those to start from.",
    columns("""
        table_name VARCHAR The table
        subject VARCHAR What it is about; the Dagster group of its asset
        kind VARCHAR result, or working for an input or a step on the way
        start_here INTEGER Its place among the dozen tables to start from; null for the others
        description VARCHAR What it holds
        rows BIGINT Number of rows
    """),
    key=("table_name",),
)
STARTERS = (
    "headline",
    "dividend_outlook",
    "dividend_growth_daily",
    "firm_contributions",
    "dividend_actions",
    "firm_outlook",
    "indicated_dividends_daily",
    "suspensions",
    "review_queue",
    "components",
    "realtime_current",
    "regressions",
)
_WORKING_LAYERS = ("raw", "reference", "staging")


@dataclass(frozen=True)
class Filing:
    """Where a table belongs."""

    subject: str
    layer: str | None = None

    @property
    def is_result(self) -> bool:
        return self.layer not in _WORKING_LAYERS


def catalog_rows(tables: Mapping[str, tuple[TableSpec, Filing, int]]) -> Iterator[dict[str, Any]]:
    """`tables` gives each one's description, place and number of rows."""
    for name, (spec, filing, rows) in sorted(tables.items()):
        yield {
            "table_name": name,
            "subject": filing.subject,
            "kind": "result" if filing.is_result else "working",
            "start_here": STARTERS.index(name) + 1 if name in STARTERS else None,
            "description": spec.description,
            "rows": rows,
        }
