"""Which files changed, and how fresh they are."""

import pandas as pd

from cf_assets.groups.sources.tables import SOURCE_FILE_HISTORY, SOURCE_FRESHNESS
from cf_assets.runtime.tables import Build, Tables, table_asset

_SHARE_COUNT_DAYS = 200


@table_asset(SOURCE_FILE_HISTORY, group="sources", layer="monitoring", inputs=["source_files"])
def log_source_files(build: Build) -> Tables:
    history, files = build.previous(SOURCE_FILE_HISTORY), build.read("source_files")
    before = {file: None if pd.isna(sha) else sha for file, sha in zip(history.file, history.sha256, strict=True)}
    now = dict.fromkeys(before) | dict(zip(files.file, files.sha256, strict=True))
    changed = pd.DataFrame([item for item in now.items() if before.get(item[0]) != item[1]], columns=["file", "sha256"])
    return {SOURCE_FILE_HISTORY.name: build.numbered(SOURCE_FILE_HISTORY, changed)}


@table_asset(SOURCE_FRESHNESS, group="sources", layer="monitoring", inputs=["source_files"])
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
