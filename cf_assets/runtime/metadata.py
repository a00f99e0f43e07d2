"""What the Dagster UI shows about a table and its checks."""

import csv
import io
from typing import Any

import dagster as dg
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cf_assets.checks.engine import was_judged
from cf_assets.previews.series import preview
from cf_assets.runtime.restatement import last_as_of
from cf_resources.storage.store import CheckOutcome, Entry, Store
from cf_resources.tables.schema import TableSpec


def column_schema(spec: TableSpec) -> dg.TableSchema:
    return dg.TableSchema([dg.TableColumn(c.name, c.type, c.description) for c in spec.columns])


def status(entry: Entry, is_reused: bool) -> dict[str, Any]:
    """Dagster counts all three as materializations, since it would otherwise run nothing downstream."""
    if entry.skipped:
        return {"status": "skipped"}
    if is_reused:
        return {"status": "reused", "reused": f"Its cache key is unchanged since {entry.provenance.built_at} UTC."}
    return {"status": "built"}


def table_metadata(store: Store, entry: Entry) -> dict[str, Any]:
    metadata: dict[str, Any] = {"dagster/row_count": entry.rows, "simulated": bool(store.simulated)}
    if entry.skipped:
        metadata["skipped"] = entry.skipped
    dates = [column.name for column in entry.spec.columns if column.type == "DATE"][:1]
    if dates and entry.rows:
        span = pc.min_max(pq.read_table(store.path(entry.spec.name), columns=dates)[0]).as_py()
        metadata |= {"first_date": str(span["min"]), "last_date": str(span["max"])}
        metadata |= preview(store, entry.spec, last_as_of(store))
    return metadata


def check_result(table: str, outcome: CheckOutcome, is_reused: bool = False) -> dg.AssetCheckResult:
    how = "reused: an earlier run judged these same rows" if is_reused else "run"
    metadata: dict[str, Any] = {"status": how, "found": outcome.detail, "engine": outcome.engine}
    metadata = {name: value for name, value in metadata.items() if value}
    if outcome.offending_rows:
        rows = csv.DictReader(io.StringIO(outcome.offending_rows))
        metadata["offending_rows"] = dg.MetadataValue.table([dg.TableRecord(dict(row)) for row in rows])
    return dg.AssetCheckResult(
        asset_key=table,
        check_name=outcome.name,
        passed=outcome.passed,
        severity=dg.AssetCheckSeverity.ERROR if outcome.blocking else dg.AssetCheckSeverity.WARN,
        metadata=metadata,
    )


def log_unselected(context: dg.AssetExecutionContext, store: Store, entry: Entry) -> None:
    """A step stores all its tables together, so the UI must also hear of one that the run did not ask for."""
    key, metadata = dg.AssetKey(entry.spec.name), status(entry, is_reused=False) | table_metadata(store, entry)
    description, tags = "Built with a selected table of the same step.", {"dagster/data_version": entry.version}
    context.log_event(dg.AssetMaterialization(key, description, metadata, tags=tags))
    for outcome in filter(was_judged, entry.checks):
        result = check_result(entry.spec.name, outcome)
        found = dg.AssetCheckEvaluation(key, outcome.name, outcome.passed, result.metadata, severity=result.severity)
        context.log_event(found)
