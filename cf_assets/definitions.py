"""The Dagster code location."""

from typing import Any

import dagster as dg

from cf_assets.groups.automation import main_job
from cf_assets.live import download_assets, source_resources
from cf_assets.publishing import publishing_assets
from cf_assets.regressions import regression_assets
from cf_assets.sql_assets import sql_assets
from cf_assets.tables import SPECS
from cf_assets.workspace import workspace
from cf_resources.bundled import modules_of


def _defined_in_groups(kind: type) -> list[Any]:
    found = (value for module in modules_of("cf_assets.groups") for value in vars(module).values())
    return list({id(value): value for value in found if isinstance(value, kind)}.values())


def _assets() -> list[dg.AssetsDefinition]:
    built = [*_defined_in_groups(dg.AssetsDefinition), *sql_assets()]
    return [*download_assets(), *built, *regression_assets(built), *publishing_assets(SPECS)]


defs = dg.Definitions(
    assets=_assets(),
    jobs=_defined_in_groups(type(main_job)),
    schedules=_defined_in_groups(dg.ScheduleDefinition),
    sensors=_defined_in_groups(dg.SensorDefinition),
    resources={"workspace": workspace, **source_resources()},
    # A step in this process starts in milliseconds, and the samplers use every core themselves.
    executor=dg.in_process_executor,
)
