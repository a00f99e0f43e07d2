"""A plot of a daily table's main series, and the headline's reading."""

from base64 import b64encode
from datetime import date
from typing import Any

import dagster as dg
import pandas as pd
import pyarrow.parquet as pq

from cf_assets.previews.thumbnail import svg_plot
from cf_resources.storage.store import Store
from cf_resources.tables.schema import TableSpec, to_frame

_PLOTTED = ("mu", "log_growth")
_FIRST_CHOICES = ("market", "baseline", "announced")


def preview(store: Store, spec: TableSpec, as_of: date | None) -> dict[str, Any]:
    """Metadata for a table that has rows. A record keeps its days after `as_of`, which are left out here."""
    column = next((name for name in _PLOTTED if name in spec.column_names), None)
    if column is None or spec.key[:1] != ("date",):
        return {}
    band = [name for name in (f"{column}_p05", f"{column}_p95") if name in spec.column_names]
    rows, label = to_frame(pq.read_table(store.path(spec.name), columns=[*spec.key, column, *band])), [column]
    for name in spec.key[1:]:
        chosen = min(rows[name].unique(), key=lambda value: (value not in _FIRST_CHOICES, value))
        rows, label = rows[rows[name] == chosen], [*label, str(chosen)]
    rows = rows[rows.date <= pd.Timestamp(as_of or rows.date.max())].sort_values("date")
    simulated = "Simulated. " if store.simulated else ""
    title = f"{simulated}{', '.join(label)}{', with its 90% band' if band else ''}"
    svg = svg_plot(rows.date, rows[column], title, rows.get(f"{column}_p05"), rows.get(f"{column}_p95"), percent=True)
    image = f"![plot](data:image/svg+xml;base64,{b64encode(svg.encode()).decode()})"
    shown: dict[str, Any] = {"plot": dg.MetadataValue.md(image)}
    if spec.name == "headline" and len(rows):
        last = rows.iloc[-1]
        spread = f"90% band {last.mu_p05:.2%} to {last.mu_p95:.2%}"
        shown |= {"reading": f"{simulated}{last.mu:.2%} a year on {last.date:%F} ({spread})", "mu": float(last.mu)}
    return shown
