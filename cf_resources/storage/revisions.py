"""The rows that a restatement took out of a record, and how to read them back."""

from collections.abc import Iterable

from cf_resources.storage.database import identifier, literal
from cf_resources.tables.schema import Column, TableSpec, columns

RECORD_REVISIONS = TableSpec(
    "record_revisions",
    "Each row of a record that `cashflow restate` replaced, removed or added, as it stood before. The headline's rows "
    "are those of components_realtime whose model starts with headline.",
    columns("""
        table_name VARCHAR The record, such as components_realtime, dividend_outlook or basket_headline_record
        date DATE The row's day; in realtime_parameters, its estimated_on
        scope VARCHAR The row's scope
        model VARCHAR The row's series; null in dividend_outlook
        row_key VARCHAR The row's key columns, as JSON
        old_values VARCHAR Its other columns before the change, as JSON; null if it was added
        change VARCHAR replaced; removed, if the files no longer give the row; or added, if the record lacked it
        reason VARCHAR Why, in the user's words
        restated_at TIMESTAMP When, in UTC
        run_id VARCHAR The Dagster run
    """),
    key=("table_name", "row_key", "run_id"),
    append_only=True,
)


def as_json(names: Iterable[str]) -> str:
    """SQL for these columns of a row, as `row_key` and `old_values` hold them."""
    return f"json_object({', '.join(f'{literal(name)}, {identifier(name)}' for name in names)})::VARCHAR"


def from_json(column: Column) -> str:
    """SQL for a column's old value, in a row of RECORD_REVISIONS."""
    return f"coalesce(row_key ->> {literal(column.name)}, old_values ->> {literal(column.name)})::{column.type}"
