"""How the return model gets its first stage from the store, and how a nightly run continues it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import pandas as pd

from cf_assets.component_fits import DailyFit
from cf_assets.dividend_models import covariates_of, priors_of
from cf_assets.incremental import rows_of
from cf_assets.progress import quiet_caps
from cf_assets.tables import Build
from cf_resources.errors import Unavailable
from cf_resources.series import index_series
from cf_resources.settings import Settings

if TYPE_CHECKING:
    from cf_models.components import ComponentsFit, PathDraws, SamplerState, Sampling
    from cf_models.components.fit import Progress
    from cf_models.returns.spec import ReturnPriors, Slopes

INDEX = ["dividend_growth_daily", "calendar"]
_SWEEPS_BETWEEN_PATHS = 16


@dataclass(frozen=True)
class ReturnFit(DailyFit):
    regressors: pd.DataFrame
    slopes: "Slopes"
    index: pd.DataFrame

    @property
    def inputs(self) -> pd.DataFrame:
        """The data behind the regressors. They themselves are smoothed afresh each night, and would look revised."""
        return self.index.assign(log_return=self.y)

    def fit(
        self, sampling: "Sampling", progress: "Progress | None" = None, start: "SamplerState | None" = None
    ) -> "ComponentsFit":
        from cf_models.returns.fit import fit_returns

        priors = cast("ReturnPriors", self.priors)
        return fit_returns(self.y, self.regressors, self.slopes, priors, sampling, progress, start)


def return_priors(settings: Settings) -> "ReturnPriors":
    from cf_models.returns.spec import ReturnPriors

    return ReturnPriors.paper() if settings.preset == "paper" else ReturnPriors()


def market_index(build: Build) -> pd.DataFrame:
    return index_series(*map(build.read, INDEX))[["log_growth", "n_firms"]].astype(float)


def dividend_paths(build: Build, index: pd.DataFrame, count: int) -> "PathDraws":
    """Joint draws of the baseline model's paths, from a copy of its stored chains."""
    from cf_models.components import Model, SamplerState, Sampling, fit_components

    stored = rows_of(build.read("sampler_state"), "market", "baseline")
    if stored.empty:
        raise Unavailable("The return model needs the market's components. Add market to `scopes` under [model].")
    chains = build.settings.model.chains
    sweeps = _SWEEPS_BETWEEN_PATHS * -(-count // chains)
    sampling = Sampling(chains=chains, min_sweeps=sweeps, max_sweeps=sweeps, path_draws=count)
    start, priors = SamplerState.from_bytes(stored.state.iloc[0]), priors_of(build.settings)
    with quiet_caps():
        fit = fit_components(index.log_growth, covariates_of(index), Model(), priors, sampling, start=start)
    return cast("PathDraws", fit.paths)
