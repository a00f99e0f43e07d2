"""What the Dagster UI shows about a table and its checks."""

import csv
import io
from base64 import b64encode
from typing import Any

import dagster as dg
import pandas as pd
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cf_assets.runtime.restatement import last_as_of
from cf_assets.thumbnail import svg_plot
from cf_resources.storage.store import CheckOutcome, Entry, Store
from cf_resources.tables.schema import TableSpec, to_frame

_PLOTTED = ("mu", "log_growth")
_FIRST_CHOICES = ("market", "baseline", "announced")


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
        if entry.spec.key[:1] == ("date",) and (plotted := [n for n in _PLOTTED if n in entry.spec.column_names]):
            metadata |= _main_series(store, entry.spec, plotted[0])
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


def _main_series(store: Store, spec: TableSpec, column: str) -> dict[str, Any]:
    """A plot of the market's first series, and for the headline its reading, as known on the day of the last run."""
    band = [name for name in (f"{column}_p05", f"{column}_p95") if name in spec.column_names]
    rows, label = to_frame(pq.read_table(store.path(spec.name), columns=[*spec.key, column, *band])), [column]
    for name in spec.key[1:]:
        label.append(str(chosen := min(rows[name].unique(), key=lambda value: (value not in _FIRST_CHOICES, value))))
        rows = rows[rows[name] == chosen]
    rows = rows[rows.date <= pd.Timestamp(last_as_of(store) or rows.date.max())].sort_values("date")
    simulated = "Simulated. " if store.simulated else ""
    title = f"{simulated}{', '.join(label)}{', with its 90% band' if band else ''}"
    svg = svg_plot(rows.date, rows[column], title, rows.get(f"{column}_p05"), rows.get(f"{column}_p95"), percent=True)
    image = f"![plot](data:image/svg+xml;base64,{b64encode(svg.encode()).decode()})"
    shown: dict[str, Any] = {"plot": dg.MetadataValue.md(image)}
    if spec.name == "headline" and len(rows):
        last = rows.iloc[-1]
        band_text = f"90% band {last.mu_p05:.2%} to {last.mu_p95:.2%}"
        shown |= {"reading": f"{simulated}{last.mu:.2%} a year on {last.date:%F} ({band_text})", "mu": float(last.mu)}
    return shown
