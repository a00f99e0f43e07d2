"""Turns a function that builds tables into Dagster assets.

Rows are built, then checked, and only then made current, so a table that fails a blocking check is never
stored. A table whose code, settings and inputs have not changed is not built again.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import dagster as dg
import pandas as pd
import pyarrow as pa

from cf_assets.checks import checks_for, describe_failures, run_checks
from cf_assets.runtime.metadata import check_result, column_schema, table_metadata
from cf_assets.runtime.workspace import Workspace, say
from cf_models.errors import ModelError
from cf_resources.bundled import code_digest, digest, package_version, whole_code_digest
from cf_resources.errors import CashflowError, CheckFailed, Unavailable
from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from cf_resources.storage.store import CheckOutcome, Entry, Provenance
from cf_resources.tables.schema import TableSpec, to_frame

Tables = Mapping[str, pd.DataFrame | pa.Table]

ON_DEMAND = "cashflow/on_demand"
LAYER = "cashflow/layer"
# Every table that some asset builds, by name.
SPECS: dict[str, TableSpec] = {}


@dataclass
class Build:
    """What a table's function may use."""

    workspace: Workspace
    inputs: tuple[str, ...]
    log: Any
    # Set by the function that reads the sources.
    simulated: bool | None = None
    # Outputs that the inputs do not allow, with the reason. Raise Unavailable to skip them all.
    skipped: dict[str, str] = field(default_factory=dict)

    @property
    def settings(self) -> Settings:
        return self.workspace.settings

    @property
    def home(self) -> Home:
        return self.workspace.home

    @property
    def as_of(self) -> date | None:
        """Use it only with `always=True`: it is no part of the fingerprint."""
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
        self.log.info(message)
        say(message)


@dataclass(frozen=True)
class _Recipe:
    function: Callable[[Build], Tables]
    outputs: tuple[TableSpec, ...]
    inputs: tuple[str, ...]
    optional: tuple[str, ...]
    code_version: str
    always: bool
    find_inputs: Callable[[Workspace], Sequence[str]] | None = None


def table_asset(
    *outputs: TableSpec,
    group: str,
    inputs: Sequence[str] = (),
    optional: Sequence[str] = (),
    after: Sequence[str] = (),
    find_inputs: Callable[[Workspace], Sequence[str]] | None = None,
    code: Sequence[str] = (),
    always: bool = False,
    on_demand: bool = False,
    name: str | None = None,
    code_version: str | None = None,
    kind: str = "python",
    layer: str | None = None,
) -> Callable[[Callable[[Build], Tables]], dg.AssetsDefinition]:
    """An asset for each output, built together by a function that returns their rows by name.

    A skipped table among `inputs` skips the outputs too; one among `optional` reads as empty. `code` names the
    packages behind the code version. `always` is for functions that look outside the store. An `on_demand`
    asset is left out of the main and nightly jobs. `after` names upstream assets that are not among the inputs.
    `find_inputs` names further optional inputs as the asset runs, for when the settings decide what it reads.
    `group` is the subject, and `layer` tags a kind of table that cuts across subjects, such as raw or staging.
    """
    tags = ({ON_DEMAND: "true"} if on_demand else {}) | ({LAYER: layer} if layer else {})

    def decorate(function: Callable[[Build], Tables]) -> dg.AssetsDefinition:
        version = code_version or code_digest(function.__module__, *code)
        recipe = _Recipe(
            function, outputs, tuple(dict.fromkeys([*inputs, *optional])), tuple(optional), version, always, find_inputs
        )
        SPECS.update({spec.name: spec for spec in outputs})

        @dg.multi_asset(
            name=name or function.__name__,
            specs=[
                dg.AssetSpec(
                    spec.name,
                    deps=[*recipe.inputs, *after],
                    description=spec.description,
                    group_name=group,
                    code_version=version,
                    kinds={kind},
                    tags=tags,
                    metadata={"dagster/column_schema": column_schema(spec)},
                    skippable=True,
                )
                for spec in outputs
            ],
            check_specs=[
                dg.AssetCheckSpec(check.name, asset=spec.name, description=check.description, blocking=check.blocking)
                for spec in outputs
                for check in checks_for(spec)
            ],
            required_resource_keys={"workspace"},
            can_subset=True,
        )
        def asset(context: dg.AssetExecutionContext) -> Iterator[Any]:
            with plain_failures():
                yield from _materialize(context, recipe)

        return asset

    return decorate


@contextmanager
def plain_failures() -> Iterator[None]:
    """Show a user's mistake as its message, in the UI and on the command line."""
    try:
        yield
    except (CashflowError, ModelError) as error:
        raise dg.Failure(str(error), allow_retries=False) from None
    except OSError as error:
        raise dg.Failure(f"A file could not be read or written: {error}. Nothing stored was lost.") from error


def _materialize(context: dg.AssetExecutionContext, recipe: _Recipe) -> Iterator[Any]:
    workspace: Workspace = context.resources.workspace
    store, started = workspace.store, time.perf_counter()
    if not context.selected_asset_keys:  # only checks were asked for
        entries = [_rechecked(workspace, store.entry(spec.name)) for spec in recipe.outputs]
        yield from _check_results(context, entries)
        return

    if recipe.find_inputs:
        found = tuple(recipe.find_inputs(workspace))
        recipe = replace(recipe, inputs=recipe.inputs + found, optional=recipe.optional + found)
    provenance = _provenance(workspace, recipe)
    build = Build(workspace, recipe.inputs, context.log)
    previous = [store.entries.get(spec.name) for spec in recipe.outputs]
    entries = [e for e in previous if e and e.provenance.fingerprint == provenance.fingerprint]
    reusable = len(entries) == len(previous) and all(store.is_intact(e.spec.name) for e in entries)
    if recipe.always or not reusable:
        entries = _build(build, recipe, provenance, {e.spec.name: e for e in entries})
        say(f"Built {context.op_def.name} in {time.perf_counter() - started:.1f} s")

    failures = {e.spec.name: [c for c in e.checks if c.blocking and not c.passed] for e in entries}
    if failures := {name: failed for name, failed in failures.items() if failed}:
        store.refuse(failures)
        yield from _check_results(context, entries)
        raise CheckFailed(describe_failures(failures))
    store.commit(entries, build.simulated)
    workspace.warehouse_is_behind = True
    for entry in entries:
        if dg.AssetKey(entry.spec.name) in context.selected_asset_keys:
            yield dg.MaterializeResult(
                asset_key=entry.spec.name,
                metadata=table_metadata(store, entry),
                data_version=dg.DataVersion(entry.version),
            )
    yield from _check_results(context, entries)


def _provenance(workspace: Workspace, recipe: _Recipe) -> Provenance:
    inputs = {name: workspace.store.entry(name) for name in recipe.inputs}
    settings = workspace.settings.model_dump_json(exclude={"data", "cluster"})
    deciding = [f"{name} {entry.version} {entry.skipped}" for name, entry in inputs.items()]
    return Provenance(
        run_id=workspace.run_id,
        built_at=datetime.now(UTC).replace(tzinfo=None).isoformat(timespec="seconds"),
        package_version=package_version(),
        code_version=recipe.code_version,
        settings=settings,
        inputs={name: entry.version for name, entry in inputs.items()},
        # Any change of code rebuilds everything, which is safer than tracing what each table calls.
        fingerprint=digest([whole_code_digest(), recipe.code_version, settings, *deciding]),
    )


def _build(build: Build, recipe: _Recipe, provenance: Provenance, same: Mapping[str, Entry]) -> list[Entry]:
    store = build.workspace.store
    produced: Tables
    try:
        for name in recipe.inputs:
            if name not in recipe.optional and (reason := store.entry(name).skipped):
                raise Unavailable(reason)
        produced = recipe.function(build)
    except Unavailable as reason:
        produced, build.skipped = {}, {spec.name: str(reason) for spec in recipe.outputs}

    return [
        _stored(
            build, spec, None if spec.name in build.skipped else produced[spec.name], provenance, same.get(spec.name)
        )
        for spec in recipe.outputs
    ]


def _stored(
    build: Build, spec: TableSpec, rows: pd.DataFrame | pa.Table | None, provenance: Provenance, earlier: Entry | None
) -> Entry:
    """Write and check one output. `earlier` is its entry from the same code, settings and inputs."""
    store, skipped = build.workspace.store, build.skipped.get(spec.name)
    if rows is None or not len(rows):
        rows = spec.arrow_schema.empty_table()
    names = list(rows.columns) if isinstance(rows, pd.DataFrame) else rows.column_names
    fits = sorted(names) == sorted(spec.column_names)
    table = spec.conform(rows) if fits else spec.arrow_schema.empty_table()
    if spec.append_only and spec.name in store.entries:
        table = pa.concat_tables([store.read_record(spec.name), table], promote_options="default")
        skipped = None if len(table) else skipped
    entry = Entry(spec, store.write(spec, table), len(table), provenance, skipped=skipped)
    if fits and earlier and (earlier.version, earlier.skipped) == (entry.version, skipped):
        return earlier
    if skipped:
        return entry
    return replace(entry, checks=run_checks(spec, table, names, build.settings.checks.warn_only))


def _rechecked(workspace: Workspace, entry: Entry) -> Entry:
    if entry.skipped:
        return entry
    table = workspace.store.read(entry.spec.name)
    return replace(entry, checks=run_checks(entry.spec, table, table.column_names, workspace.settings.checks.warn_only))


def _not_run(entry: Entry) -> list[CheckOutcome]:
    """Dagster warns of each check that gives no result, and a skipped table has no row that could fail one."""
    detail = f"Not run, since the table is empty. {entry.skipped}"
    return [CheckOutcome(c.name, c.description, True, c.blocking, detail) for c in checks_for(entry.spec)]


def _check_results(context: dg.AssetExecutionContext, entries: list[Entry]) -> Iterator[dg.AssetCheckResult]:
    for entry in entries:
        for outcome in entry.checks or _not_run(entry):
            if dg.AssetCheckKey(dg.AssetKey(entry.spec.name), outcome.name) in context.selected_asset_check_keys:
                yield check_result(entry.spec.name, outcome)
