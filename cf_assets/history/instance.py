"""Opens the Dagster instance that holds a home's run history."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from filelock import FileLock
from sqlalchemy import NullPool, create_engine
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from cf_resources.errors import HomeError
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import POSTGRES_VARIABLE, Home, uses_postgres
from cf_resources.storage.sqlite import quick_connections

# Capturing it would put `tail` processes between a command and its terminal. Runs from the UI still capture theirs.
_OUTPUT_LEFT_ALONE = {
    "compute_logs": {"module": "dagster.core.storage.noop_compute_log_manager", "class": "NoOpComputeLogManager"}
}


@contextmanager
def open_instance(home: Home) -> Iterator[dg.DagsterInstance]:
    folder = home.dagster_home()
    if uses_postgres():
        _require_postgres()
    unfinished = folder / ".creating"
    try:
        # Dagster creates its databases in many steps, which neither a second process nor a kill may cut into.
        with FileLock(folder / ".lock"):
            if unfinished.exists():
                for part in ("history", "schedules"):
                    shutil.rmtree(folder / part, ignore_errors=True)
            if not (folder / "history").exists():
                unfinished.touch()
            instance = dg.DagsterInstance.local_temp(str(folder), _config(folder))
            unfinished.unlink(missing_ok=True)
        with nullcontext() if uses_postgres() else quick_connections(folder / "history"), instance:
            yield instance
    except (DBAPIError, sqlite3.Error) as error:
        cause = getattr(error, "orig", error)
        raise HomeError(f"Dagster's history in {folder} could not be written: {cause}. Check the disk.") from None


@contextmanager
def noted_as_running(home: Home, instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """A killed run cannot report its end, so the next holder of the lock does it."""
    note = home.store / "running"
    killed = instance.get_run_by_id(note.read_text()) if note.exists() else None
    if killed and not killed.is_finished and killed.run_id != run_id:
        instance.report_run_failed(killed, "The run was killed. What it had stored is kept.")
    write_atomically(note, run_id)
    try:
        # For a run from the UI or the schedule, whose instance Dagster has opened.
        with quick_connections(home.root / "dagster" / "history", under_way=f"{run_id}.db"):
            yield
    finally:
        note.unlink(missing_ok=True)


def _config(folder: Path) -> dict[str, Any]:
    # Dagster looks for its settings with a pattern, which misses a folder with brackets in its name.
    config: dict[str, Any] = yaml.safe_load((folder / "dagster.yaml").read_text(encoding="utf-8")) or {}
    return config | _OUTPUT_LEFT_ALONE


def _require_postgres() -> None:
    """Dagster would retry at length, and then show a traceback."""
    try:
        create_engine(os.environ[POSTGRES_VARIABLE], poolclass=NullPool).connect().close()
    except (SQLAlchemyError, ValueError) as error:
        # Only the server's own words: those of a URL that cannot be parsed could quote the password.
        cause = str(error.orig).strip().splitlines()[0] if isinstance(error, DBAPIError) else "it is no valid URL"
        raise HomeError(f"${POSTGRES_VARIABLE} leads to no database: {cause}. Correct it, or unset it.") from None
