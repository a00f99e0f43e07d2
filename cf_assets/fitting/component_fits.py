"""Fits of the components model that a nightly run continues rather than repeats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from cf_assets.fitting.incremental import SAMPLER_RUNS, SAMPLER_STATE, rows_of
from cf_assets.fitting.model_tables import COMPONENTS, PARAMETER_DRAWS, PARAMETERS
from cf_assets.fitting.refits import Fitted, refit
from cf_assets.runtime.tables import Build, Tables
from cf_resources.tables.schema import TableSpec

if TYPE_CHECKING:
    from cf_models.components import ComponentsFit, Covariates, Model, Priors, SamplerState, Sampling
    from cf_models.components.fit import Progress

FIT_TABLES = (COMPONENTS, PARAMETERS, PARAMETER_DRAWS, SAMPLER_STATE, SAMPLER_RUNS)
_KEPT_DRAWS = 1000


@dataclass(frozen=True)
class DailyFit:
    scope: str
    name: str
    y: pd.Series  # by date
    covariates: "Covariates"
    model: "Model"
    priors: "Priors"
    # Enough to pin the latest mean within a tenth of its spread, for under a tenth of a cold fit's cost.
    night_sweeps: ClassVar[int] = 200

    @property
    def specification(self) -> tuple[object, ...]:
        """`inputs` has the covariates' numbers, but not the equations that they enter."""
        return self.model, self.priors, {equation: list(named) for equation, named in vars(self.covariates).items()}

    @property
    def inputs(self) -> pd.DataFrame:
        series = [self.y, *(values for group in vars(self.covariates).values() for values in group.values())]
        return pd.DataFrame(np.column_stack([np.asarray(s, dtype=float) for s in series]), index=self.y.index)

    def fit(
        self, sampling: "Sampling", progress: "Progress | None" = None, start: "SamplerState | None" = None
    ) -> "ComponentsFit":
        from cf_models.components import fit_components

        return fit_components(self.y, self.covariates, self.model, self.priors, sampling, progress, start)

    def stored_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        return rows_of(table, self.scope, self.name)

    def run(self, sampling: "Sampling", progress: "Progress | None", start: "SamplerState | None") -> Fitted:
        fit = self.fit(sampling, progress, start)
        components, draws = fit.components.assign(date=self.y.index), thinned_draws(fit, self.priors, sampling.seed)
        frames = [frame.assign(scope=self.scope) for frame in (components, fit.parameters, draws)]
        return Fitted(frames, fit.state, fit.sweeps, fit.converged, fit.message)


def fit_daily(
    build: Build,
    wanted: Iterable[DailyFit],
    tables: Sequence[TableSpec] = FIT_TABLES,
    code: Sequence[str] = (),
) -> Tables:
    """Fill `tables`, which are FIT_TABLES or a part of each."""
    from cf_models.components import Sampling

    return refit(build, wanted, tables, Sampling(seed=build.settings.seed, **build.settings.model.stopping), code)


def thinned_draws(fit: "ComponentsFit", priors: "Priors", seed: int) -> pd.DataFrame:
    """The rows of `parameter_draws`, but for the scope and model."""
    rng, pooled = np.random.default_rng(seed), fit.draws.reshape(-1, fit.draws.shape[-1])
    kept = pooled[np.linspace(0, len(pooled) - 1, min(_KEPT_DRAWS, len(pooled))).astype(int)]
    return pd.concat(
        pd.DataFrame({"parameter": name, "posterior": values, "prior": priors.sample(name, len(values), rng)})
        for name, values in zip(fit.parameters.parameter, kept.T, strict=True)
    ).reset_index(names="draw")
