"""The components model, its no-jump twin and its concentration variant, fitted to the announced index."""

from collections.abc import Iterator

import numpy as np

from cf_assets.fitting.component_fits import FIT_TABLES, DailyFit, fit_daily
from cf_assets.fitting.dividend_models import covariates_of, priors_of
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.series import ANNOUNCED_INDEX, index_series


@table_asset(
    *FIT_TABLES,
    group="components",
    inputs=ANNOUNCED_INDEX,
    kind="numba",
    seconds=8,
)
def fit_dividend_components(build: Build) -> Tables:
    return fit_daily(build, _fits(build))


def _fits(build: Build) -> Iterator[DailyFit]:
    from cf_models.components import Covariates, Model

    growth, calendar, priors = build.read("dividend_growth_daily"), build.read("calendar"), priors_of(build.settings)
    for scope in build.settings.model.scopes:
        series = index_series(growth, calendar, scope)
        y, baseline = series.log_growth, covariates_of(series)
        yield DailyFit(scope, "baseline", y, baseline, Model(), priors)
        yield DailyFit(scope, "no_jump", y, Covariates(), Model(sv=False, jumps=False), priors)
        if build.settings.model.concentration:
            scaled = Covariates(jump=baseline.jump, scale={"concentration": np.log(series.concentration)})
            yield DailyFit(scope, "concentration", y, scaled, Model(), priors)
