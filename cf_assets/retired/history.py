"""Conveniences that needed Dagster's private code."""

import tempfile
from typing import Any

import dagster as dg

from cf_assets.retired import warn_retired


def credit_runs_to(instance: dg.DagsterInstance, repository: str, job: str) -> None:
    warn_retired("credit_runs_to", "It does nothing: the UI lists such runs under Runs, but not on the timeline.")


def _sqlite_event_log() -> Any:
    """Dagster offers this class only by its name in dagster.yaml."""
    with tempfile.TemporaryDirectory() as folder:
        named = {"module": "dagster.core.storage.event_log", "class": "SqliteEventLogStorage"}
        settings = {"event_log_storage": named | {"config": {"base_dir": folder}}}
        with dg.DagsterInstance.local_temp(folder, settings) as instance:
            return type(instance.event_log_storage)


_SqliteEventLog: Any = _sqlite_event_log()


class OpenEventLog(_SqliteEventLog):
    """Dagster's own SQLite event log, for a dagster.yaml or a program that still names this one."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        warn_retired("OpenEventLog", "Use Dagster's default storage, which reads the same files.")
        super().__init__(*arguments, **options)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    # The releases list these as this class's own.
    dispose = _SqliteEventLog.dispose
    get_asset_records = _SqliteEventLog.get_asset_records
    has_asset_key_col = _SqliteEventLog.has_asset_key_col
    has_secondary_index = _SqliteEventLog.has_secondary_index
    has_table = _SqliteEventLog.has_table
    store_event = _SqliteEventLog.store_event
