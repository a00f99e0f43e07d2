"""What the Dagster UI shows about a table and its checks."""

import csv
import io
from base64 import b64encode
from typing import Any

import dagster as dg
import numpy as np
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cf_resources.storage.store import CheckOutcome, Entry, Store
from cf_resources.tables.schema import TableSpec

_PLOTTED = ("mu", "log_growth")
_PLOT_POINTS = 240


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
        plotted = [name for name in _PLOTTED if name in entry.spec.column_names][:1]
        table = pq.read_table(store.path(entry.spec.name), columns=dates + plotted)
        span = pc.min_max(table[0]).as_py()
        metadata |= {"first_date": str(span["min"]), "last_date": str(span["max"])}
        if plotted:
            values = table.drop_null().sort_by(dates[0])[1].to_numpy()
            caption = f"{'Simulated. ' if store.simulated else ''}Median {plotted[0]} over time"
            metadata["plot"] = dg.MetadataValue.md(f"{caption}\n\n{_sparkline(values)}")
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


def _sparkline(values: np.ndarray) -> str:
    if not len(values):
        return ""
    points = np.array([np.median(part) for part in np.array_split(values, min(_PLOT_POINTS, len(values)))])
    heights = 115 - 110 * (points - points.min()) / (np.ptp(points) or 1)
    line = " ".join(f"{x:.0f},{y:.0f}" for x, y in zip(np.linspace(0, 600, len(points)), heights, strict=True))
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="600" height="120">'
        f'<polyline points="{line}" fill="none" stroke="#2a6fbb" stroke-width="2"/></svg>'
    )
    return f"![plot](data:image/svg+xml;base64,{b64encode(svg.encode()).decode()})"
