"""The assets that publish: the first results, the warehouse, the report and the alerts."""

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
from cf_resources.alerts.ledger import alert_problems
from cf_resources.alerts.sending import send_alerts
from cf_resources.bundled import code_digest
from cf_resources.plurals import counted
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

    @dg.asset(deps=[report], code_version=code_digest("cf_resources.alerts"), **common)
    def alerts(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """What the baskets' firms announced, and sharp rises in their risk, sent once to $CASHFLOW_ALERT_URL."""
        workspace: Workspace = context.resources.workspace
        if reason := _reason_for_silence(workspace):
            return dg.MaterializeResult(metadata={"status": "skipped", "skipped": reason})
        try:
            sent = send_alerts(workspace.home, workspace.today)
        except OSError as error:  # the night is published, and stands
            say(problem := f"Warning: the alerts' files could not be written: {error}")
            return dg.MaterializeResult(metadata={"status": "failed", "failed": problem})
        for problem in alert_problems(workspace.home):
            context.log.warning(problem)
        if sent:
            say(f"Sent {counted(sent, 'alert')}.")
        return dg.MaterializeResult(metadata={"sent": sent, "simulated": bool(workspace.store.simulated)})

    return [first_results, warehouse, report, alerts]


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


def _reason_for_silence(workspace: Workspace) -> str | None:
    if workspace.restatement or workspace.is_backfill:
        return "A backfill or a restatement sends nothing."
    if workspace.store.refused or not workspace.has_published:
        return "This run published nothing."
    return None
