"""Campbell's variance decomposition, its Monte Carlo study, and its news beside the daily index."""

from functools import partial

import dagster as dg

from cf_assets.fitting.markets import UNFITTED, Results
from cf_assets.groups.campbell.inputs import baseline_paths, markets_with_series, specifications
from cf_assets.groups.campbell.tables import COEFFICIENTS, DECOMPOSITION, HORIZONS, MONTE_CARLO, NEWS, NEWS_AND_INDEX
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_models.campbell.daily_index import news_on_changes
from cf_models.campbell.states import real_states
from cf_models.samples import Years, covered_samples

_INPUTS = ("market_monthly", "monthly_series")
_OUTPUTS = (DECOMPOSITION, COEFFICIENTS, HORIZONS, NEWS, UNFITTED)
_RECORD = ("components_realtime", "realtime_log")


@table_asset(*_OUTPUTS, group="campbell", inputs=_INPUTS)
def fit_campbell(build: Build) -> Tables:
    from cf_models.campbell.decomposition import decompose, news
    from cf_models.campbell.horizons import implied_horizons
    from cf_models.campbell.var import coefficient_table, fit_var

    options, results = build.settings.campbell, Results("campbell")
    for source, months in markets_with_series(build).items():
        real = real_states(months, options.predictors)
        covered = partial(covered_samples, dates=real.shift().add(real).dropna().index)
        needs = f"inflation, {', '.join(options.predictors)} or returns"
        for sample in results.samples(source, options.samples, covered, needs):
            labels = {"source": source, "sample": sample}
            for name, states, lags, rho, rate_news in specifications(months, options):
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


@table_asset(NEWS_AND_INDEX, group="campbell", inputs=[NEWS.name, "components"], optional=_RECORD)
def relate_news_to_mu(build: Build) -> Tables:
    results = Results(NEWS_AND_INDEX.name)
    for timing, mu in baseline_paths(*map(build.read, ("components", *_RECORD))).items():
        for source, news in build.read(NEWS.name).set_index("date").groupby("source"):
            with results.attempt(source, timing):
                rows = news_on_changes(news.drop(columns=["source", "sample"]), mu)
                results.add(NEWS_AND_INDEX, rows, source=source, timing=timing)
    return results.tables(NEWS_AND_INDEX)


# It reads the coefficients so as to be marked stale whenever they change.
@table_asset(MONTE_CARLO, group="campbell", inputs=[*_INPUTS, COEFFICIENTS.name], kind="numba", on_demand=True)
def simulate_campbell(build: Build) -> Tables:
    from cf_models.campbell.monte_carlo import replicate, summarize
    from cf_models.campbell.var import fit_var

    options, results = build.settings.campbell, Results("campbell")
    by_source = markets_with_series(build)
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
