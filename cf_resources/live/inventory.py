"""The enabled sources' files and health, for the readers and for users."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from cf_resources.live.downloads import Downloads
from cf_resources.live.source import DECLARED_THROUGH, PARTIAL, enabled_sources
from cf_resources.settings import Settings
from cf_resources.settings.live import BackfillSettings
from cf_resources.storage.home import Home
from cf_resources.tables.schema import TableSpec, columns

LIVE_SOURCES = TableSpec(
    "live_sources",
    "How the last download from each enabled source went. After a failure, its earlier downloads are used.",
    columns("""
        source VARCHAR The source's table in cashflow.toml
        status VARCHAR ok; partial, if some is left for a later run; never_tried; or the name of the failure
        detail VARCHAR What went wrong, or what is left
        attempted_at TIMESTAMP The last attempt, in UTC
        succeeded_at TIMESTAMP The last attempt that succeeded, in UTC
        current_through DATE The day on which that attempt's run stood
    """),
    key=("source",),
)


def downloaded_files(home: Home, settings: Settings) -> list[Path]:
    return [file for source in enabled_sources(settings) for file in Downloads(home, source.name).data_files()]


def source_health(home: Home, settings: Settings) -> pd.DataFrame:
    rows = [
        {"source": source.name, "status": "never_tried", **Downloads(home, source.name).outcome}
        for source in enabled_sources(settings)
    ]
    health = pd.DataFrame(rows, columns=LIVE_SOURCES.column_names)
    return health.assign(
        **{name: pd.to_datetime(health[name]) for name in ("attempted_at", "succeeded_at", "current_through")}
    )


def unfinished_sources(home: Home, settings: Settings) -> list[str]:
    """Those whose first download, which can take several runs, has begun and has never been whole."""
    return [
        source.name
        for source in enabled_sources(settings)
        if isinstance(getattr(settings, source.name), BackfillSettings)
        and (outcome := Downloads(home, source.name).outcome)
        and not outcome.get("succeeded_at")
    ]


def declared_through(home: Home, settings: Settings, today: date) -> date:
    """The last day whose declarations the downloads have in full. One that has long failed holds up nothing."""
    oldest = str(today - timedelta(settings.nightly.stale_after_days))
    downloads = [Downloads(home, source.name) for source in enabled_sources(settings)]
    days = [each.watermark(DECLARED_THROUGH) for each in downloads if (each.watermark("through") or "") >= oldest]
    return min([today, *(date.fromisoformat(day) for day in days if day)])


def describe_outages(health: pd.DataFrame) -> list[str]:
    return [_outage(row) for row in health.itertuples() if row.status != "ok" or pd.notna(row.detail)]


def _outage(row: Any) -> str:
    if row.status == "never_tried":
        return f"Nothing has been downloaded from {row.source} yet. Run `cashflow run`."
    if row.status == "ok":
        return f"The download from {row.source} finished, but {row.detail}."
    if row.status == PARTIAL:
        return f"The numbers are partial, and the next run goes on with the download from {row.source}: {row.detail}."
    finished = (
        "It has never finished, so whatever rests on it is partial."
        if pd.isna(row.succeeded_at)
        else f"It last finished on {row.succeeded_at:%F}."
    )
    return f"The download from {row.source} failed ({row.status}): {row.detail}. {finished}"
