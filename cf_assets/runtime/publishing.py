"""The assets that publish: the first results, the warehouse and the report."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg

from cf_assets.readings import reading_lines
from cf_assets.runtime.progress import say
from cf_assets.runtime.receipts import stamp
from cf_assets.runtime.stages import MODELS_STAGE, READING_STAGE, priority, stage_of
from cf_assets.runtime.tables import RECIPES, SPECS, plain_failures
from cf_assets.runtime.workspace import Workspace
from cf_resources.bundled import code_digest
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.warehouse import Pending


def publishing_assets(tables: Iterable[str]) -> list[dg.AssetsDefinition]:
    tables, common = list(tables), dict[str, Any](group_name="publish", required_resource_keys={"workspace"})

    @dg.asset(
        deps=[name for name in tables if name in RECIPES and stage_of(RECIPES[name]) < MODELS_STAGE],
        code_version=code_digest(__name__),
        op_tags=priority(READING_STAGE, 0),
        **common,
    )
    def first_results(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """The warehouse and the report with the index, the headline and the outlook, ahead of the models' fits."""
        workspace: Workspace = context.resources.workspace
        steps = workspace.countdown.to_come if workspace.countdown else {}
        pending = [Pending(SPECS[name], recipe.subject) for name, recipe in RECIPES.items() if recipe.name in steps]
        if reason := _reason_to_wait(workspace, pending):
            return dg.MaterializeResult(metadata={"status": "skipped", "skipped": reason})
        with _writing(workspace, workspace.home.warehouse) as metadata:
            workspace.publish(pending)
            workspace.write_page()
        with open_warehouse(workspace.home) as published:
            headline = reading_lines(published)[0]
        say(f"{headline}\nThe first results are in {workspace.home.report}. The models are still to come.")
        return dg.MaterializeResult(metadata=metadata | {"reading": headline})

    @dg.asset(deps=tables, kinds={"duckdb"}, code_version=code_digest("cf_resources.storage.warehouse"), **common)
    def warehouse(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """Every current table in one read-only DuckDB file, built aside and swapped in."""
        workspace: Workspace = context.resources.workspace
        with _writing(workspace, workspace.home.warehouse) as metadata:
            workspace.publish()
        return dg.MaterializeResult(metadata=metadata)

    @dg.asset(
        deps=[warehouse], kinds={"plotly"}, code_version=code_digest("cf_assets.report", "cf_assets.groups"), **common
    )
    def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """One HTML file that works offline, and the tables as CSV and LaTeX, from the published warehouse."""
        workspace: Workspace = context.resources.workspace
        with _writing(workspace, workspace.home.report) as metadata:
            workspace.write_report()
        return dg.MaterializeResult(metadata=metadata)

    return [first_results, warehouse, report]


def catch_up(workspace: Workspace, instance: dg.DagsterInstance) -> None:
    """Publish what a run stored without selecting the warehouse or the report, and show their new time in the UI."""
    home = workspace.home
    with _writing(workspace, home.warehouse) as warehouse, _writing(workspace, home.report) as report:
        workspace.catch_up()
    for name, metadata in (("warehouse", warehouse), ("report", report)):
        if metadata["status"] == "built":
            description = f"Published as the run {workspace.run_id} ended."
            instance.report_runless_asset_event(dg.AssetMaterialization(name, description, metadata))


@contextmanager
def _writing(workspace: Workspace, file: Path) -> Iterator[dict[str, Any]]:
    """Yield the file's metadata, which is complete once the block ends."""
    before, metadata = stamp(file), {"path": dg.MetadataValue.path(file), "simulated": bool(workspace.store.simulated)}
    with plain_failures():
        yield metadata
    metadata["status"] = "reused" if stamp(file) == before else "built"


def _reason_to_wait(workspace: Workspace, pending: list[Pending]) -> str | None:
    store, names = workspace.store, {each.spec.name for each in pending}
    if workspace.restatement:
        return "A restatement is published all at once."
    if store.refused:
        return f"The last build of {', '.join(store.refused)} failed a check."
    if not (workspace.countdown and workspace.countdown.is_full):
        return "A night publishes once, at its end."
    if not (names - store.entries.keys() or names & store.stale_tables()):
        return "No model in this run has new inputs."
    return None
