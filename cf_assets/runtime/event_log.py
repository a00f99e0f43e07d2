"""Dagster's SQLite event log with its files held open, for runs from the command line.

Dagster connects, compiles, flushes and closes for each of a run's thousands of events, which takes longer than a
quiet night's own work. The files are the same, so the UI reads them with its usual storage.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from threading import RLock
from typing import Any

import dagster as dg
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.event_log.base import AssetRecord
from sqlalchemy import Connection, Engine, create_engine, event

_BUSY_SECONDS = 60


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        self._engines: dict[str, Engine] = {}
        self._found: set[tuple[str, str]] = set()
        self._records: dict[dg.AssetKey, AssetRecord] = {}
        self._turn = RLock()
        super().__init__(*arguments, **options)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def has_table(self, table_name: str) -> bool:
        return self._has("table", table_name, super().has_table)

    def has_secondary_index(self, name: str) -> bool:
        return self._has("index", name, super().has_secondary_index)

    def has_asset_key_col(self, column_name: str) -> bool:
        return self._has("column", column_name, super().has_asset_key_col)

    def store_event(self, event: dg.EventLogEntry) -> None:
        if event.dagster_event and event.dagster_event.asset_key:
            self._records.pop(event.dagster_event.asset_key, None)
        super().store_event(event)

    def get_asset_records(self, asset_keys: Sequence[dg.AssetKey] | None = None) -> Sequence[AssetRecord]:
        """Each step asks for all its inputs' records, which only the run that holds the home's lock renews."""
        if asset_keys is None:
            return super().get_asset_records()
        if missing := [key for key in asset_keys if key not in self._records]:
            self._records |= {record.asset_entry.asset_key: record for record in super().get_asset_records(missing)}
        return [self._records[key] for key in asset_keys if key in self._records]

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()

    def _has(self, kind: str, name: str, look: Callable[[str], bool]) -> bool:
        """A part of the schema that is there stays there."""
        if (kind, name) not in self._found and look(name):
            self._found.add((kind, name))
        return (kind, name) in self._found

    @contextmanager
    def _connect(self, shard: str) -> Iterator[Connection]:
        with self._turn:
            if shard not in self._engines:
                with super()._connect(shard):  # creates the file and its tables
                    pass
                engine = create_engine(self.conn_string_for_shard(shard), connect_args={"timeout": _BUSY_SECONDS})
                # A kill still loses nothing, and a power cut at worst the last lines of history.
                event.listen(engine, "connect", lambda opened, _: opened.execute("PRAGMA synchronous = NORMAL"))
                self._engines[shard] = engine
            with self._engines[shard].begin() as connection:
                yield connection
