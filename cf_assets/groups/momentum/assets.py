"""The inputs of the momentum portfolios' SQL, and the models of the portfolios' dividends."""

import pandas as pd

from cf_assets.groups.momentum import inputs, tables
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_models.errors import ModelError
from cf_resources.errors import Unavailable


@table_asset(tables.RULES, group="momentum", optional=["raw_stock_returns", "raw_securities"])
def momentum_rules(build: Build) -> Tables:
    stocks = build.path("raw_stock_returns"), build.path("raw_securities")
    return {"momentum_rules": inputs.portfolio_rules(build.settings, *stocks)}


@table_asset(tables.BOOK_RULES, group="momentum", optional=["raw_balance_sheets", "raw_company_links"])
def momentum_book_rules(build: Build) -> Tables:
    compustat = build.read_arrow("raw_balance_sheets"), build.read_arrow("raw_company_links")
    return {"momentum_book_rules": inputs.book_rules(build.settings, *compustat)}


@table_asset(tables.ECONOMY, group="momentum", optional=["series", "market_monthly"])
def momentum_economy(build: Build) -> Tables:
    return {"momentum_economy": inputs.quarterly_economy(build.read("series"), build.read("market_monthly"))}


@table_asset(
    tables.PARAMETERS,
    tables.MOMENTS,
    tables.PREMIA,
    tables.STATES,
    group="momentum",
    inputs=["momentum_economy", "portfolio_quarters"],
    kind="numba",
    seconds=5,
)
def fit_momentum_models(build: Build) -> Tables:
    from cf_models.momentum.fit import Sampling
    from cf_models.momentum.study import Options, study

    settings, quarters = build.settings.momentum, build.read("portfolio_quarters")
    sampling = Sampling(draws=settings.draws, sweeps=settings.sweeps)
    options = Options(
        settings.time_preference, settings.risk_aversion, settings.leverage_prior_sd, sampling, build.settings.seed
    )
    sources = quarters.groupby("portfolio_set").source.first()
    sources["economy"] = "demo" if (sources == "demo").any() else "fred"
    parts: dict[str, list[pd.DataFrame]] = {}
    for sample, data in inputs.model_samples(build.read("momentum_economy"), quarters, settings).items():
        try:
            frames = study(*data, options)
        except ModelError as error:
            raise Unavailable(f"Dividends of {sample} cannot be modelled. {error}") from None
        for name, frame in frames.items():
            parts.setdefault(name, []).append(frame.assign(sample=sample, source=frame.portfolio_set.map(sources)))
    return {f"momentum_{name}": pd.concat(frames) for name, frames in parts.items()}
