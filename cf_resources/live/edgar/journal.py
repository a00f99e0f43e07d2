"""What EDGAR has answered for days that are not done, and what it has failed to answer.

It outlives a kill, so no finished request is repeated. It holds nothing that cannot be fetched again.
"""

import sqlite3
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date, timedelta
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from cf_resources.errors import HomeError
from cf_resources.live.failures import SourceFailure
from cf_resources.storage.files import remove

T = TypeVar("T")

DAYS_OF_TRYING = 5
_REST = timedelta(7)
_FAILURES_IN_A_ROW = 12
# Written at every request, so not flushed: a kill loses nothing, and after a power cut it can start anew.
_SCHEMA = """
    PRAGMA synchronous = OFF;
    PRAGMA auto_vacuum = FULL;
    CREATE TABLE IF NOT EXISTS replies (name TEXT PRIMARY KEY, day TEXT, content BLOB NOT NULL);
    CREATE INDEX IF NOT EXISTS replies_by_day ON replies (day);
    CREATE TABLE IF NOT EXISTS failures (name TEXT PRIMARY KEY, kind TEXT, cause TEXT, days INTEGER, last_day TEXT);
"""


@contextmanager
def edgar_journal(folder: Path, today: date) -> Iterator["Journal"]:
    file = folder / "journal.sqlite"
    try:
        with closing(_connect(file)) as database:
            yield Journal(database, today)
    except sqlite3.DatabaseError as error:
        raise HomeError(f"{file} cannot be used: {error}. If the disk is not full, delete it.") from None


def _connect(file: Path) -> sqlite3.Connection:
    with closing(sqlite3.connect(file)) as database:
        try:
            is_sound = database.execute("PRAGMA quick_check").fetchone() == ("ok",)
        except sqlite3.DatabaseError:
            is_sound = False
    if not is_sound:
        remove(file)
    database = sqlite3.connect(file, isolation_level=None, check_same_thread=False)
    database.executescript(_SCHEMA)
    return database


class Journal:
    """For use from many threads."""

    def __init__(self, database: sqlite3.Connection, today: date) -> None:
        self._database, self._today, self._lock = database, today, threading.RLock()
        self._failed: dict[str, SourceFailure] = {}
        self._new_failures: list[SourceFailure] = []  # since the last answer
        self._was_answered = False

    def read(self, name: str, shape: TypeAdapter[T]) -> T | None:
        try:
            rows = self._run("SELECT content FROM replies WHERE name = ?", name)
            return shape.validate_json(zlib.decompress(rows[0][0])) if rows else None
        except (ValidationError, zlib.error):
            return None

    def keep(self, name: str, shape: TypeAdapter[T], reply: T, day: date | None) -> T:
        """Until its day is done or, without a day, until a run finishes."""
        content = zlib.compress(shape.dump_json(reply), 1)
        with self._lock:
            self._run("REPLACE INTO replies VALUES (?, ?, ?)", name, day and str(day), content)
            self._was_answered = True
            if not self.is_outage:
                self._new_failures.clear()
        return reply

    def kept(self, name: str, shape: TypeAdapter[T], day: date | None, fetch: Callable[[], T]) -> T:
        held = self.read(name, shape)
        return self.keep(name, shape, fetch(), day) if held is None else held

    @contextmanager
    def at_once(self) -> Iterator[None]:
        """A kill leaves all that is kept within, or none of it."""
        with self._lock, self._database:
            self._run("BEGIN")
            yield

    def close_day(self, day: date) -> None:
        self._run("DELETE FROM replies WHERE day = ?", str(day))

    def attempt(self, name: str, fetch: Callable[[], T]) -> T | SourceFailure:
        """A failure of this one thing is returned. What is given up is asked for once a week at most."""
        before = self._run("SELECT kind, cause, days, last_day FROM failures WHERE name = ?", name)
        for kind, cause, days, last_day in before:
            if days >= DAYS_OF_TRYING and self._today - date.fromisoformat(last_day) < _REST:
                return SourceFailure(kind, cause)
        try:
            reply = fetch()
        except SourceFailure as failure:
            if failure.is_general:
                raise
            self.note_failure(name, failure)
            # What failed before, or is said not to exist, is no sign of an outage.
            if not before and failure.kind != "not_found":
                self._new_failures.append(failure)
            return failure
        if before:
            self._run("DELETE FROM failures WHERE name = ?", name)
        return reply

    def note_failure(self, name: str, failure: SourceFailure) -> None:
        self._failed[name] = failure
        self._run("INSERT OR IGNORE INTO failures VALUES (?, ?, ?, 0, '')", name, failure.kind, str(failure))

    @property
    def is_outage(self) -> bool:
        return len(self._new_failures) >= _FAILURES_IN_A_ROW

    def is_given_up(self, name: str) -> bool:
        return bool(self._run("SELECT 1 FROM failures WHERE name = ? AND days >= ?", name, DAYS_OF_TRYING))

    def finish(self) -> None:
        """Raises an outage. Otherwise each failure counts, once a day, towards giving its request up."""
        self._run("DELETE FROM replies WHERE day IS NULL")
        if self.is_outage or (self._new_failures and not self._was_answered):
            raise self._new_failures[0]
        for name, failure in self._failed.items() if self._was_answered else ():
            counted = "UPDATE failures SET kind = ?1, cause = ?2, days = days + (last_day <> ?3), last_day = ?3"
            self._run(f"{counted} WHERE name = ?4", failure.kind, str(failure), str(self._today), name)

    def _run(self, statement: str, *values: object) -> list[Any]:
        with self._lock:
            return self._database.execute(statement, values).fetchall()
