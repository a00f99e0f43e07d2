"""The Dagster code location."""

from types import ModuleType
from typing import Any

import dagster as dg

from cf_assets import backfill
from cf_assets.groups.regressions.assets import regression_assets
from cf_assets.groups.sources.assets.downloads import download_assets, source_resources
from cf_assets.runtime import automation
from cf_assets.runtime.publishing import publishing_assets
from cf_assets.runtime.resource import WorkspaceResource
from cf_assets.runtime.sql_assets import sql_assets
from cf_assets.runtime.tables import SPECS
from cf_assets.subjects import subject_modules


def _defined(kind: type, *others: ModuleType) -> list[Any]:
    modules = (*subject_modules("assets"), *others)
    found = (value for module in modules for value in vars(module).values())
    return list({id(value): value for value in found if isinstance(value, kind)}.values())


def _assets() -> list[dg.AssetsDefinition]:
    built = [*_defined(dg.AssetsDefinition), *sql_assets()]
    assets = [*download_assets(), *built, *regression_assets(built), *publishing_assets(SPECS)]
    return [*automation.with_freshness(assets), backfill.recorded_days]


defs = dg.Definitions(
    assets=_assets(),
    jobs=_defined(type(automation.main_job), automation, backfill),
    schedules=_defined(dg.ScheduleDefinition, automation, backfill),
    sensors=_defined(dg.SensorDefinition, automation, backfill),
    resources={"workspace": WorkspaceResource(), **source_resources()},
    # A step in this process starts in milliseconds, and shares the home's lock and store with the others.
    executor=dg.in_process_executor,
)
