"""What the return model is fitted to: the market's returns, and the baseline model's components as a first stage."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from cf_assets.fitting.component_fits import DailyFit
from cf_assets.fitting.dividend_models import covariates_of, priors_of
from cf_assets.fitting.incremental import rows_of
from cf_assets.runtime.progress import quiet_caps
from cf_assets.runtime.tables import Build
from cf_models.errors import ModelError
from cf_resources.bundled import digest
from cf_resources.errors import Unavailable
from cf_resources.series import index_series
from cf_resources.settings import Settings
from cf_resources.settings.returns import ReturnSettings

if TYPE_CHECKING:
    from cf_models.components import ComponentsFit, PathDraws, SamplerState, Sampling
    from cf_models.components.fit import Progress
    from cf_models.returns.spec import ReturnPriors, Slopes

INDEX = ["dividend_growth_daily", "calendar"]
MIN_DAYS = 250
_SWEEPS_BETWEEN_PATHS = 16


@dataclass(frozen=True)
class ReturnFit(DailyFit):
    regressors: pd.DataFrame
    slopes: "Slopes"
    index: pd.DataFrame
    # The key of the fit behind the regressors, since they are not among the `inputs`.
    first_stage: str = ""

    @property
    def specification(self) -> tuple[object, ...]:
        return self.priors, self.slopes, self.first_stage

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


def first_stage_key(build: Build) -> str:
    """Changes with the baseline's code, settings, model and priors, and not from night to night."""
    return digest(_baseline_state(build)[["code_version", "settings"]])


def _baseline_state(build: Build) -> pd.Series:
    stored = rows_of(build.read("sampler_state"), "market", "baseline")
    if stored.empty:
        raise Unavailable("The return model needs the market's components. Add market to `scopes` under [model].")
    return stored.iloc[0]


def dividend_paths(build: Build, index: pd.DataFrame, count: int) -> "PathDraws":
    """Joint draws of the baseline model's paths, from a copy of its stored chains."""
    from cf_models.components import Model, SamplerState, Sampling, fit_components

    chains = build.settings.model.chains
    sweeps = _SWEEPS_BETWEEN_PATHS * -(-count // chains)
    sampling = Sampling(chains=chains, min_sweeps=sweeps, max_sweeps=sweeps, path_draws=count)
    start, priors = SamplerState.from_bytes(_baseline_state(build).state), priors_of(build.settings)
    try:
        with quiet_caps():
            fit = fit_components(index.log_growth, covariates_of(index), Model(), priors, sampling, start=start)
    except ModelError as error:
        raise Unavailable(f"The return model cannot draw from the market's baseline fit. {error}") from None
    return cast("PathDraws", fit.paths)


def market_returns(market_daily: pd.DataFrame, days: pd.Index, settings: ReturnSettings) -> pd.DataFrame:
    """One source's log_return on each of `days`, from the first that has one to the last."""
    known = market_daily.dropna(subset="market_return")
    if settings.source != "longest":
        known = known[known.source.isin([settings.source, "demo"])]
    if known.empty:
        whose = "" if settings.source == "longest" else f" from {settings.source}, the `source` under [returns]"
        raise Unavailable(
            f"The return model needs daily market returns{whose}. Add CRSP's daily index or Kenneth French's daily "
            "factors (see docs/returns.md)."
        )
    first, last = pd.Timestamp(settings.start or days[0]), pd.Timestamp(settings.end or days[-1])
    known = known[known.date.isin(days) & known.date.between(first, last)]
    counts = known.groupby("source").size()
    if (most := max(counts, default=0)) < MIN_DAYS:
        raise Unavailable(
            f"The market's return is known on {most} days of the dividend index from {first:%Y-%m-%d} to "
            f"{last:%Y-%m-%d}, and the return model needs {MIN_DAYS}. Add data, or check `start` and `end` under "
            "[returns]."
        )
    source = counts.idxmax()
    chosen = known[known.source == source].set_index("date").market_return
    span = days[(days >= chosen.index.min()) & (days <= chosen.index.max())]
    return pd.DataFrame({"source": source, "log_return": np.log1p(chosen.reindex(span))})
