"""Upkeep of SQLite files that another library owns, knowing nothing of their tables."""

import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any
from weakref import WeakSet

from sqlalchemy import Connection, Dialect, Engine, event


class _SharedStatements(dict[Any, Any]):
    """SQLAlchemy files a compiled statement under its engine's own dialect object, which no later engine has."""

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._for_any_engine(key), default)

    def __setitem__(self, key: Any, compiled: Any) -> None:
        super().__setitem__(self._for_any_engine(key), compiled)

    @staticmethod
    def _for_any_engine(key: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(part for part in key if not isinstance(part, Dialect))


class _KeptOpen(sqlite3.Connection):
    """Opening parses the schema, and closing copies the write-ahead log into the file."""

    def __init__(self, file: str, spare: list["_KeptOpen"], options: dict[str, Any]) -> None:
        super().__init__(file, **options | {"check_same_thread": False})
        self._spare = spare
        self._cursors = WeakSet[sqlite3.Cursor]()
        # A kill still loses nothing, and a power cut at worst the last lines of history.
        self.execute("PRAGMA synchronous = NORMAL")

    def cursor(self, *arguments: Any, **options: Any) -> Any:
        self._cursors.add(cursor := super().cursor(*arguments, **options))
        return cursor

    def close(self) -> None:
        for cursor in self._cursors:  # one that is half read would keep showing the file as it was
            cursor.close()
        self.rollback()
        self._spare.append(self)


@contextmanager
def quick_connections(folder: Path, under_way: str = "") -> Iterator[None]:
    """Dagster makes a new engine for each statement. Let those for files under `folder` share connections and SQL.

    The files of earlier runs are left out: they are only read or deleted, and Windows deletes no open file.
    `under_way` names that of a run which has already begun.
    """
    root = f"{os.path.abspath(folder)}{os.sep}"  # noqa: PTH100
    earlier = {file.name for file in folder.rglob("*-*.db")} - {under_way}
    statements, spare = _SharedStatements(), defaultdict[str, list[_KeptOpen]](list)

    def connect(dialect: Dialect, record: Any, arguments: list[Any], options: dict[str, Any]) -> _KeptOpen | None:
        file = str(arguments[0]) if dialect.name == "sqlite" else ""
        if not file.startswith(root) or Path(file).name in earlier:
            return None
        try:
            return spare[file].pop()
        except IndexError:
            return _KeptOpen(file, spare[file], options)

    def share_statements(connection: Connection) -> None:
        if isinstance(connection.connection.dbapi_connection, _KeptOpen):
            connection.execution_options(compiled_cache=statements)

    event.listen(Engine, "do_connect", connect)
    event.listen(Engine, "engine_connect", share_statements)
    try:
        yield
    finally:
        event.remove(Engine, "do_connect", connect)
        event.remove(Engine, "engine_connect", share_statements)
        for connection in chain.from_iterable(spare.values()):
            sqlite3.Connection.close(connection)


def shrink(file: Path) -> None:
    """SQLite reuses the space of deleted rows but never returns it. Rewrite a file that is mostly such space."""
    with closing(sqlite3.connect(file)) as database:
        free, pages = (database.execute(f"PRAGMA {count}").fetchone()[0] for count in ("freelist_count", "page_count"))
        if free > pages / 2:
            database.execute("VACUUM")
