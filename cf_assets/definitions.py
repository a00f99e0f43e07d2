"""The Dagster code location."""

from typing import Any

import dagster as dg

from cf_assets.groups.regressions.assets import regression_assets
from cf_assets.groups.sources.assets.downloads import download_assets, source_resources
from cf_assets.runtime import automation
from cf_assets.runtime.publishing import publishing_assets
from cf_assets.runtime.sql_assets import sql_assets
from cf_assets.runtime.tables import SPECS
from cf_assets.runtime.workspace import workspace
from cf_assets.subjects import subject_modules


def _defined(kind: type) -> list[Any]:
    found = (value for module in (*subject_modules("assets"), automation) for value in vars(module).values())
    return list({id(value): value for value in found if isinstance(value, kind)}.values())


def _assets() -> list[dg.AssetsDefinition]:
    built = [*_defined(dg.AssetsDefinition), *sql_assets()]
    return [*download_assets(), *built, *regression_assets(built), *publishing_assets(SPECS)]


defs = dg.Definitions(
    assets=_assets(),
    jobs=_defined(type(automation.main_job)),
    schedules=_defined(dg.ScheduleDefinition),
    sensors=_defined(dg.SensorDefinition),
    resources={"workspace": workspace, **source_resources()},
    # A step in this process starts in milliseconds, and the builder shares the work with a second one.
    executor=dg.in_process_executor,
)
