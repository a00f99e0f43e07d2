"""The industry model, fitted to the five industries and to the market, and its specification analysis."""

import dagster as dg

from cf_assets.groups.industry.assets.variant_fits import fit_tables, fit_variants
from cf_assets.groups.industry.inputs import (
    INDUSTRY,
    INDUSTRY_SUSPENSIONS,
    NO_SUSPENSIONS,
    SPECIFICATIONS,
    SUSPENSIONS,
    Variant,
)
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.series import ANNOUNCED_INDEX


def _fitting_asset(prefix: str, variants: tuple[Variant, ...], on_demand: bool = False) -> dg.AssetsDefinition:
    tables = fit_tables(prefix)

    @table_asset(
        *tables,
        group="industry",
        inputs=ANNOUNCED_INDEX,
        on_demand=on_demand,
        name=f"fit_{prefix}_models",
        kind="numba",
        seconds=5 * sum(len(variant.scopes) for variant in variants),
    )
    def fit(build: Build) -> Tables:
        wanted = [variant for variant in variants if on_demand or variant.name in build.settings.industry.models]
        return fit_variants(build, wanted, tables)

    return fit


fit_aggregate_models = _fitting_asset("aggregate", (NO_SUSPENSIONS, SUSPENSIONS))
fit_industry_models = _fitting_asset("industry", (INDUSTRY, INDUSTRY_SUSPENSIONS))
fit_specification_models = _fitting_asset("specification", SPECIFICATIONS, on_demand=True)

specification_job = dg.define_asset_job(
    "specification_analysis",
    selection=[fit_specification_models],
    description="Fits the industries again without jumps, without stochastic volatility, and without either.",
)
