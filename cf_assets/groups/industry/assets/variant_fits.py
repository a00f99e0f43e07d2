"""Fits of the industry model that a nightly run continues rather than repeats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas as pd

from cf_assets.fitting.incremental import SAMPLER_RUNS, SAMPLER_STATE
from cf_assets.fitting.model_tables import COMPONENTS, PARAMETER_DRAWS, PARAMETERS
from cf_assets.fitting.refits import Fitted, refit
from cf_assets.groups.industry.inputs import Variant, panel_of, priors_of
from cf_assets.groups.industry.tables import GRID_ERRORS, IDENTIFICATION, RESIDUAL_QUANTILES
from cf_assets.runtime.tables import Build, Tables
from cf_resources.errors import Unavailable
from cf_resources.tables.schema import TableSpec

if TYPE_CHECKING:
    from cf_models.components import SamplerState, Sampling
    from cf_models.components.fit import Progress
    from cf_models.industry import IndustryFit, Panel, Priors

# A released name. The cache key finds these by their imports.
CODE = ("cf_models.industry", "cf_models.components", "cf_assets.groups.industry.inputs")
_KEPT_DRAWS = 500


def fit_tables(prefix: str) -> list[TableSpec]:
    """The parts that one asset builds, in the order that `fit_variants` expects."""
    results = (COMPONENTS, PARAMETERS, PARAMETER_DRAWS, IDENTIFICATION, RESIDUAL_QUANTILES, GRID_ERRORS)
    return [spec.part(f"{prefix}_{spec.name}") for spec in (*results, SAMPLER_STATE, SAMPLER_RUNS)]


@dataclass(frozen=True)
class _VariantFit:
    variant: Variant
    inputs: pd.DataFrame
    panel: "Panel"
    priors: "Priors"
    night_sweeps: ClassVar[int] = 50

    @property
    def scope(self) -> str:
        return "market" if self.variant.scopes == ("market",) else "industries"

    @property
    def name(self) -> str:
        return self.variant.name

    @property
    def specification(self) -> tuple[object, ...]:
        return self.variant, self.variant.model, self.priors

    def stored_rows(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table.model == self.name]

    def run(self, sampling: "Sampling", progress: "Progress | None", start: "SamplerState | None") -> Fitted:
        from cf_models.industry import fit_industries

        fit = fit_industries(self.panel, self.variant.model, self.priors, sampling, progress, start)
        components = fit.components.assign(date=self.inputs.index[fit.components.day]).drop(columns="day")
        frames = [components, *_posterior_frames(fit, self.variant, self.priors, sampling.seed)]
        return Fitted(frames, fit.state, fit.sweeps, fit.converged, fit.message)


def fit_variants(build: Build, variants: Sequence[Variant], tables: Sequence[TableSpec]) -> Tables:
    from cf_models.industry.fit import DEFAULT_SAMPLING

    if not variants:
        raise Unavailable("The `industry.models` setting leaves it out.")
    settings, growth, calendar = build.settings, build.read("dividend_growth_daily"), build.read("calendar")
    stopping = settings.model.stopping | {"max_sweeps": settings.industry.max_sweeps}
    sampling, jobs = replace(DEFAULT_SAMPLING, seed=settings.seed, **stopping), []
    for variant in variants:
        inputs = variant.inputs(growth, calendar)
        panel = _fittable(build, variant, inputs)
        jobs.append(_VariantFit(variant, inputs, panel, priors_of(settings, len(panel.names))))
    # A fit that hit its cap took minutes, and would hit it again on one more day's data.
    return refit(build, jobs, tables, sampling, retry_capped=False)


def _fittable(build: Build, variant: Variant, inputs: pd.DataFrame) -> "Panel":
    """The panel, without the industries that have too little data."""
    from cf_models.industry.spec import why_unfit

    reasons = {scope: reason for scope in variant.scopes if (reason := why_unfit(inputs["growth"][scope]))}
    listed = " ".join(f"{scope}: {reason}" for scope, reason in reasons.items())
    if len(reasons) == len(variant.scopes):
        raise Unavailable(f"The {variant.name} model has no series to fit. {listed}")
    if reasons:
        build.say(f"{variant.name} leaves out {listed}")
    return panel_of(inputs, [scope for scope in variant.scopes if scope not in reasons])


def _posterior_frames(fit: "IndustryFit", variant: Variant, priors: "Priors", seed: int) -> list[pd.DataFrame]:
    from cf_models.industry.identification import identification

    scopes = list(fit.grid_error.index)
    prior = priors.sample(len(scopes), variant.model, 4 * _KEPT_DRAWS, np.random.default_rng(seed))
    prior_draws = prior.to_frame(scopes, variant.model)
    kept = fit.draws.iloc[np.linspace(0, len(fit.draws) - 1, min(_KEPT_DRAWS, len(fit.draws))).astype(int)]
    draws = kept.reset_index(drop=True).melt(value_name="posterior", ignore_index=False).reset_index(names="draw")
    draws["prior"] = prior_draws.iloc[: len(kept)].to_numpy().T.ravel()
    return [fit.parameters, draws, identification(fit.draws, prior_draws), fit.residuals, fit.grid_error.reset_index()]
