"""Builds one recipe's tables: their rows are written, then checked, and only then made current.

A table is built again only when its own code, its inputs or the settings that it read have changed.
"""

import ctypes
import logging
import platform
import time
import traceback
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from logging.handlers import BufferingHandler
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cf_assets.checks import run_checks
from cf_assets.runtime.progress import note, say
from cf_assets.runtime.restatement import daily_records
from cf_assets.runtime.watching import value_at, watched
from cf_resources.bundled import digest, package_version
from cf_resources.errors import InputError, Unavailable
from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from cf_resources.storage.revisions import RECORD_REVISIONS
from cf_resources.storage.store import CheckOutcome, Entry, Provenance
from cf_resources.tables.schema import TableSpec, to_frame

if TYPE_CHECKING:  # it publishes, and the report's code must stay out of every table's cache key
    from cf_assets.runtime.workspace import Workspace

Tables = Mapping[str, pd.DataFrame | pa.Table]
# No other subject needs these, and the market's night must not wait on a user's list.
_NEVER_BLOCKING = {"baskets"}


@dataclass
class Build:
    """What a table's function may use."""

    workspace: "Workspace"
    inputs: tuple[str, ...]
    log: Any
    # Set by the function that reads the sources.
    simulated: bool | None = None
    # Outputs that the inputs do not allow, with the reason. Raise Unavailable to skip them all.
    skipped: dict[str, str] = field(default_factory=dict)
    # By append-only output, the positions of the stored rows that a restatement takes out.
    withdrawn: dict[str, list[int]] = field(default_factory=dict)
    # The static part of the table's cache key, for what the function itself keeps between runs.
    code_version: str = ""

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    @property
    def home(self) -> Home:
        return self.workspace.home

    @property
    def as_of(self) -> date | None:
        return self.workspace.as_of

    def read(self, name: str) -> pd.DataFrame:
        return to_frame(self.read_arrow(name))

    def read_arrow(self, name: str) -> pa.Table:
        self.path(name)
        return self.workspace.store.read(name)

    def path(self, name: str) -> Path:
        if name not in self.inputs:
            raise ValueError(f"`{name}` is not among this asset's declared inputs")
        return self.workspace.store.path(name)

    def previous(self, spec: TableSpec) -> pd.DataFrame:
        """What this asset stored last time. Empty if it stored nothing, or if a rebuildable table is damaged."""
        store = self.workspace.store
        if spec.append_only and spec.name in store.entries:
            return to_frame(store.read_record(spec.name))
        return to_frame(store.read(spec.name) if store.is_intact(spec.name) else spec.arrow_schema.empty_table())

    def stamp(self) -> dict[str, Any]:
        """The columns by which a log's row names its run."""
        return {"run_id": self.workspace.run_id, "recorded_at": datetime.now(UTC).replace(tzinfo=None)}

    def numbered(self, log: TableSpec, rows: pd.DataFrame) -> pd.DataFrame:
        """New rows of a log, stamped and with the next values of `entry`."""
        stored = self.workspace.store.entries.get(log.name)
        first = (stored.rows if stored else 0) + 1
        return rows.assign(entry=range(first, first + len(rows)), **self.stamp())

    def say(self, message: str) -> None:
        """Something that the user should know."""
        self.log.info(message)
        say(message)

    def note(self, message: str) -> None:
        """A detail, for the log and `--verbose`."""
        self.log.info(message)
        note(message)


@dataclass(frozen=True)
class Recipe:
    """A function that builds tables, and what `table_asset` was told about it."""

    name: str
    function: Callable[[Build], Tables]
    outputs: tuple[TableSpec, ...]
    inputs: tuple[str, ...]
    optional: tuple[str, ...]
    after: tuple[str, ...]
    find_inputs: Callable[["Workspace"], Sequence[str]] | None
    # Both are the static part of the cache key: a checksum of all the code and libraries that the function can reach,
    # and of its tables' columns and checks.
    code_version: str
    definition: str
    always: bool
    subject: str
    layer: str | None
    seconds: float

    @property
    def keeps_a_record(self) -> bool:
        """Whether a restatement concerns it."""
        return any(RECORD_REVISIONS.name in (spec.name, spec.published_in) for spec in self.outputs)

    def with_inputs(self, found: Sequence[str]) -> "Recipe":
        return replace(self, inputs=(*self.inputs, *found), optional=(*self.optional, *found))


@dataclass(frozen=True)
class Built:
    entries: list[Entry]
    simulated: bool | None = None
    seconds: float | None = None  # None when the stored rows still hold
    log: Sequence[tuple[int, str]] = ()


def build_tables(workspace: "Workspace", recipe: Recipe, log: Any = None) -> Built:
    """Without a `log`, what the function logs is kept in the result."""
    store, started = workspace.store, time.perf_counter()
    provenance = _provenance(workspace, recipe)
    stored = [store.entries[spec.name] for spec in recipe.outputs if spec.name in store.entries]
    may_reuse = not (recipe.always or workspace.rebuild) and len(stored) == len(recipe.outputs)
    if may_reuse and _still_hold(workspace, recipe, stored):
        return Built(stored)

    reads: set[str] = set()
    own_log, kept = logging.Logger(recipe.name), BufferingHandler(inf)  # type: ignore[arg-type]
    own_log.addHandler(kept)
    build = Build(watched(workspace, reads), recipe.inputs, log or own_log, code_version=recipe.definition)

    def entries_of(produced: Tables) -> list[Entry]:
        made = replace(provenance, fingerprint=_fingerprint(workspace, recipe, reads))
        return [_stored(workspace, spec, produced, build, made) for spec in recipe.outputs]

    if recipe.subject in _NEVER_BLOCKING and not workspace.restatement:
        entries = _built_or_left_out(build, recipe, entries_of)
    else:
        entries = entries_of(_produce(build, recipe))
    _give_back_memory()
    lines = [(line.levelno, line.getMessage()) for line in kept.buffer]
    return Built(entries, build.simulated, time.perf_counter() - started, lines)


def make_current(workspace: "Workspace", recipe: Recipe, log: Any = None) -> Built:
    """Build the tables and store them: as current, or as refused if one fails a blocking check."""
    found = recipe.find_inputs(workspace) if recipe.find_inputs else []
    built, store = build_tables(workspace, recipe.with_inputs(found), log), workspace.store
    if failures := blocking_failures(built):
        store.refuse(failures)
        return built
    if workspace.restatement and recipe.keeps_a_record:
        store.defer()  # until publishing, so that a kill leaves nothing half restated
    store.commit(built.entries, built.simulated)
    workspace.warehouse_is_behind = True
    return built


def blocking_failures(built: Built) -> dict[str, list[CheckOutcome]]:
    failed = {e.spec.name: [c for c in e.checks if c.blocking and not c.passed] for e in built.entries}
    return {name: checks for name, checks in failed.items() if checks}


def _built_or_left_out(build: Build, recipe: Recipe, entries_of: Callable[[Tables], list[Entry]]) -> list[Entry]:
    """A fault or a failed check skips the tables, and those that need them. A record keeps the rows that it had."""
    try:
        entries = entries_of(_produce(build, recipe))
        if not (failures := blocking_failures(Built(entries))):
            return entries
        cause = " ".join(f"{table}: {check.detail}" for table, checks in failures.items() for check in checks)
    except OSError:
        raise
    except Exception as error:
        build.log.warning(traceback.format_exc())
        cause = f"{type(error).__name__}: {error}"
    reason = (
        f"Some results of the {recipe.subject} are left out, because the step {recipe.name} failed. "
        f"Remove the list that was added last, and please report this: {cause}"
    )
    build.say(f"Warning: {reason}")
    build.skipped, build.withdrawn = {spec.name: reason for spec in recipe.outputs}, {}
    return entries_of({})


def _give_back_memory() -> None:
    """Arrow, DuckDB and numpy each keep what they have freed, where the others cannot use it."""
    pa.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def _still_hold(workspace: "Workspace", recipe: Recipe, stored: Sequence[Entry]) -> bool:
    _, *reads = stored[0].provenance.fingerprint.split()
    fingerprint = _fingerprint(workspace, recipe, reads)
    return all(e.provenance.fingerprint == fingerprint and workspace.store.is_intact(e.spec.name) for e in stored)


def _fingerprint(workspace: "Workspace", recipe: Recipe, reads: Iterable[str]) -> str:
    paths, outputs = sorted(reads), {spec.name for spec in recipe.outputs}
    inputs = [f"{e.spec.name} {e.version} {e.skipped}" for e in map(workspace.store.entry, recipe.inputs)]
    accepted = [check for check in workspace.settings.checks.warn_only if check.partition(".")[0] in outputs]
    values = [value_at(workspace, path) for path in paths]
    return " ".join([digest([recipe.definition, *inputs, *accepted, *values]), *paths])


def _provenance(workspace: "Workspace", recipe: Recipe) -> Provenance:
    return Provenance(
        run_id=workspace.run_id,
        built_at=datetime.now(UTC).replace(tzinfo=None).isoformat(timespec="seconds"),
        package_version=package_version(),
        code_version=recipe.code_version,
        settings=workspace.settings.model_dump_json(exclude={"data", "cluster", "history"}),
        inputs={name: workspace.store.entry(name).version for name in recipe.inputs},
        fingerprint="",
    )


def _produce(build: Build, recipe: Recipe) -> Tables:
    try:
        for name in recipe.inputs:
            if name not in recipe.optional and (reason := build.workspace.store.entry(name).skipped):
                raise Unavailable(reason)
        return recipe.function(build)
    except Unavailable as reason:
        has_record = {spec.name for spec in recipe.outputs}.intersection(daily_records(build.workspace.store))
        if recipe.keeps_a_record and build.workspace.restatement and has_record:
            raise InputError(f"Nothing was restated: today's files do not give {min(has_record)}. {reason}") from None
        build.skipped = {spec.name: str(reason) for spec in recipe.outputs}
        return {}


def _stored(workspace: "Workspace", spec: TableSpec, produced: Tables, build: Build, provenance: Provenance) -> Entry:
    """Write and check one output."""
    skipped = build.skipped.get(spec.name)
    store, rows = workspace.store, produced[spec.name] if skipped is None else None
    if rows is None or not len(rows):
        rows = spec.arrow_schema.empty_table()
    names = list(rows.columns) if isinstance(rows, pd.DataFrame) else rows.column_names
    fits = sorted(names) == sorted(spec.column_names)
    table = spec.conform(rows) if fits else spec.arrow_schema.empty_table()
    earlier = store.entries.get(spec.name)
    if spec.append_only and earlier:
        kept = store.read_record(spec.name)
        if withdrawn := build.withdrawn.get(spec.name):
            kept = kept.take(np.delete(np.arange(len(kept)), withdrawn))
        table = pa.concat_tables([kept, table], promote_options="default")
        skipped = None if len(table) else skipped
    version = store.write(spec, table)
    trusted = None if workspace.rebuild else earlier
    if fits and trusted and (trusted.version, trusted.skipped) == (version, skipped):
        was = trusted.provenance
        if was.fingerprint == provenance.fingerprint:
            return trusted
        # Only the day or the job is another, so the rows stay to the credit of the run that made them.
        renewed = replace(provenance, run_id=was.run_id, built_at=was.built_at)
        provenance = renewed if replace(renewed, fingerprint=was.fingerprint) == was else provenance
    known, accepted = trusted.checks if trusted else (), workspace.settings.checks.warn_only
    recorded = store.path(spec.name) if earlier else None
    checks = (
        []
        if skipped
        else run_checks(spec, table, names, accepted, known, workspace.home, version, recorded, provenance.settings)
    )
    return Entry(spec, version, len(table), provenance, checks, skipped)
