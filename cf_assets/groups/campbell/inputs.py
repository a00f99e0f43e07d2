"""What the VARs are fitted to, and the paths of `mu` that their news is set beside."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from cf_assets.fitting.incremental import rows_of
from cf_assets.fitting.markets import markets
from cf_assets.runtime.tables import Build
from cf_models.campbell.states import by_quarter, excess_states, real_states
from cf_resources.settings.low_frequency import CampbellSettings
from cf_resources.storage.record import current_series

if TYPE_CHECKING:
    from cf_models.campbell.decomposition import RateNews


def baseline_paths(components: pd.DataFrame, record: pd.DataFrame, log: pd.DataFrame) -> dict[str, pd.Series]:
    """`mu` by timing. The record may go on under a new name, and may reach past the day that this run stands on."""
    smoothed = rows_of(components, "market", "baseline")
    current = rows_of(record, "market", current_series(log, "baseline"))
    known = current[current.date <= smoothed.date.max()]
    return {"smoothed": smoothed.set_index("date").mu, "realtime": known.set_index("date").mu}


def markets_with_series(build: Build) -> dict[str, pd.DataFrame]:
    series = build.read("monthly_series").pivot(index="date", columns="name", values="value")
    by_source = markets(build, build.settings.campbell.sources, "campbell")
    return {
        source: months.join(series[series.columns.difference(months.columns)]) for source, months in by_source.items()
    }


def specifications(
    months: pd.DataFrame, options: CampbellSettings
) -> Iterator[tuple[str, pd.DataFrame, int, float, "RateNews"]]:
    """Each one's name, variables, lags, discount coefficient and kind of news about real rates."""
    real, excess = real_states(months, options.predictors), excess_states(months, options.predictors)
    for lags in sorted({1, *options.monthly_lags}):
        yield f"real_var{lags}", real, lags, options.rho, None
    for lags in sorted(set(options.quarterly_lags)):
        yield f"real_quarterly_var{lags}", by_quarter(real), lags, options.rho**3, None
    for lags in sorted(set(options.excess_lags)):
        yield f"excess_var{lags}", excess, lags, options.rho, "printed"
        yield f"excess_exact_var{lags}", excess, lags, options.rho, "exact"
