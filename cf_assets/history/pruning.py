"""Keeps a home's run history from growing without end."""

import shutil
import time
from pathlib import Path

import dagster as dg

from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from cf_resources.storage.sqlite import shrink

_SECONDS_PER_RUN = 10  # years of history go over several nights


def prune_history(instance: dg.DagsterInstance, home: Home, settings: Settings) -> str | None:
    """Delete all but the latest runs, and return what went wrong, if anything. Call it with the home's lock held."""
    try:
        if settings.history.runs:
            _prune(instance, home, settings.history.runs)
    except Exception as error:  # the run's own work is done and stored
        return f"Old runs could not be deleted from Dagster's history: {error}. The next run tries again."
    return None


def clear_old_checks(instance: dg.DagsterInstance, home: Home, run_id: str, asset: dg.AssetKey) -> None:
    """Call it just before an unpartitioned asset is materialized, so that the UI never shows it as missing.

    Check results outlive their runs. Dagster deletes them only together with all else that it knows of their asset.
    """
    if _due(home, asset).exists() and (_event_logs(home) / f"{run_id}.db").exists():
        instance.wipe_assets([asset])
        _due(home, asset).unlink()


def _prune(instance: dg.DagsterInstance, home: Home, kept: int) -> None:
    deadline, folder = time.monotonic() + _SECONDS_PER_RUN, _event_logs(home)
    logged = {file.stem for file in folder.glob("*-*.db")}  # first, as a run is registered before it has a file
    records = instance.get_run_records()
    if not records or records[0].dagster_run.run_id not in logged:  # the instance is not this home's own
        return
    assets = [record.asset_entry for record in instance.get_asset_records()]
    shown = {asset.last_run_id for asset in assets}
    shown |= {asset.last_materialization.run_id for asset in assets if asset.last_materialization}
    for run_id in logged - {record.dagster_run.run_id for record in records}:  # deleted in the UI, or before a kill
        _delete_files(home, run_id)
    for record in reversed(records[kept:]):
        run = record.dagster_run
        if not run.is_finished or run.run_id in shown:
            continue
        if record.storage_id % (2 * kept) == 0:
            for asset in assets:
                _due(home, asset.asset_key).parent.mkdir(exist_ok=True)
                _due(home, asset.asset_key).touch()
        instance.delete_run(run.run_id)
        _delete_files(home, run.run_id)
        if time.monotonic() > deadline:
            return
    shrink(folder / "index.db")


def _delete_files(home: Home, run_id: str) -> None:
    shutil.rmtree(home.root / "dagster" / "storage" / run_id, ignore_errors=True)  # the output of a run from the UI
    for ending in ("db-wal", "db-shm", "db"):
        (_event_logs(home) / f"{run_id}.{ending}").unlink(missing_ok=True)


def _event_logs(home: Home) -> Path:
    return home.root / "dagster" / "history" / "runs"


def _due(home: Home, asset: dg.AssetKey) -> Path:
    return home.root / "dagster" / "checks_to_clear" / asset.to_python_identifier()
