"""Runs a job in this process, with its history kept in the home."""

import logging
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from cf_assets.definitions import defs
from cf_assets.history.instance import open_instance
from cf_assets.runtime.automation import FROM_COMMAND_LINE
from cf_assets.runtime.failures import causes_of
from cf_assets.runtime.selection import selected_assets, with_gates
from cf_resources.errors import CashflowError
from cf_resources.storage.home import Home

# Dagster would print a line for each check of a skipped table and each step after it. A run reports its own causes.
logging.getLogger("dagster").addHandler(logging.NullHandler())


def run_job(
    home: Home,
    job: str = "main",
    data: Sequence[str] = (),
    as_of: date | None = None,
    select: str | None = None,
    verbose: bool = False,
    orders: Mapping[str, Any] | None = None,
) -> str:
    """Return the run's id, or raise CashflowError with the cause if a step failed.

    `orders` are further entries of the workspace's config, as the launchpad takes them.
    """
    # New data or a new date reaches an asset only through all that lies upstream of it.
    keys = with_gates(selected_assets(defs, select, with_upstream=bool(data or as_of))) if select else None
    definition = defs.resolve_job_def(job)
    if keys and not set(keys).issubset(definition.asset_layer.executable_asset_keys):  # some are on demand
        definition = defs.resolve_implicit_global_asset_job_def()
    config = {"home": str(home.root), "data": list(data), "as_of": str(as_of or ""), "verbose": verbose}
    with open_instance(home) as instance:
        result = definition.execute_in_process(
            run_config={
                "resources": {"workspace": {"config": config | dict(orders or {})}},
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
