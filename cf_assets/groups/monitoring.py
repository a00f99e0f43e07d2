"""What changed in the inputs, and how fresh they are."""

import pandas as pd

from cf_assets.tables import Build, Tables, table_asset
from cf_resources.changes import ANNOUNCEMENT_CHANGES, KNOWN_ANNOUNCEMENTS, changes_between, known_announcements
from cf_resources.schema import TableSpec, columns, to_frame

SOURCE_FILE_HISTORY = TableSpec(
    "source_file_history",
    "Each time a file was first read, changed or gone. A run read the last entry of each file up to its time.",
    columns("""
        entry BIGINT Number of the entry
        file VARCHAR Path of the file
        sha256 VARCHAR Checksum of its bytes; null once it is gone
        run_id VARCHAR The Dagster run that found it so
        recorded_at TIMESTAMP When, in UTC
    """),
    key=("entry",),
    append_only=True,
)
SOURCE_FRESHNESS = TableSpec(
    "source_freshness",
    "How far each source of announcements lags the day of the run.",
    columns("""
        source VARCHAR A vendor layout, or all for the newest of them
        table_name VARCHAR The raw table
        last_date DATE Its latest event
        checked_on DATE The day of the run; for the demo, the end of the simulation
        age_days INTEGER Days between the two
        allowed_days INTEGER The age above which it is stale
        is_stale BOOLEAN Whether it is stale
    """),
    key=("source", "table_name"),
)
_SHARE_COUNT_DAYS = 200


@table_asset(
    ANNOUNCEMENT_CHANGES,
    KNOWN_ANNOUNCEMENTS,
    group="monitoring",
    inputs=["screened_payments"],
    # Only so that data which fails the index's checks is not logged as applied.
    optional=["dividend_growth_daily", "sample_rules"],
    code=["cf_resources.changes"],
)
def log_announcement_changes(build: Build) -> Tables:
    known = known_announcements(build.path("screened_payments"))
    as_of = build.read_arrow("sample_rules")["as_of"][0].as_py()
    changes = to_frame(changes_between(KNOWN_ANNOUNCEMENTS.conform(build.previous(KNOWN_ANNOUNCEMENTS)), known, as_of))
    if len(changes):
        build.say("Announcements: " + ", ".join(f"{n:,} {kind}" for kind, n in changes.change.value_counts().items()))
    return {ANNOUNCEMENT_CHANGES.name: _numbered(build, ANNOUNCEMENT_CHANGES, changes), KNOWN_ANNOUNCEMENTS.name: known}


@table_asset(SOURCE_FILE_HISTORY, group="monitoring", inputs=["source_files"])
def log_source_files(build: Build) -> Tables:
    history, files = build.previous(SOURCE_FILE_HISTORY), build.read("source_files")
    before = {file: None if pd.isna(sha) else sha for file, sha in zip(history.file, history.sha256, strict=True)}
    now = dict.fromkeys(before) | dict(zip(files.file, files.sha256, strict=True))
    changed = pd.DataFrame([item for item in now.items() if before.get(item[0]) != item[1]], columns=["file", "sha256"])
    return {SOURCE_FILE_HISTORY.name: _numbered(build, SOURCE_FILE_HISTORY, changed)}


@table_asset(SOURCE_FRESHNESS, group="monitoring", inputs=["source_files"], always=True)
def check_freshness(build: Build) -> Tables:
    files, nightly = build.read("source_files"), build.settings.nightly
    files = files.dropna(subset="last_date")
    day = pd.Timestamp(build.workspace.today)
    if build.workspace.store.simulated:
        day = min(day, files.last_date[files.table_name == "raw_announcements"].max())
    latest = files.groupby(["table_name", "source"]).last_date.max()
    rows = []
    if "raw_announcements" in latest:
        declared = latest["raw_announcements"]
        allowed = nightly.stale_after_days_by_source
        rows += [
            (name, "raw_announcements", last, allowed.get(name, nightly.stale_after_days))
            for name, last in declared.items()
        ]
        rows.append(("all", "raw_announcements", declared.max(), nightly.stale_after_days))
    if "raw_shares" in latest:
        rows.append(("all", "raw_shares", latest["raw_shares"].max(), _SHARE_COUNT_DAYS))
    fresh = pd.DataFrame(rows, columns=["source", "table_name", "last_date", "allowed_days"])
    age = (day - pd.to_datetime(fresh.last_date)).dt.days.clip(lower=0)
    return {SOURCE_FRESHNESS.name: fresh.assign(checked_on=day, age_days=age, is_stale=age > fresh.allowed_days)}


def _numbered(build: Build, log: TableSpec, rows: pd.DataFrame) -> pd.DataFrame:
    stored = build.workspace.store.entries.get(log.name)
    first = (stored.rows if stored else 0) + 1
    return rows.assign(entry=range(first, first + len(rows)), **build.stamp())
