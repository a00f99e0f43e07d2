"""The last two assets: the published warehouse and the report."""

from collections.abc import Iterable

import dagster as dg

from cf_assets.runtime.tables import plain_failures
from cf_assets.runtime.workspace import Workspace
from cf_resources.bundled import code_digest


def publishing_assets(tables: Iterable[str]) -> list[dg.AssetsDefinition]:
    @dg.asset(
        deps=list(tables),
        group_name="publish",
        kinds={"duckdb"},
        code_version=code_digest("cf_resources.storage.warehouse"),
        required_resource_keys={"workspace"},
    )
    def warehouse(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """Every current table in one read-only DuckDB file, built aside and swapped in."""
        workspace: Workspace = context.resources.workspace
        with plain_failures():
            workspace.publish()
        path = dg.MetadataValue.path(workspace.home.warehouse)
        return dg.MaterializeResult(metadata={"path": path, "simulated": workspace.store.simulated})

    @dg.asset(
        deps=[warehouse],
        group_name="publish",
        kinds={"plotly"},
        code_version=code_digest("cf_assets.report", "cf_assets.groups"),
        required_resource_keys={"workspace"},
    )
    def report(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """One HTML file that works offline, and the tables as CSV and LaTeX, from the published warehouse."""
        workspace: Workspace = context.resources.workspace
        with plain_failures():
            workspace.write_report()
        return dg.MaterializeResult(metadata={"path": dg.MetadataValue.path(workspace.home.report)})

    return [warehouse, report]
