"""Runs a job in this process, with its history kept in the home."""

import warnings
from collections.abc import Sequence
from datetime import date

import dagster as dg

from cf_assets.definitions import defs
from cf_assets.failures import causes_of
from cf_assets.groups.automation import FROM_COMMAND_LINE
from cf_assets.instance import open_instance
from cf_resources.errors import CashflowError, SettingsError
from cf_resources.home import Home


def run_job(
    home: Home,
    job: str = "main",
    data: Sequence[str] = (),
    as_of: date | None = None,
    select: str | None = None,
) -> str:
    """Return the run's id, or raise CashflowError with the cause if a step failed."""
    keys = _selected(select, with_upstream=bool(data or as_of)) if select else None
    definition = defs.resolve_job_def(job)
    if keys and not set(keys).issubset(definition.asset_layer.executable_asset_keys):  # some are on demand
        definition = defs.resolve_implicit_global_asset_job_def()
    config = {"home": str(home.root), "data": list(data), "as_of": str(as_of or "")}
    with open_instance(home) as instance:
        result = definition.execute_in_process(
            run_config={
                "resources": {"workspace": {"config": config}},
                "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
            },
            instance=instance,
            asset_selection=keys,
            tags={FROM_COMMAND_LINE: "true"},
            raise_on_error=False,
        )
    if (causes := causes_of(result)) or not result.success:
        raise CashflowError(causes or "The run failed. `cashflow ui` has its log.")
    return result.run_id


def _selected(select: str, with_upstream: bool) -> list[dg.AssetKey]:
    """New data or a new date reaches an asset only through all that lies upstream of it."""
    graph = defs.resolve_asset_graph()
    keys: set[dg.AssetKey] = set()
    for clause in select.split(","):
        try:
            with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):  # of Dagster's call to itself
                selection = dg.AssetSelection.from_string(clause.strip())
            found = (selection.upstream() if with_upstream else selection).resolve(graph)
        except (dg.DagsterError, ValueError):
            found = set()
        if not found:
            names = ", ".join(sorted(key.to_user_string() for key in graph.get_all_asset_keys()))
            raise SettingsError(f"--select {clause.strip()!r} matches no asset. The assets are: {names}.")
        keys |= found
    return sorted(keys)
