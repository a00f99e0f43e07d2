"""The table store: immutable Parquet files behind one manifest that is replaced atomically.

Only the holder of the home's lock writes here. A kill leaves at worst a file that nothing points to.
"""

import copy
import hashlib
import json
import re
import shutil
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from cf_resources.errors import HomeError
from cf_resources.storage.files import SCRATCH_PATTERN, checksum, discard, write_atomically
from cf_resources.storage.home import Home
from cf_resources.tables.schema import TableSpec

FORMAT_VERSION = 2
_FINGERPRINT = re.compile(r'"fingerprint": "[^"]*"')
ROW_GROUP = 122_880  # as in DuckDB, which reads each group on one thread
# Each turns the manifest of that format into the next one's, adding files to the store if it must.
MIGRATIONS: dict[int, Callable[[dict[str, Any], Path], dict[str, Any]]] = {
    1: lambda manifest, _: manifest,  # format 2 adds a check's `engine`, which is unknown for earlier outcomes
}


@dataclass(frozen=True)
class CheckOutcome:
    name: str
    description: str
    passed: bool
    blocking: bool
    detail: str = ""
    offending_rows: str = ""  # CSV
    engine: str | None = None


@dataclass(frozen=True)
class Provenance:
    """How a table came to be."""

    run_id: str
    built_at: str
    package_version: str
    code_version: str
    settings: str  # JSON
    inputs: dict[str, str]  # table name to version
    # A checksum of all that decides the rows, then the settings that it covers. While it holds, they are not rebuilt.
    fingerprint: str


@dataclass(frozen=True)
class Entry:
    spec: TableSpec
    version: str
    rows: int
    provenance: Provenance
    checks: list[CheckOutcome] = field(default_factory=list)
    skipped: str | None = None

    @cached_property
    def as_json(self) -> str:
        """Kept, since each of a run's many commits writes every entry."""
        return _dumps(self)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Entry":
        return cls(
            TableSpec.from_json(stored["spec"]),
            stored["version"],
            stored["rows"],
            Provenance(**stored["provenance"]),
            [CheckOutcome(**check) for check in stored["checks"]],
            stored["skipped"],
        )


class Store:
    def __init__(self, home: Home) -> None:
        self.folder = home.store
        self.manifest = self.folder / "manifest.json"
        self._older_format: int | None = None
        self._is_saved = False  # so that each run writes both copies once, which repairs or migrates them
        self._before_deferring: dict[str, Entry] | None = None
        stored = self._load()
        self.simulated: bool | None = stored.get("simulated")
        self.entries = {name: Entry.from_json(entry) for name, entry in stored.get("tables", {}).items()}
        # Tables whose last build was refused. Nothing is published while there is one.
        self.refused = {
            name: [CheckOutcome(**check) for check in checks] for name, checks in stored.get("refused", {}).items()
        }

    def entry(self, name: str) -> Entry:
        if name not in self.entries:
            raise HomeError(f"`{name}` has not been built yet. Materialize it first, or run everything.")
        return self.entries[name]

    def path(self, name: str) -> Path:
        return self._file(name, self.entry(name).version)

    def read(self, name: str) -> pa.Table:
        return pq.read_table(self.path(name))

    def is_intact(self, name: str) -> bool:
        """Whether the table's file still has the checksum that it was stored with."""
        return name in self.entries and self._holds(self.path(name), self.entries[name].version)

    def read_record(self, name: str) -> pa.Table:
        """An append-only table. It cannot be built again, so a damaged file is restored from its copy."""
        file, version = self.path(name), self.entry(name).version
        if not self._holds(file, version):
            if not self._holds(_copy_of(file), version):
                raise HomeError(f"{file} and its copy are damaged. Restore {self.folder} from a backup.")
            write_atomically(file, _copy_of(file).read_bytes())
        return self.read(name)

    def read_version(self, name: str, version: str) -> pa.Table | None:
        """Any version whose file is still there and whole."""
        file = self._file(name, version)
        return pq.read_table(file) if self._holds(file, version) else None

    def snapshot(self, names: Collection[str] | None = None) -> "Store":
        """These tables, or all, as they are now. It is for reading them and writing rows, not for commits."""
        part = copy.copy(self)
        part._before_deferring = None
        part.entries = {name: entry for name, entry in self.entries.items() if names is None or name in names}
        return part

    def contents(self) -> str:
        """A checksum of all that a warehouse would show."""
        shown = (_FINGERPRINT.sub("", self.entries[name].as_json) for name in sorted(self.entries))
        return _version("".join([_dumps([self.simulated, self.refused]), *shown]).encode())

    def stale_tables(self) -> set[str]:
        """Those for which anything upstream has changed since they were built."""

        @cache
        def is_stale(name: str) -> bool:
            return any(
                upstream in self.entries and (self.entries[upstream].version != version or is_stale(upstream))
                for upstream, version in self.entries[name].provenance.inputs.items()
            )

        return set(filter(is_stale, self.entries))

    def write(self, spec: TableSpec, table: pa.Table) -> str:
        """Write rows under their checksum and return it. They are current only once committed."""
        sink = pa.BufferOutputStream()
        # A dictionary of numbers, or the range of a text, would triple the time and save nothing.
        texts = [column.name for column in spec.columns if column.type == "VARCHAR"]
        others = [name for name in spec.column_names if name not in texts]
        pq.write_table(table.combine_chunks(), sink, ROW_GROUP, use_dictionary=texts, write_statistics=others)
        content = sink.getvalue().to_pybytes()
        version = _version(content)
        file = self._file(spec.name, version)
        for target in (file, _copy_of(file)) if spec.append_only else (file,):
            if not self._holds(target, version):
                write_atomically(target, content)
        return version

    def commit(self, entries: list[Entry], simulated: bool | None = None) -> None:
        """Make the entries current together. Real rows push out every simulated one."""
        self.stage(entries, simulated)
        self.save()

    def stage(self, entries: list[Entry], simulated: bool | None = None) -> None:
        """As `commit`, but only in memory until `save`. The mappings are replaced, so a reader's stay as they are."""
        is_new = any(self.entries.get(e.spec.name) != e or e.spec.name in self.refused for e in entries)
        if not is_new and simulated in (None, self.simulated):
            return
        if simulated is not None:
            self.admit(simulated)
            if self.simulated and not simulated:
                self.entries, self.refused = {}, {}
            self.simulated = simulated
        staged = {entry.spec.name: entry for entry in entries}
        self.entries = self.entries | staged
        self.refused = {name: checks for name, checks in self.refused.items() if name not in staged}
        self._is_saved = False

    def save(self) -> None:
        if not self._is_saved:
            self._save()

    def defer(self) -> None:
        """Until `commit_deferred`, the manifest names the tables as they are now, whatever is staged or saved."""
        if self._before_deferring is None:
            self._before_deferring = self.entries

    def commit_deferred(self) -> None:
        """Make all that was staged since `defer` current together."""
        if self._before_deferring is not None:
            self._before_deferring = None
            self._save()

    def admit(self, simulated: bool) -> None:
        """Raise rather than let simulated rows replace real ones."""
        if simulated and self.simulated is False:
            raise HomeError(
                f"{self.folder.parent} holds real data, and the simulated demo never mixes with it. "
                "Give the real files with --data, or use another --home for the demo."
            )

    def refuse(self, failures: Mapping[str, list[CheckOutcome]]) -> None:
        self.refused = self.refused | dict(failures)
        self._save()

    def prune(self) -> None:
        """Delete versions that are no longer current, and what killed runs left behind."""
        current = {self.path(name) for name in self.entries}
        current |= set(map(_copy_of, current))
        for file in [*self.folder.glob("*/*.parquet*"), *self.folder.rglob(SCRATCH_PATTERN)]:
            if file not in current:
                discard(file)

    def _file(self, name: str, version: str) -> Path:
        return self.folder / name / f"{version}.parquet"

    @staticmethod
    def _holds(file: Path, version: str) -> bool:
        return file.exists() and checksum(file).startswith(version)

    def _load(self) -> dict[str, Any]:
        """The manifest in today's format. An older one is rewritten only by the next commit."""
        stored = self._read_manifest()
        found = stored.get("format_version", FORMAT_VERSION)
        if found > FORMAT_VERSION:
            raise HomeError(
                f"{self.folder.parent} has format {found}, and this cashflow reads up to format {FORMAT_VERSION}. "
                "Upgrade cashflow, or use another --home."
            )
        for version in range(found, FORMAT_VERSION):
            stored, self._older_format = MIGRATIONS[version](stored, self.folder), found
        return stored

    def _read_manifest(self) -> dict[str, Any]:
        present = [file for file in (self.manifest, _copy_of(self.manifest)) if file.exists()]
        for file in present:
            with suppress(ValueError):
                stored = json.loads(file.read_text(encoding="utf-8"))
                if isinstance(stored, dict) and isinstance(stored.get("format_version"), int):
                    return stored
        if present:
            raise HomeError(f"{self.manifest} and its copy are damaged. Restore {self.folder} from a backup.")
        return {}

    def _save(self) -> None:
        if self._older_format is not None:
            shutil.copyfile(self.manifest, self.folder / f"manifest.format-{self._older_format}.json")
            self._older_format = None
        about = _dumps({"format_version": FORMAT_VERSION, "simulated": self.simulated, "refused": self.refused})
        entries = self.entries if self._before_deferring is None else self._before_deferring
        tables = ", ".join(f"{json.dumps(name)}: {entry.as_json}" for name, entry in entries.items())
        content = f'{about[:-1]}, "tables": {{{tables}}}}}'
        write_atomically(_copy_of(self.manifest), content)
        write_atomically(self.manifest, content)
        self._is_saved = True


def _dumps(value: Any) -> str:
    return json.dumps(value, default=lambda part: {f.name: getattr(part, f.name) for f in fields(part)})


def _copy_of(file: Path) -> Path:
    return file.with_name(file.name + ".copy")


def _version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
