"""Fitting the components model: sampling until the diagnostics are met."""

import os
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cf_models.components.paths import PathDraws, components_frame, path_draws
from cf_models.components.priors import Priors
from cf_models.components.problem import validated
from cf_models.components.sampler import Sampler
from cf_models.components.spec import Covariates, Model, Sampling
from cf_models.components.state import SamplerState
from cf_models.diagnostics import summarize
from cf_models.errors import ConvergenceWarning, ModelError

_BATCH = 256
_COLD_WARMUP, _CONTINUED_WARMUP = 500, 10
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 3  # of the run, each time that it falls short
_COLLAPSED = 1e4  # a day's variance, in multiples of the floor under squared shocks

# Called with the sweeps done and now planned, for each chain.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class ComponentsFit:
    parameters: pd.DataFrame  # parameter, mean, sd, p05, p95, rhat, ess
    components: pd.DataFrame  # a row a day: mu, mu_sd, mu_p05, mu_p95, volatility, jump_prob, jump_size, shock
    draws: np.ndarray  # (chain, sweep, parameter), in the order of `parameters`
    converged: bool
    sweeps: int  # for each chain, after warm-up
    message: str
    state: SamplerState  # pass it as `start` to continue these chains
    paths: PathDraws | None  # if `Sampling.path_draws` asked for them


def fit_components(
    y: ArrayLike,
    covariates: Covariates | None = None,
    model: Model | None = None,
    priors: Priors | None = None,
    sampling: Sampling | None = None,
    progress: Progress | None = None,
    start: SamplerState | None = None,
) -> ComponentsFit:
    """Fit an evenly spaced series in which NaN is a missing day. Priors are scaled to it unless given.

    With `start`, the chains of an earlier fit go on, with their own random numbers and tuned proposals, on the same
    series or one that has grown at its end. The results hold the new sweeps only.
    """
    values = validated(y)
    covariates, model, sampling = covariates or Covariates(), model or Model(), sampling or Sampling()
    report = progress or (lambda done, planned: None)
    warmup = sampling.warmup if sampling.warmup is not None else _CONTINUED_WARMUP if start else _COLD_WARMUP
    planned = min(sampling.min_sweeps, sampling.max_sweeps)

    with ThreadPoolExecutor(sampling.threads or os.cpu_count()) as pool:
        sampler = Sampler(values, covariates, model, priors or Priors.scaled_to(values), sampling, pool, start)
        report(0, warmup + planned)
        sampler.warm_up(warmup, lambda done: report(done, warmup + planned))
        while True:
            while sampler.sweeps < planned:
                sampler.sample(min(_BATCH, planned - sampler.sweeps))
                report(warmup + sampler.sweeps, warmup + planned)
                _check_health(sampler)
            draws = sampler.draws()
            parameters = summarize(draws, sampler.names)
            lagging = parameters[~((parameters.rhat <= sampling.target_rhat) & (parameters.ess >= sampling.target_ess))]
            if lagging.empty or planned >= sampling.max_sweeps:
                break
            growth = np.clip(1.1 * sampling.target_ess / max(parameters.ess.min(), 1), _LEAST_GROWTH, _MOST_GROWTH)
            planned = min(int(planned * growth), sampling.max_sweeps)

    message = f"Converged after {planned:,} sweeps of {sampling.chains} chains."
    if not lagging.empty:
        listed = ", ".join(f"{p.parameter} (R-hat {p.rhat:.3f}, ESS {p.ess:.0f})" for p in lagging.itertuples())
        message = f"Not converged: sampling hit its cap of {planned:,} sweeps a chain, with {listed}."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    components = components_frame(sampler.runners, sampler.band, values, sampler.centre)
    paths = None
    if sampling.path_draws:
        paths = path_draws(sampler.joint, sampling.path_draws, draws, sampler.names, len(values), sampler.centre)
    return ComponentsFit(parameters, components, draws, lagging.empty, planned, message, sampler.state(), paths)


def _check_health(sampler: Sampler) -> None:
    """Where the model can fit days exactly, its likelihood has no bound, and more sweeps would not help."""
    for runner in sampler.runners:
        if not np.isfinite(runner.sums).all():
            raise ModelError("Sampling overflowed. Check that the priors and covariates suit the scale of the series.")
        seen = runner.problem.observed > 0
        volatility = runner.sums[2, seen] / runner.summed
        if (collapsed := int((volatility**2 < _COLLAPSED * runner.problem.floor).sum())) > 0:
            values, counts = np.unique(sampler.y[~np.isnan(sampler.y)], return_counts=True)
            cause = "Either a covariate repeats the series, or those days are over 10,000 times calmer than is usual."
            if counts.max() > 1:
                cause = (
                    f"The commonest value, {values[counts.argmax()]:g}, occurs {counts.max():,} times. If repeated "
                    "values stand for days without data, leave those days empty."
                )
            raise ModelError(
                f"The volatility collapses to zero on {collapsed:,} days, which the model can fit exactly. {cause}"
            )
