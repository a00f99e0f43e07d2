"""The real-time record, as the report draws it."""

from collections.abc import Iterator
from typing import Literal

import pandas as pd

from cf_assets.readings import IS_KNOWN
from cf_assets.report import charts
from cf_assets.report.blocks import Notice, Table
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import rows_of
from cf_resources.storage.database import Connection
from cf_resources.storage.record import current_series

_KNOWN_ROWS = f"FROM components_realtime WHERE scope = 'market' AND model = ? AND {IS_KNOWN} ORDER BY date"
_REVISIONS_OF = {
    "headline": "table_name = 'components_realtime' AND regexp_full_match(model, 'headline(_v[0-9]+)?')",
    "outlook": "table_name = 'dividend_outlook'",
}
_RESTATEMENTS = """
    SELECT min(date) AS "From", max(date) AS "To", count(DISTINCT date) AS "Days",
        strftime(min(restated_at), '%Y-%m-%d %H:%M') AS "Restated, UTC", any_value(reason) AS "Why"
    FROM record_revisions WHERE {} GROUP BY run_id ORDER BY min(restated_at) DESC"""
_LARGEST_DRIFT = """
    FROM record_drift WHERE days_over > 0 AND starts_with(figure, ?) ORDER BY largest_gap_points DESC LIMIT 1"""


def market_record(warehouse: Connection, model: str) -> pd.DataFrame:
    """The market's current series up to the run's day. The warehouse must have `components_realtime`."""
    return warehouse.execute(_KNOWN_ROWS, [current_series(rows_of(warehouse, "realtime_log"), model)]).df()


def restated_marks(rows: pd.DataFrame, column: str) -> list[charts.Trace]:
    """Dots on those of a chart's rows that were restated."""
    restated = rows[rows.origin == "restated"]
    return [charts.dots(restated.date, restated[column], "Restated", charts.RED, 4)] if len(restated) else []


def restatements(warehouse: Connection, record: Literal["headline", "outlook"]) -> Iterator[Table]:
    """When and why the record's days were restated, if any were."""
    if have_rows(warehouse, "record_revisions"):
        frame = warehouse.sql(_RESTATEMENTS.format(_REVISIONS_OF[record])).df()
        note = (
            "These days were worked out again from later files, so they are not what was said at the time. "
            "`record_revisions` has the earlier rows."
        )
        if len(frame):
            yield Table(f"Restated days of the {record}", frame, note)


def drift_notices(warehouse: Connection, record: Literal["headline", "outlook"]) -> Iterator[Notice]:
    if have_rows(warehouse, "record_drift"):
        for drift in warehouse.execute(_LARGEST_DRIFT, [record]).df().itertuples():
            yield Notice(
                f"Today's files give another {record} than the one recorded here, on days from "
                f"{drift.first_date:%Y-%m-%d} to {drift.last_date:%Y-%m-%d}. The largest gap is "
                f"{drift.largest_gap_points:.2f} points, on {drift.largest_on:%Y-%m-%d}. If the files are right, run "
                f"`{drift.command}`."
            )
