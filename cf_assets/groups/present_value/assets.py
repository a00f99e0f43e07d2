"""The present-value models, their forecasts, and the evidence for long memory."""

from functools import partial
from typing import TYPE_CHECKING

import dagster as dg
import numpy as np

from cf_assets.fitting.markets import (
    UNFITTED,
    Results,
    markets,
)
from cf_assets.groups.present_value.tables import BOOTSTRAP, BOOTSTRAP_DRAWS, FORECASTS, ORDERS, PARAMETERS
from cf_assets.runtime.pieces import compute_pieces, replication_ranges
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_models.present_value.annual import annual_market, fittable_samples, with_year_before
from cf_models.samples import Years

if TYPE_CHECKING:
    from cf_models.present_value.fit import Search

_OUTPUTS = (PARAMETERS, FORECASTS, ORDERS, UNFITTED.part("present_value_unfitted"))
_REPLICATIONS_A_PIECE = 10
_NEEDS = "twelve months of dividends and bill returns, here and in the two years before,"


@table_asset(*_OUTPUTS, group="present_value", inputs=["market_monthly"], kind="numba", seconds=12)
def fit_present_value(build: Build) -> Tables:
    from cf_models.long_memory import order_table
    from cf_models.present_value.fit import confirmed_models, observed_series
    from cf_models.present_value.forecasts import in_sample, out_of_sample
    from cf_models.present_value.summary import parameter_table

    options, search, results = build.settings.present_value, _search(build), Results("present_value")
    for source, months in markets(build, options.sources, results.model).items():
        annual = annual_market(months)
        covered = partial(fittable_samples, years=annual)
        samples, full = results.samples(source, options.samples, covered, _NEEDS), covered(["full"])
        for sample in dict.fromkeys(samples + full):
            years = with_year_before(annual, sample)
            with results.attempt(source, str(sample)):
                fits = confirmed_models(observed_series(years), search)
                if sample in samples:
                    for model, fit in fits.items():
                        results.add(PARAMETERS, parameter_table(fit, years), source=source, model=model, sample=sample)
                    results.add(ORDERS, order_table(years[1:], options.bandwidth_power), source=source, sample=sample)
                if sample in full:
                    results.add(FORECASTS, in_sample(fits, years), source=source, timing="in_sample")
                    training = Years(max(sample.first, options.training_start), sample.last)
                    with results.attempt(source, f"{training} out of sample"):
                        forecasts = out_of_sample(with_year_before(annual, training), options.training_years, search)
                        results.add(FORECASTS, forecasts, source=source, timing="out_of_sample")
    return results.tables(*_OUTPUTS)


# It reads the parameters so as to be marked stale whenever they change.
@table_asset(
    BOOTSTRAP,
    BOOTSTRAP_DRAWS,
    group="present_value",
    inputs=["market_monthly", PARAMETERS.name],
    kind="numba",
    on_demand=True,
)
def bootstrap_long_memory(build: Build) -> Tables:
    from cf_models.long_memory import bandwidth_for, order_table
    from cf_models.present_value import bootstrap
    from cf_models.present_value.fit import confirmed_models, observed_series

    options, search, results = build.settings.present_value, _search(build), Results("present_value")
    fitted = set(build.read(PARAMETERS.name)[["source", "sample"]].itertuples(index=False, name=None))
    candidates = [
        (source, sample, with_year_before(annual, sample))
        for source, months in markets(build, options.sources, results.model).items()
        for annual in [annual_market(months)]
        for sample in fittable_samples(options.samples, annual)
        if (source, str(sample)) in fitted
    ]
    for source, sample, years in candidates[:1]:
        fits = confirmed_models(observed_series(years), search)
        replicate = partial(bootstrap.replicate_ratios, fits["ar1"], search, search.seed)
        runs = replication_ranges(options.replications, _REPLICATIONS_A_PIECE)
        ratios = np.concatenate(list(compute_pieces(build.workspace, "long_memory_bootstrap", replicate, runs)))
        bandwidth = bandwidth_for(len(years) - 1, options.bandwidth_power)
        replicated = bootstrap.replicate_orders(fits["ar1"], bandwidth, search.seed, range(options.order_replications))
        orders = order_table(years[1:], options.bandwidth_power)
        table = bootstrap.summarize(bootstrap.likelihood_ratio(fits), ratios, orders, replicated)
        results.add(BOOTSTRAP, table, source=source, sample=sample)
        results.add(BOOTSTRAP_DRAWS, bootstrap.draws_table(ratios, replicated), source=source, sample=sample)
    return results.tables(BOOTSTRAP, BOOTSTRAP_DRAWS)


long_memory_job = dg.define_asset_job(
    "long_memory_simulations",
    selection=[BOOTSTRAP.name, BOOTSTRAP_DRAWS.name],
    description="Bootstraps the tests for long memory, which takes minutes. Run the main job first.",
)


def _search(build: Build) -> "Search":
    from cf_models.present_value.fit import Search

    options = build.settings.present_value
    return Search(options.starts, options.truncation, build.settings.seed)
