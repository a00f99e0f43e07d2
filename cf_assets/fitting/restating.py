"""Sets a record's rows beside the same days worked out again, and replaces those that differ."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from cf_assets.runtime.restatement import Restatement
from cf_assets.runtime.tables import Build
from cf_resources.storage.revisions import RECORD_REVISIONS, as_json
from cf_resources.storage.sql import select
from cf_resources.tables.schema import TableSpec, to_frame

# Columns that say how a row came about, and not what it found.
_LABELS = ("origin", "definition", "dated_by")
# A live row keeps its standing through differences in rounding, as between two machines.
_ROUNDING = 1e-7


class Restated(NamedTuple):
    """The labels of the stored rows that go, the rows that come, and the rows of `record_revisions` for both."""

    withdrawn: pd.Index
    rows: pd.DataFrame
    revisions: pd.DataFrame


def within(restatement: Restatement, recorded: pd.DataFrame) -> Restatement:
    """Cut off at the last day of one series. Later days are added as on any night."""
    return replace(restatement, last=min(restatement.last, recorded.date.max().date()))


def in_range(rows: pd.DataFrame, restatement: Restatement) -> pd.DataFrame:
    first, last = pd.Timestamp(restatement.first), pd.Timestamp(restatement.last)
    return rows[rows.date.between(first, last)] if len(rows) else rows


def restate(build: Build, spec: TableSpec, stored: pd.DataFrame, reworked: pd.DataFrame) -> Restated:
    """Put `reworked` in the place of `stored`, a part of `build.previous(spec)`. A row that is the same stays.

    The asset must return the new rows and the revisions.
    """
    key, has_origin = list(spec.key), "origin" in spec.column_names
    reworked = reworked.assign(origin="restated") if has_origin else reworked
    old, new = (_conformed(spec, rows) for rows in (stored, reworked))
    # For each stored row, the position of the new one with its key, or -1.
    match = pd.MultiIndex.from_frame(new[key]).get_indexer(pd.MultiIndex.from_frame(old[key]))
    is_same = match >= 0
    is_same[is_same] = _are_same(spec, old[is_same], new.iloc[match[is_same]])
    changes = [
        old[~is_same].assign(change=np.where(match[~is_same] >= 0, "replaced", "removed")),
        new.drop(match[match >= 0]).assign(change="added"),
    ]
    withdrawn = stored.index[~is_same]
    build.withdrawn.setdefault(spec.name, []).extend(withdrawn)
    return Restated(withdrawn, new.drop(match[is_same]), _revisions(build, spec, pd.concat(changes)))


def _conformed(spec: TableSpec, rows: pd.DataFrame) -> pd.DataFrame:
    """An earlier release's rows may lack a column."""
    return to_frame(spec.conform(rows.reindex(columns=spec.column_names)))


def _are_same(spec: TableSpec, old: pd.DataFrame, new: pd.DataFrame) -> np.ndarray:
    allowed = _ROUNDING * (old.origin == "live").to_numpy() if "origin" in old else 0
    is_same = np.ones(len(old), bool)
    for column in (column for column in spec.columns if column.name not in (*spec.key, *_LABELS)):
        was, now = old[column.name].to_numpy(), new[column.name].to_numpy()
        is_equal = np.isclose(was, now, rtol=0, atol=allowed) if column.type == "DOUBLE" else was == now
        is_same &= is_equal | (pd.isna(was) & pd.isna(now))
    return is_same


def _revisions(build: Build, spec: TableSpec, changes: pd.DataFrame) -> pd.DataFrame:
    restatement, stamp = build.workspace.restatement, build.stamp()
    assert restatement is not None
    values = [name for name in spec.column_names if name not in spec.key]
    query = f"""
        SELECT {"date" if "date" in spec.key else "estimated_on"} AS date, scope,
            {"model" if "model" in spec.key else "NULL::VARCHAR"} AS model, {as_json(spec.key)} AS row_key,
            if(change = 'added', NULL, {as_json(values)}) AS old_values, change
        FROM changes ORDER BY date, row_key"""
    if changes.empty:
        return to_frame(RECORD_REVISIONS.arrow_schema.empty_table())
    rows = spec.conform(changes.drop(columns="change")).append_column("change", [changes.change.tolist()])
    return to_frame(select(query, {"changes": rows})).assign(
        table_name=spec.published_in or spec.name,
        reason=restatement.reason,
        restated_at=stamp["recorded_at"],
        run_id=stamp["run_id"],
    )
