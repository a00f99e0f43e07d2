"""Fits of the industry model that a nightly run continues rather than repeats."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cf_assets.incremental import SAMPLER_RUNS, SAMPLER_STATE, Fits, Plan
from cf_assets.industry_models import Variant, panel_of, priors_of
from cf_assets.industry_tables import GRID_ERRORS, IDENTIFICATION, RESIDUAL_QUANTILES
from cf_assets.model_tables import COMPONENTS, PARAMETER_DRAWS, PARAMETERS
from cf_assets.progress import quiet_caps, sweep_progress
from cf_assets.tables import Build, Tables
from cf_models.errors import ModelError
from cf_resources.bundled import code_digest
from cf_resources.errors import Unavailable
from cf_resources.schema import TableSpec

if TYPE_CHECKING:
    from cf_models.components import Sampling
    from cf_models.industry import IndustryFit, Panel, Priors

CODE = ("cf_models.industry", "cf_models.components", "cf_assets.industry_models")
_NIGHT_SWEEPS = 50
_INDUSTRIES_CAP = 300  # meeting the targets takes several minutes a fit, and may not happen at all
_KEPT_DRAWS = 500
# So short a run's own error is about a third of a standard deviation, for the slowest parameters.
_LARGEST_DRIFT = 2.0


def fit_tables(prefix: str) -> list[TableSpec]:
    """The parts that one asset builds, in the order that `fit_variants` expects."""
    results = (COMPONENTS, PARAMETERS, PARAMETER_DRAWS, IDENTIFICATION, RESIDUAL_QUANTILES, GRID_ERRORS)
    return [spec.part(f"{prefix}_{spec.name}") for spec in (*results, SAMPLER_STATE, SAMPLER_RUNS)]


def fit_variants(build: Build, variants: Sequence[Variant], tables: Sequence[TableSpec]) -> Tables:
    """Fill `tables`, for an asset that is `always` built. A continued fit renews the components only."""
    from cf_models.industry.fit import DEFAULT_SAMPLING

    if not variants:
        raise Unavailable("The `industry.models` setting leaves it out.")
    *outputs, state, runs = tables
    usual_cap = _INDUSTRIES_CAP if len(variants[0].scopes) > 1 else DEFAULT_SAMPLING.max_sweeps
    stopping = build.settings.model.stopping | {"max_sweeps": build.settings.industry.max_sweeps or usual_cap}
    sampling = replace(DEFAULT_SAMPLING, seed=build.settings.seed, **stopping)
    fits = Fits(build, f"{build.settings.preset} {sampling}", code_digest(*CODE), state, runs, retry_capped=False)
    growth, calendar = build.read("dividend_growth_daily"), build.read("calendar")
    stored, parts = [build.previous(spec) for spec in outputs], []
    for variant in variants:
        inputs = variant.inputs(growth, calendar)
        panel = _fittable(build, variant, inputs)
        priors = priors_of(build.settings, len(panel.names))
        frames = [table[table.model == variant.name] for table in stored]
        plan = fits.plan("market" if variant.scopes == ("market",) else "industries", variant.name, inputs)
        if plan.kind != "full" and any(frame.empty for frame in frames):
            plan = plan.refit("its stored results are missing or damaged")
        if plan.kind == "unchanged":
            fits.keep(plan)
        else:
            fit, converged = None, plan.kind == "incremental" and bool(plan.stored.converged)
            if plan.kind == "incremental":
                plan, fit = _continued(variant, panel, priors, sampling, plan, frames[1])
            if fit is None:
                fit = _full(variant, panel, priors, sampling)
                converged, frames[1:] = fit.converged, _posterior_frames(fit, variant, priors, sampling.seed)
                build.say(f"{variant.name}: {fit.message}")
            frames[0] = fit.components.assign(date=inputs.index[fit.components.day]).drop(columns="day")
            fits.record(plan, fit.state.to_bytes(), fit.sweeps, converged)
        parts.append([frame.assign(model=variant.name) for frame in frames])
    return {**{spec.name: pd.concat(part[i] for part in parts) for i, spec in enumerate(outputs)}, **fits.tables()}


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


def _full(variant: Variant, panel: "Panel", priors: "Priors", sampling: "Sampling") -> "IndustryFit":
    from cf_models.industry import fit_industries

    try:
        with sweep_progress(variant.name) as progress:
            return fit_industries(panel, variant.model, priors, sampling, progress)
    except ModelError as error:
        raise Unavailable(f"The {variant.name} model cannot be fitted. {error}") from None


def _continued(
    variant: Variant, panel: "Panel", priors: "Priors", sampling: "Sampling", plan: Plan, reference: pd.DataFrame
) -> "tuple[Plan, IndustryFit | None]":
    """The continued fit, or the reason for a full one."""
    from cf_models.components import SamplerState
    from cf_models.industry import fit_industries

    short = replace(sampling, min_sweeps=_NIGHT_SWEEPS, max_sweeps=_NIGHT_SWEEPS)
    try:
        with quiet_caps():
            fit = fit_industries(panel, variant.model, priors, short, start=SamplerState.from_bytes(plan.stored.state))
    except ModelError as error:
        return plan.refit(f"the stored state could not be continued ({str(error).rstrip('.')})"), None
    full = reference.set_index(["scope", "parameter"])
    drift = ((fit.draws.mean() - full["mean"]) / full.sd).abs()
    if not drift.max(skipna=False) <= _LARGEST_DRIFT:
        return plan.refit(f"the continued chains failed their diagnostics: {' '.join(drift.idxmax())} moved"), None
    return plan, fit


def _posterior_frames(fit: "IndustryFit", variant: Variant, priors: "Priors", seed: int) -> list[pd.DataFrame]:
    from cf_models.industry.identification import identification

    scopes = list(fit.grid_error.index)
    prior = priors.sample(len(scopes), variant.model, 4 * _KEPT_DRAWS, np.random.default_rng(seed))
    prior_draws = prior.to_frame(scopes, variant.model)
    kept = fit.draws.iloc[np.linspace(0, len(fit.draws) - 1, min(_KEPT_DRAWS, len(fit.draws))).astype(int)]
    draws = kept.reset_index(drop=True).melt(value_name="posterior", ignore_index=False).reset_index(names="draw")
    draws["prior"] = prior_draws.iloc[: len(kept)].to_numpy().T.ravel()
    return [fit.parameters, draws, identification(fit.draws, prior_draws), fit.residuals, fit.grid_error.reset_index()]
