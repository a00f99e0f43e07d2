"""What one source has downloaded, under `downloads/<source>` in the home.

A file's name holds its checksum, so it is never overwritten. An index names the current files and the watermarks,
and changes in one transaction: a kill leaves at worst a file that nothing points to.
"""

import hashlib
import re
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from cf_resources.errors import HomeError, InputError
from cf_resources.live.failures import SourceFailure
from cf_resources.storage.files import checksum, discard, write_atomically
from cf_resources.storage.home import Home

_SCHEMA = """
    CREATE TABLE IF NOT EXISTS files (name TEXT PRIMARY KEY, sha256 TEXT NOT NULL, is_data INTEGER NOT NULL);
    CREATE TABLE IF NOT EXISTS watermarks (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS outcome (name TEXT PRIMARY KEY, value TEXT);
"""
_NAME = re.compile(r"\w[\w.=+-]*(/\w[\w.=+-]*)*", re.ASCII)


class Downloads:
    """`verify` raises InputError for a file that the readers cannot read."""

    def __init__(self, home: Home, source: str, verify: Callable[[Path], object] = lambda _: None) -> None:
        self.folder = home.root / "downloads" / source
        self.verify = verify
        self._home = home
        self._index = self.folder / "index.sqlite"

    def of(self, source: str) -> "Downloads":
        """Another source's, in the same home."""
        return Downloads(self._home, source)

    def watermark(self, name: str) -> str | None:
        return next((value for (value,) in self._select("SELECT value FROM watermarks WHERE name = ?", name)), None)

    def names(self, prefix: str = "") -> list[str]:
        return [name for (name,) in self._select("SELECT name FROM files ORDER BY 1") if name.startswith(prefix)]

    def path(self, name: str) -> Path | None:
        """The current file of that name, unless there is none or it is damaged."""
        sha256 = self._checksum(name)
        return self.location(name, sha256) if sha256 and self._is_intact(name, sha256) else None

    def read(self, name: str) -> bytes | None:
        path = self.path(name)
        return path.read_bytes() if path else None

    def data_files(self) -> list[Path]:
        """The files for the readers. Leaving a damaged one out would change the numbers, so it is an error."""
        if damaged := self.damaged():
            raise HomeError(
                f"The download {damaged[0]} in {self.folder} is missing or damaged. Run again when the source "
                "answers, or delete that folder to download everything afresh."
            )
        return [self.location(*row) for row in self._select("SELECT name, sha256 FROM files WHERE is_data ORDER BY 1")]

    def damaged(self) -> list[str]:
        listed = self._select("SELECT name, sha256 FROM files WHERE is_data ORDER BY 1")
        return [name for name, sha256 in listed if not self._is_intact(name, sha256)]

    def keep_only(self, is_wanted: Callable[[str], bool]) -> None:
        """Remove the files that the settings no longer ask for, which would otherwise go stale unseen."""
        with self.batch() as batch:
            for name in self.names():
                if not is_wanted(name):
                    batch.remove(name)

    def forget_watermarks(self) -> None:
        """All but `start`, the day from which the source was first read: history must not get shorter."""
        with self._transaction() as index:
            index.execute("DELETE FROM watermarks WHERE name <> 'start'")

    @property
    def outcome(self) -> dict[str, str | None]:
        """What `record` was last told, by name."""
        return dict(self._select("SELECT name, value FROM outcome"))

    def record(self, **outcome: str | None) -> None:
        with self._transaction() as index:
            index.executemany("REPLACE INTO outcome VALUES (?, ?)", outcome.items())

    @contextmanager
    def batch(self) -> Iterator["Batch"]:
        """Files and watermarks that become current together, and only if the block finishes."""
        batch = Batch(self)
        try:
            yield batch
            batch.touched |= {(name, old) for name in batch.files if (old := self._checksum(name))}
            with self._transaction() as index:
                index.executemany("DELETE FROM files WHERE name = ?", [(name,) for name in batch.files])
                saved = [(name, *file) for name, file in batch.files.items() if file]
                index.executemany("INSERT INTO files VALUES (?, ?, ?)", saved)
                index.executemany("REPLACE INTO watermarks VALUES (?, ?)", batch.watermarks.items())
        finally:
            for name, sha256 in batch.touched:
                if self._checksum(name) != sha256:
                    discard(self.location(name, sha256))

    def location(self, name: str, sha256: str) -> Path:
        """Paths sort as names do, which decides between two files that report one event."""
        if not _NAME.fullmatch(name):
            raise SourceFailure("unreadable", f"{name!r} cannot be the name of a download")
        plain = PurePosixPath(name)
        return self.folder / plain.with_name(f"{plain.stem}.{sha256[:12]}{plain.suffix}")

    def _checksum(self, name: str) -> str | None:
        return next((sha256 for (sha256,) in self._select("SELECT sha256 FROM files WHERE name = ?", name)), None)

    def _is_intact(self, name: str, sha256: str) -> bool:
        file = self.location(name, sha256)
        return file.is_file() and checksum(file) == sha256

    def _select(self, query: str, *values: str) -> Sequence[Any]:
        if not self._index.exists():
            return []
        with self._transaction() as index:
            return index.execute(query, values).fetchall()

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        self.folder.mkdir(parents=True, exist_ok=True)
        try:
            with closing(sqlite3.connect(self._index)) as index, index:
                index.executescript(_SCHEMA)
                yield index
        except sqlite3.DatabaseError as error:
            raise HomeError(
                f"{self._index} cannot be used: {error}. If the disk is not full, delete {self.folder} "
                "to download everything afresh."
            ) from None


@dataclass
class Batch:
    downloads: Downloads
    files: dict[str, tuple[str, bool] | None] = field(default_factory=dict)
    watermarks: dict[str, str] = field(default_factory=dict)
    touched: set[tuple[str, str]] = field(default_factory=set)

    def save(self, name: str, content: bytes, is_data: bool = True) -> None:
        """Add a file, or replace the one of that name. One that is not data is kept for the source's own use."""
        sha256 = hashlib.sha256(content).hexdigest()
        file = self.downloads.location(name, sha256)
        if self.downloads.path(name) != file:
            self.touched.add((name, sha256))
            write_atomically(file, content)
            try:
                if is_data:
                    self.downloads.verify(file)
            except InputError as error:
                problem = str(error).replace(str(file), name)
                raise SourceFailure("unreadable", f"the download was not kept: {problem}") from None
        self.files[name] = sha256, is_data

    def remove(self, name: str) -> None:
        self.files[name] = None

    def mark(self, name: str, value: object) -> None:
        """Move a watermark. It is stored as text."""
        self.watermarks[name] = str(value)
