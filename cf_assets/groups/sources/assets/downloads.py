"""A Dagster resource and a download asset for each live source."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

import dagster as dg

from cf_assets.history.pruning import clear_old_checks
from cf_assets.runtime.progress import say
from cf_assets.runtime.tables import LAYER, plain_failures
from cf_resources.bundled import code_digest
from cf_resources.live.downloads import Downloads
from cf_resources.live.source import LiveSource, Pull, live_sources
from cf_resources.settings import Settings
from cf_resources.storage.home import Home

if TYPE_CHECKING:
    from cf_assets.runtime.workspace import Workspace

_CHECK = "answered"


@dataclass(frozen=True)
class Downloader:
    source: LiveSource
    workspace: "Workspace"

    def download(self) -> dg.MaterializeResult:
        source, workspace = self.source, self.workspace
        if not source.is_enabled(workspace.settings):
            reason = f"It is not enabled under [{source.name}] in cashflow.toml."
            return dg.MaterializeResult(metadata={"status": "skipped", "skipped": reason, "enabled": False})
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
    spec = dg.AssetSpec(
        name,
        description=source.description,
        group_name="sources",
        tags={LAYER: "downloads"},
        code_version=code_digest("cf_resources.live"),
        skippable=True,
    )

    @dg.multi_asset(
        name=name,
        specs=[spec],
        can_subset=True,  # so that a source which is not enabled can leave its check unanswered
        required_resource_keys={source.name},
        check_specs=[dg.AssetCheckSpec(_CHECK, asset=name, description="The last download finished.")],
    )
    def download(context: dg.AssetExecutionContext) -> Iterator[Any]:
        with plain_failures():
            downloader: Downloader = getattr(context.resources, source.name)
            result = downloader.download()
        if context.selected_asset_keys:
            clear_old_checks(context.instance, downloader.workspace.home, context.run.run_id, spec.key)
            yield dg.MaterializeResult(metadata=result.metadata)
        if context.selected_asset_check_keys:
            yield from result.check_results

    return download
