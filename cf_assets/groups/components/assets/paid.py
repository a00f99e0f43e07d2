"""The components model fitted to the index by payment date, which PST's Table 6 sets against announcement dates."""

from collections.abc import Iterator

from cf_assets.fitting.component_fits import FIT_TABLES, DailyFit, fit_daily
from cf_assets.fitting.dividend_models import covariates_of, priors_of
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.series import ANNOUNCED_INDEX, index_series

_TABLES = [spec.part(f"paid_{spec.name}") for spec in FIT_TABLES]


@table_asset(
    *_TABLES,
    group="components",
    inputs=ANNOUNCED_INDEX,
    kind="numba",
    seconds=5,
)
def fit_paid_components(build: Build) -> Tables:
    return fit_daily(build, _fits(build), _TABLES)


def _fits(build: Build) -> Iterator[DailyFit]:
    from cf_models.components import Covariates, Model

    growth, calendar, priors = build.read("dividend_growth_daily"), build.read("calendar"), priors_of(build.settings)
    # The same span as the announcements: earlier years would be another sample, and later days are not yet complete.
    announced = index_series(growth, calendar).index
    series = index_series(growth[growth.date.between(announced.min(), announced.max())], calendar, variant="paid")
    yield DailyFit("market", "paid", series.log_growth, covariates_of(series), Model(), priors)
    yield DailyFit("market", "paid_no_jump", series.log_growth, Covariates(), Model(sv=False, jumps=False), priors)
