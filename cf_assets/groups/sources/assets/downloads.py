"""A Dagster resource and a download asset for each live source."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import dagster as dg

from cf_assets.runtime.tables import LAYER, plain_failures
from cf_assets.runtime.workspace import Workspace, say
from cf_resources.bundled import code_digest
from cf_resources.live.downloads import Downloads
from cf_resources.live.source import LiveSource, Pull, live_sources
from cf_resources.settings import Settings
from cf_resources.storage.home import Home

_CHECK = "answered"


@dataclass(frozen=True)
class Downloader:
    source: LiveSource
    workspace: Workspace

    def download(self) -> dg.MaterializeResult:
        source, workspace = self.source, self.workspace
        if not source.is_enabled(workspace.settings):
            result = dg.AssetCheckResult(check_name=_CHECK, passed=True)
            return dg.MaterializeResult(metadata={"enabled": False}, check_results=[result])
        say(f"Downloading from {source.name}.")
        downloads = Downloads(workspace.home, source.name)
        if workspace.settings.cluster.scheduler:
            self._backfill_on_cluster(downloads)
        failure = source.refresh(workspace.home, workspace.settings, workspace.today, say)
        outcome = {name: value for name, value in downloads.outcome.items() if value}
        result = dg.AssetCheckResult(
            check_name=_CHECK, passed=failure is None, severity=dg.AssetCheckSeverity.WARN, metadata=outcome
        )
        metadata: dict[str, Any] = {"enabled": True, "files": len(downloads.names()), **outcome}
        return dg.MaterializeResult(metadata=metadata, check_results=[result])

    def _backfill_on_cluster(self, downloads: Downloads) -> None:
        """One piece at a time, since a service's rate limit is for the user and not for each machine."""
        from cf_assets.runtime.cluster import compute_on_cluster

        source, workspace = self.source, self.workspace
        pieces = source.backfill(Pull(workspace.settings, downloads, workspace.today, say))
        if len(pieces) > 1:
            download = partial(_download_piece, source, workspace.home, workspace.settings, workspace.today)
            list(compute_on_cluster(workspace, f"{source.name}_backfill", download, pieces, at_once=1))


def _download_piece(
    source: LiveSource, home: Home, settings: Settings, today: date, piece: Callable[[Pull], None]
) -> None:
    source.refresh(home, settings, today, say, piece)


def download_asset_name(source: LiveSource) -> str:
    return f"{source.name}_downloads"


def download_assets() -> list[dg.AssetsDefinition]:
    return [_asset(source) for source in live_sources()]


def source_resources() -> dict[str, dg.ResourceDefinition]:
    return {source.name: _resource(source) for source in live_sources()}


def _resource(source: LiveSource) -> dg.ResourceDefinition:
    return dg.ResourceDefinition(
        lambda context: Downloader(source, context.resources.workspace),
        description=f"{source.description} Turn it on with `enabled = true` under [{source.name}] in cashflow.toml.",
        required_resource_keys={"workspace"},
    )


def _asset(source: LiveSource) -> dg.AssetsDefinition:
    name = download_asset_name(source)

    @dg.asset(
        name=name,
        description=source.description,
        group_name="sources",
        tags={LAYER: "downloads"},
        code_version=code_digest("cf_resources.live"),
        required_resource_keys={source.name},
        check_specs=[dg.AssetCheckSpec(_CHECK, asset=name, description="The last download finished.")],
    )
    def download(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        with plain_failures():
            downloader: Downloader = getattr(context.resources, source.name)
            return downloader.download()

    return download
