"""Turns a function that builds tables into Dagster assets, with a step that builds them."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import dagster as dg

from cf_assets.checks import checks_for, describe_failures, has_data_docs, is_validated, run_checks
from cf_assets.checks.data_docs import write_data_docs
from cf_assets.checks.engine import was_judged
from cf_assets.history.pruning import clear_old_checks
from cf_assets.runtime.building import Build, Built, Recipe, Tables, blocking_failures, make_current
from cf_assets.runtime.code_reach import reached_digest
from cf_assets.runtime.gating import require_passed_gates
from cf_assets.runtime.metadata import check_result, column_schema, log_unselected, status, table_metadata
from cf_assets.runtime.progress import note, say
from cf_assets.runtime.restatement import require_every_record
from cf_assets.runtime.stages import Countdown, priority, stage_of
from cf_assets.subjects import SUBJECTS
from cf_models.errors import ModelError
from cf_resources.bundled import digest, source_files
from cf_resources.errors import CashflowError, CheckFailed
from cf_resources.storage.catalog import Filing
from cf_resources.storage.store import Entry
from cf_resources.tables.schema import TableSpec

if TYPE_CHECKING:
    from cf_assets.runtime.workspace import Workspace

__all__ = ["LAYER", "ON_DEMAND", "RECIPES", "SPECS", "Build", "Tables", "plain_failures", "table_asset"]

ON_DEMAND = "cashflow/on_demand"
LAYER = "cashflow/layer"
# Every table that some asset builds, and the recipe that builds it, by the table's name.
SPECS: dict[str, TableSpec] = {}
RECIPES: dict[str, Recipe] = {}


def table_asset(
    *outputs: TableSpec,
    group: str,
    inputs: Sequence[str] = (),
    optional: Sequence[str] = (),
    after: Sequence[str] = (),
    find_inputs: Callable[["Workspace"], Sequence[str]] | None = None,
    code: Sequence[str] = (),
    always: bool = False,
    on_demand: bool = False,
    name: str | None = None,
    code_version: str | None = None,
    kind: str = "python",
    layer: str | None = None,
    seconds: float = 0.3,
    metadata: Mapping[str, Any] | None = None,
) -> Callable[[Callable[[Build], Tables]], dg.AssetsDefinition]:
    """An asset for each output, built together by a function that returns their rows by name.

    A skipped table among `inputs` skips the outputs too; one among `optional` reads as empty. The code version covers
    all that the function's module imports. `code` adds packages to it, and `code_version` any text, such as a query.
    `always` is for functions that look outside the store. An `on_demand`
    asset is left out of the main and nightly jobs. `after` names upstream assets that are not among the inputs.
    `find_inputs` names further optional inputs as the asset runs, for when the settings decide what it reads.
    `group` is the subject, and `layer` tags a kind of table that cuts across subjects, such as raw or staging.
    `seconds` is roughly how long a first build takes, for the time left. `metadata` adds to what the UI shows.
    """
    tags = ({ON_DEMAND: "true"} if on_demand else {}) | ({LAYER: layer} if layer else {})

    def decorate(function: Callable[[Build], Tables]) -> dg.AssetsDefinition:
        checks = {spec.name: checks_for(spec) for spec in outputs}
        version = digest([code_version or "", reached_digest(own_files(function, code)), repr(outputs), repr(checks)])
        recipe = Recipe(
            name=name or function.__name__,
            function=function,
            outputs=outputs,
            inputs=tuple(dict.fromkeys([*inputs, *optional])),
            optional=tuple(optional),
            after=tuple(after),
            find_inputs=find_inputs,
            code_version=version,
            definition=version,
            always=always,
            subject=group,
            layer=layer,
            seconds=seconds,
        )
        for spec in outputs:
            SPECS[spec.name], RECIPES[spec.name], SUBJECTS[spec.name] = spec, recipe, Filing(group, layer)

        @dg.multi_asset(
            name=recipe.name,
            specs=[
                dg.AssetSpec(
                    spec.name,
                    deps=[*recipe.inputs, *after],
                    description=spec.description,
                    group_name=group,
                    code_version=version,
                    kinds={kind},
                    tags=tags,
                    metadata={"dagster/column_schema": column_schema(spec), **(metadata or {})},
                    skippable=True,
                )
                for spec in outputs
            ],
            check_specs=[
                dg.AssetCheckSpec(check.name, asset=spec.name, description=check.description, blocking=check.blocking)
                for spec in outputs
                for check in checks[spec.name]
            ],
            required_resource_keys={"workspace"},
            can_subset=True,
            op_tags=priority(stage_of(recipe), seconds),
        )
        def asset(context: dg.AssetExecutionContext) -> Iterator[Any]:
            with plain_failures():
                yield from _step(context, recipe)

        return asset

    return decorate


def own_files(function: Callable[..., Any], code: Sequence[str]) -> list[Path]:
    """Where a recipe's code starts: with its function, the packages that it names, and the checks."""
    named = [file for package in (*code, "cf_assets.checks") for file in source_files(package)]
    own = getattr(sys.modules.get(function.__module__), "__file__", None)
    return [file for file in (*named, Path(own or "").resolve()) if file.is_file()]


@contextmanager
def plain_failures() -> Iterator[None]:
    """Show a user's mistake as its message, in the UI and on the command line."""
    try:
        yield
    except (CashflowError, ModelError) as error:
        raise dg.Failure(str(error), allow_retries=False) from None
    except OSError as error:
        raise dg.Failure(f"A file could not be read or written: {error}. Nothing stored was lost.") from error


def _step(context: dg.AssetExecutionContext, recipe: Recipe) -> Iterator[Any]:
    workspace: Workspace = context.resources.workspace
    store, before = workspace.store, workspace.store.entries
    countdown = workspace.countdown = workspace.countdown or _countdown(context, recipe)
    countdown.begin(recipe.name)
    if context.selected_asset_keys:
        require_passed_gates(store, recipe, RECIPES)
        built = make_current(workspace, recipe, context.log)
    else:  # only checks were asked for
        built = Built([_rechecked(workspace, store.entry(spec.name)) for spec in recipe.outputs])
    _document(workspace, built)
    failures = blocking_failures(built) if context.selected_asset_keys else {}
    for entry in () if failures else built.entries:
        key = dg.AssetKey(entry.spec.name)
        if key in context.selected_asset_keys:
            clear_old_checks(context.instance, workspace.home, workspace.run_id, key)
            yield dg.MaterializeResult(
                asset_key=key,
                metadata=status(entry, is_reused=built.seconds is None) | table_metadata(store, entry),
                data_version=dg.DataVersion(entry.version),
            )
        elif context.selected_asset_keys and entry is not before.get(entry.spec.name):
            clear_old_checks(context.instance, workspace.home, workspace.run_id, key)
            log_unselected(context, store, entry)
    for entry in built.entries:
        yield from _check_results(context, entry, before.get(entry.spec.name))
    if failures:
        raise CheckFailed(describe_failures(failures))
    seconds = countdown.end(recipe.name, was_built=built.seconds is not None)
    done = "Reused" if built.seconds is None else "Skipped" if all(e.skipped for e in built.entries) else "Built"
    note(f"{done if context.selected_asset_keys else 'Checked'} {recipe.name} in {seconds:.1f} s")


def _countdown(context: dg.AssetExecutionContext, first: Recipe) -> Countdown:
    """A run that is repeated from its failure has only some of its job's steps."""
    workspace: Workspace = context.resources.workspace
    steps = set(context.run.step_keys_to_execute or (node.name for node in context.job_def.nodes))
    planned = {recipe.name: recipe for recipe in (*RECIPES.values(), first) if recipe.name in steps}
    if workspace.restatement:
        inputs = {spec.name: recipe.inputs for recipe in planned.values() for spec in recipe.outputs}
        require_every_record(workspace.store, SUBJECTS, inputs)
    is_quick = workspace.nightly and workspace.home.warehouse.exists() and not workspace.rebuild
    return Countdown(workspace.home, planned, workspace.display, is_quick)


def _rechecked(workspace: "Workspace", entry: Entry) -> Entry:
    if entry.skipped:
        return entry
    spec, store, accepted = entry.spec, workspace.store, workspace.settings.checks.warn_only
    table, file, settings = store.read(spec.name), store.path(spec.name), entry.provenance.settings
    checks = run_checks(spec, table, table.column_names, accepted, (), workspace.home, entry.version, file, settings)
    return replace(entry, checks=checks)


def _document(workspace: "Workspace", built: Built) -> None:
    """Bring the Data Docs into line with what was built, whether or not it passed."""
    home, store, accepted = workspace.home, workspace.store, workspace.settings.checks.warn_only
    entries = [entry for entry in built.entries if has_data_docs(entry.spec)]
    for entry in entries:
        # Rows that did not change are not judged as they are built. Their page may be lost, or a refused delivery's.
        is_current = store.entries.get(entry.spec.name) == entry
        if is_current and not is_validated(home, entry.spec, entry.version, accepted, entry.checks):
            _rechecked(workspace, entry)
    simulated = store.simulated if built.simulated is None else built.simulated
    try:
        if entries:
            write_data_docs(home, {entry.spec.name: not entry.skipped for entry in entries}, bool(simulated))
    except OSError as error:
        say(f"The Data Docs could not be written: {error}. Delete {home.data_docs.parent}, and they are made again.")


def _check_results(
    context: dg.AssetExecutionContext, entry: Entry, earlier: Entry | None
) -> Iterator[dg.AssetCheckResult]:
    """A check that had nothing to judge gives no result, which the UI shows as skipped."""
    for outcome in filter(was_judged, entry.checks):
        if dg.AssetCheckKey(dg.AssetKey(entry.spec.name), outcome.name) in context.selected_asset_check_keys:
            is_reused = earlier is not None and any(outcome is each for each in earlier.checks)
            yield check_result(entry.spec.name, outcome, is_reused)
