"""Campbell's variance decomposition, its Monte Carlo study, and its news beside the daily index."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import dagster as dg
import pandas as pd

from cf_assets.campbell_tables import COEFFICIENTS, DECOMPOSITION, HORIZONS, MONTE_CARLO, NEWS, NEWS_AND_INDEX
from cf_assets.incremental import rows_of
from cf_assets.markets import UNFITTED, Results, markets
from cf_assets.tables import Build, Tables, table_asset
from cf_models.campbell.daily_index import news_on_changes
from cf_models.campbell.states import by_quarter, excess_states, real_states
from cf_models.samples import Years, covered_samples
from cf_resources.settings.low_frequency import CampbellSettings

if TYPE_CHECKING:
    from cf_models.campbell.decomposition import RateNews

_INPUTS = ("market_monthly", "monthly_series")
_OUTPUTS = (DECOMPOSITION, COEFFICIENTS, HORIZONS, NEWS, UNFITTED)
_CODE = ("cf_models.campbell", "cf_models.samples")
_RECORD = ("components_realtime", "realtime_log")


@table_asset(*_OUTPUTS, group="campbell", inputs=_INPUTS, code=_CODE)
def fit_campbell(build: Build) -> Tables:
    from cf_models.campbell.decomposition import decompose, news
    from cf_models.campbell.horizons import implied_horizons
    from cf_models.campbell.var import coefficient_table, fit_var

    options, results = build.settings.campbell, Results("campbell")
    for source, months in _markets_with_series(build).items():
        real = real_states(months, options.predictors)
        covered = partial(covered_samples, dates=real.shift().add(real).dropna().index)
        needs = f"inflation, {', '.join(options.predictors)} or returns"
        for sample in results.samples(source, options.samples, covered, needs):
            labels = {"source": source, "sample": sample}
            for name, states, lags, rho, rate_news in _specifications(months, options):
                with results.attempt(source, f"{sample} {name}"):
                    table = decompose(fit_var(states, lags, sample), rho, rate_news)
                    results.add(DECOMPOSITION, table, specification=name, **labels)
            with results.attempt(source, f"{sample} coefficients or horizons"):
                var = fit_var(real, 1, sample)
                results.add(COEFFICIENTS, coefficient_table(var, options.break_year), **labels)
                results.add(HORIZONS, implied_horizons(var), **labels)
        for sample in covered(["full"]):
            with results.attempt(source, f"{sample} news"):
                results.add(NEWS, news(fit_var(real, 1, sample), options.rho), source=source, sample=sample)
    return results.tables(*_OUTPUTS)


@table_asset(NEWS_AND_INDEX, group="campbell", inputs=[NEWS.name, "components"], optional=_RECORD, code=_CODE)
def relate_news_to_mu(build: Build) -> Tables:
    results = Results(NEWS_AND_INDEX.name)
    for timing, mu in baseline_paths(*map(build.read, ("components", *_RECORD))).items():
        for source, news in build.read(NEWS.name).set_index("date").groupby("source"):
            with results.attempt(source, timing):
                rows = news_on_changes(news.drop(columns=["source", "sample"]), mu)
                results.add(NEWS_AND_INDEX, rows, source=source, timing=timing)
    return results.tables(NEWS_AND_INDEX)


# It reads the coefficients so as to be marked stale whenever they change.
@table_asset(
    MONTE_CARLO, group="campbell", inputs=[*_INPUTS, COEFFICIENTS.name], code=_CODE, kind="numba", on_demand=True
)
def simulate_campbell(build: Build) -> Tables:
    from cf_models.campbell.monte_carlo import replicate, summarize
    from cf_models.campbell.var import fit_var

    options, results = build.settings.campbell, Results("campbell")
    by_source = _markets_with_series(build)
    for source, sample in build.read(COEFFICIENTS.name).groupby(["source", "sample"]).groups:
        if source in by_source:
            var = fit_var(real_states(by_source[source], options.predictors), 1, Years.parse(sample))
            runs = replicate(var, options.rho, build.settings.seed, range(options.replications))
            results.add(MONTE_CARLO, summarize(var, options.rho, runs), source=source, sample=sample)
    return results.tables(MONTE_CARLO)


campbell_job = dg.define_asset_job(
    "campbell_simulations",
    selection=[MONTE_CARLO.name],
    description="Runs both of Campbell's Monte Carlo designs on every fitted sample. Run the main job first.",
)


def baseline_paths(components: pd.DataFrame, record: pd.DataFrame, log: pd.DataFrame) -> dict[str, pd.Series]:
    """`mu` by timing. The record may go on under a new name, and may reach past the day that this run stands on."""
    smoothed = rows_of(components, "market", "baseline")
    entries = log[(log.scope == "market") & (log.base_model == "baseline")]
    current = rows_of(record, "market", entries.model[entries.entry.idxmax()] if len(entries) else "baseline")
    known = current[current.date <= smoothed.date.max()]
    return {"smoothed": smoothed.set_index("date").mu, "realtime": known.set_index("date").mu}


def _markets_with_series(build: Build) -> dict[str, pd.DataFrame]:
    series = build.read("monthly_series").pivot(index="date", columns="name", values="value")
    by_source = markets(build, build.settings.campbell.sources, "campbell")
    return {
        source: months.join(series[series.columns.difference(months.columns)]) for source, months in by_source.items()
    }


def _specifications(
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
