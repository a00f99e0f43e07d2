"""Fits of the components model that a nightly run continues rather than repeats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cf_assets.incremental import SAMPLER_RUNS, SAMPLER_STATE, Fits, Plan, rows_of
from cf_assets.model_tables import COMPONENTS, PARAMETER_DRAWS, PARAMETERS
from cf_assets.progress import quiet_caps, sweep_progress
from cf_assets.tables import Build, Tables
from cf_models.errors import ModelError
from cf_resources.bundled import code_digest
from cf_resources.errors import Unavailable
from cf_resources.schema import TableSpec

if TYPE_CHECKING:
    from cf_models.components import ComponentsFit, Covariates, Model, Priors, SamplerState, Sampling
    from cf_models.components.fit import Progress

FIT_TABLES = (COMPONENTS, PARAMETERS, PARAMETER_DRAWS, SAMPLER_STATE, SAMPLER_RUNS)
# The mean path is drawn afresh in each sweep, so a few hundred draws pin it to a twentieth of its spread.
NIGHT_SWEEPS = 80
_KEPT_DRAWS = 1000
# So short a run's own error is about half a standard deviation, for the slowest parameters.
_LARGEST_DRIFT = 2.0


@dataclass(frozen=True)
class DailyFit:
    scope: str
    name: str
    y: pd.Series  # by date
    covariates: "Covariates"
    model: "Model"
    priors: "Priors"

    @property
    def inputs(self) -> pd.DataFrame:
        series = [self.y, *(values for group in vars(self.covariates).values() for values in group.values())]
        return pd.DataFrame(np.column_stack([np.asarray(s, dtype=float) for s in series]), index=self.y.index)

    def fit(
        self, sampling: "Sampling", progress: "Progress | None" = None, start: "SamplerState | None" = None
    ) -> "ComponentsFit":
        from cf_models.components import fit_components

        return fit_components(self.y, self.covariates, self.model, self.priors, sampling, progress, start)


def fit_daily(
    build: Build,
    wanted: Iterable[DailyFit],
    tables: Sequence[TableSpec] = FIT_TABLES,
    code: Sequence[str] = ("cf_models.components",),
) -> Tables:
    """Fill `tables`, which are FIT_TABLES or a part of each, for an asset that is `always` built.

    A continued fit renews the components. Its parameters stay those of the last full fit, which has the draws
    that their diagnostics need.
    """
    from cf_models.components import Sampling

    *outputs, state, runs = tables
    sampling = Sampling(seed=build.settings.seed, **build.settings.model.stopping)
    fits = Fits(build, f"{build.settings.preset} {sampling}", code_digest(*code), state, runs)
    stored = [build.previous(spec) for spec in outputs]
    parts = []
    for job in wanted:
        frames = [rows_of(table, job.scope, job.name) for table in stored]
        plan = fits.plan(job.scope, job.name, job.inputs)
        if plan.kind != "full" and any(frame.empty for frame in frames):
            plan = plan.refit("its stored results are missing or damaged")
        if plan.kind == "unchanged":
            fits.keep(plan)
        else:
            plan, fit = _continued(job, plan, sampling, frames[1]) if plan.kind == "incremental" else (plan, None)
            converged = True
            if fit is None:
                fit = _full(job, sampling)
                converged, frames[1:] = fit.converged, (fit.parameters, thinned_draws(fit, job.priors, sampling.seed))
            frames[0] = fit.components.assign(date=job.y.index)
            fits.record(plan, fit.state.to_bytes(), fit.sweeps, converged)
            if plan.kind == "full":
                build.say(f"{job.scope} {job.name}: {fit.message}")
        parts.append([frame.assign(scope=job.scope, model=job.name) for frame in frames])
    results = {spec.name: pd.concat(part[i] for part in parts) for i, spec in enumerate(outputs)}
    return {**results, **fits.tables()}


def thinned_draws(fit: "ComponentsFit", priors: "Priors", seed: int) -> pd.DataFrame:
    """The rows of `parameter_draws`, but for the scope and model."""
    rng, pooled = np.random.default_rng(seed), fit.draws.reshape(-1, fit.draws.shape[-1])
    kept = pooled[np.linspace(0, len(pooled) - 1, min(_KEPT_DRAWS, len(pooled))).astype(int)]
    return pd.concat(
        pd.DataFrame({"parameter": name, "posterior": values, "prior": priors.sample(name, len(values), rng)})
        for name, values in zip(fit.parameters.parameter, kept.T, strict=True)
    ).reset_index(names="draw")


def _full(job: DailyFit, sampling: "Sampling") -> "ComponentsFit":
    try:
        with sweep_progress(f"{job.scope} {job.name}") as progress:
            return job.fit(sampling, progress)
    except ModelError as error:
        raise Unavailable(f"The {job.name} model cannot be fitted to the {job.scope} index. {error}") from None


def _continued(
    job: DailyFit, plan: Plan, sampling: "Sampling", reference: pd.DataFrame
) -> "tuple[Plan, ComponentsFit | None]":
    """The continued fit, or the reason for a full one."""
    from cf_models.components import SamplerState

    short = replace(sampling, min_sweeps=NIGHT_SWEEPS, max_sweeps=NIGHT_SWEEPS)
    try:
        start = SamplerState.from_bytes(plan.stored.state)
        with quiet_caps():
            fit = job.fit(short, start=start)
    except ModelError as error:
        return plan.refit(f"the stored state could not be continued ({str(error).rstrip('.')})"), None
    before, now = reference.set_index("parameter"), fit.parameters.set_index("parameter")
    drift = ((now["mean"] - before["mean"]) / before.sd).abs()
    if not drift.max(skipna=False) <= _LARGEST_DRIFT:
        return plan.refit(f"the continued chains failed their diagnostics: {drift.idxmax()} moved"), None
    return plan, fit
