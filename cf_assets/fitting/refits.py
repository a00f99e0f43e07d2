"""Brings an asset's fits up to date: each is kept, continued from its stored chains, or run afresh."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Protocol

import pandas as pd

from cf_assets.fitting.incremental import Fits, Plan
from cf_assets.runtime.progress import quiet_caps, sweep_progress
from cf_assets.runtime.tables import Build, Tables
from cf_models.errors import ModelError
from cf_resources.bundled import code_digest
from cf_resources.errors import Unavailable
from cf_resources.tables.schema import TableSpec

if TYPE_CHECKING:
    from cf_models.components import SamplerState, Sampling
    from cf_models.components.fit import Progress

# A night's run is so short that its own error is up to half a standard deviation, for the slowest parameters.
_LARGEST_DRIFT = 2.0


@dataclass(frozen=True)
class Fitted:
    frames: list[pd.DataFrame]  # components, parameters, then any other outputs; each has a scope, but no model
    state: "SamplerState"
    sweeps: int
    converged: bool
    message: str


class Job(Protocol):
    """Its `specification`, or else its `model` and `priors`, are in its key if it has them. They count by `repr`."""

    night_sweeps: ClassVar[int]

    @property
    def scope(self) -> str: ...

    @property
    def name(self) -> str: ...

    @property
    def inputs(self) -> pd.DataFrame:
        """Every number that the fit reads, by date."""

    def stored_rows(self, table: pd.DataFrame) -> pd.DataFrame: ...

    def run(self, sampling: "Sampling", progress: "Progress | None", start: "SamplerState | None") -> Fitted: ...


def refit(
    build: Build,
    jobs: Iterable[Job],
    tables: Sequence[TableSpec],
    sampling: "Sampling",
    code: Sequence[str] = (),
    retry_capped: bool = True,
) -> Tables:
    """Fill `tables`: the jobs' outputs, then the samplers' state and runs.

    A continued fit renews the components. The rest stays that of the last full fit, which has the draws that
    diagnostics need. `code` names packages behind the fits that the asset does not import.
    """
    *outputs, state, runs = tables
    fits = Fits(build, f"{build.settings.preset} {sampling}", code_digest(*code), state, runs, retry_capped)
    stored, parts = [build.previous(spec) for spec in outputs], []
    for job in jobs:
        frames = [job.stored_rows(table) for table in stored]
        plan = fits.plan(job.scope, job.name, job.inputs, _specification(job))
        if plan.kind != "full" and any(frame.empty for frame in frames):
            plan = plan.refit("its stored results are missing or damaged")
        if plan.kind == "unchanged":
            fits.keep(plan)
        if plan.kind == "incremental":
            plan, fit = _continued(job, plan, sampling, frames[1])
            if fit:
                frames[0] = fit.frames[0]
                fits.record(plan, fit.state.to_bytes(), fit.sweeps, bool(plan.stored.converged))
        if plan.kind == "full":
            fit = _full(job, sampling)
            frames = fit.frames
            fits.record(plan, fit.state.to_bytes(), fit.sweeps, fit.converged)
            build.note(f"{job.scope} {job.name}: {fit.message}")
        parts.append([frame.assign(model=job.name) for frame in frames])
    return {**{spec.name: pd.concat(part[i] for part in parts) for i, spec in enumerate(outputs)}, **fits.tables()}


def _specification(job: Job) -> object:
    return getattr(job, "specification", [getattr(job, name, None) for name in ("model", "priors")])


def _full(job: Job, sampling: "Sampling") -> Fitted:
    try:
        with sweep_progress(f"{job.scope} {job.name}") as progress:
            return job.run(sampling, progress, None)
    except ModelError as error:
        raise Unavailable(f"The {job.name} model cannot be fitted to the {job.scope} index. {error}") from None


def _continued(job: Job, plan: Plan, sampling: "Sampling", reference: pd.DataFrame) -> tuple[Plan, Fitted | None]:
    """The continued fit, or the reason for a full one."""
    from cf_models.components import SamplerState

    short = replace(sampling, min_sweeps=job.night_sweeps, max_sweeps=job.night_sweeps)
    try:
        with quiet_caps():
            fit = job.run(short, None, SamplerState.from_bytes(plan.stored.state))
    except ModelError as error:
        return plan.refit(f"the stored state could not be continued ({str(error).rstrip('.')})"), None
    before, now = (parameters.set_index(["scope", "parameter"]) for parameters in (reference, fit.frames[1]))
    drift = ((now["mean"] - before["mean"]) / before.sd).abs().fillna(float("inf"))
    if drift.max() > _LARGEST_DRIFT:
        return plan.refit(f"the continued chains failed their diagnostics: {' '.join(drift.idxmax())} moved"), None
    return plan, fit
