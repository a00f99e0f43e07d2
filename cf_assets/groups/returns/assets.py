"""The market's daily return, given the components of dividend growth."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.fitting.component_fits import fit_daily, thinned_draws
from cf_assets.fitting.incremental import rows_of
from cf_assets.groups.returns.inputs import (
    INDEX,
    ReturnFit,
    dividend_paths,
    first_stage_key,
    market_index,
    market_returns,
    return_priors,
)
from cf_assets.groups.returns.tables import DAYS, DRAWN_FIT, DRAWN_HYPOTHESES, HYPOTHESES, RETURN_FITS
from cf_assets.runtime.progress import sweep_progress
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.errors import Unavailable

_PATHS_BEHIND_NEWS = 128


@table_asset(DAYS, group="returns", inputs=[*INDEX, "components", "sampler_state"], optional=["market_daily"])
def return_days(build: Build) -> Tables:
    from cf_models.returns.first_stage import mean_regressors

    index = market_index(build)
    returns = market_returns(build.read("market_daily"), index.index, build.settings.returns)
    paths = dividend_paths(build, index, _PATHS_BEHIND_NEWS)
    components = rows_of(build.read("components"), "market", "baseline").set_index("date")
    if not components.index.equals(index.index):
        raise Unavailable("The components are older than the index. Materialize them again.")
    regressors = mean_regressors(index.log_growth.to_numpy(), index.n_firms.to_numpy(), components, paths)
    return {DAYS.name: returns.join(regressors.set_index(index.index)).reset_index()}


@table_asset(*RETURN_FITS, group="returns", inputs=[DAYS.name, *INDEX, "sampler_state"], kind="numba", seconds=10)
def fit_return_model(build: Build) -> Tables:
    from cf_models.components import Covariates, Model
    from cf_models.returns.spec import SLOPES, SPLIT_SLOPES

    days, index, priors = build.read(DAYS.name).set_index("date"), market_index(build), return_priors(build.settings)
    first_stage = first_stage_key(build)
    wanted = [
        ReturnFit("market", name, days.log_return, Covariates(), Model(), priors, days, slopes, index, first_stage)
        for name, slopes in {"returns": SLOPES, "returns_split": SPLIT_SLOPES}.items()
    ]
    return fit_daily(build, wanted, RETURN_FITS)


@table_asset(HYPOTHESES, group="returns", inputs=["returns_parameter_draws", DAYS.name])
def return_hypotheses(build: Build) -> Tables:
    return {HYPOTHESES.name: _hypotheses(build, build.read("returns_parameter_draws"))}


@table_asset(
    *DRAWN_FIT,
    DRAWN_HYPOTHESES,
    group="returns",
    layer="returns_drawn",
    inputs=[DAYS.name, *INDEX, "sampler_state"],
    on_demand=True,
    kind="numba",
    seconds=120,
)
def fit_drawn_returns(build: Build) -> Tables:
    from cf_models.components import Sampling
    from cf_models.returns.drawn import fit_drawn
    from cf_models.returns.first_stage import drawn_regressors

    settings, index, days = build.settings, market_index(build), build.read(DAYS.name)
    count, priors = settings.returns.first_stage_draws, return_priors(settings)
    drawn = drawn_regressors(index.log_growth.to_numpy(), index.n_firms.to_numpy(), dividend_paths(build, index, count))
    # The chains share each draw, so more than two would add little.
    sampling = Sampling(seed=settings.seed, **settings.model.stopping | {"chains": 2})
    with sweep_progress("market returns_drawn") as progress:

        def regressors() -> Iterator[pd.DataFrame]:
            for done, each in enumerate(drawn):
                progress(done, count)
                yield each.set_index(index.index).loc[days.date]

        fit = fit_drawn(days.log_return, regressors(), priors, sampling, settings.returns.sweeps_per_draw)
    build.note(f"market returns_drawn: {fit.message}")
    frames = [
        frame.assign(scope="market", model="returns_drawn")
        for frame in (fit.components.assign(date=days.date), fit.parameters, thinned_draws(fit, priors, settings.seed))
    ]
    tables = {spec.name: frame for spec, frame in zip(DRAWN_FIT, frames, strict=True)}
    return tables | {DRAWN_HYPOTHESES.name: _hypotheses(build, frames[-1])}


def _hypotheses(build: Build, draws: pd.DataFrame) -> pd.DataFrame:
    from cf_models.returns.hypotheses import probabilities

    days, negligible, frames = build.read(DAYS.name), build.settings.returns.negligible_effect, []
    for model, rows in draws.groupby("model"):
        posterior, prior = (
            probabilities(rows.pivot(index="draw", columns="parameter", values=column), days, negligible)
            for column in ("posterior", "prior")
        )
        frames.append(posterior.assign(model=model, prior_probability=prior.probability))
    return pd.concat(frames)
