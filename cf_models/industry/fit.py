"""Fitting the industry model: sampling until the diagnostics are met."""

import os
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.components import SamplerState, Sampling
from cf_models.components.fit import Progress
from cf_models.diagnostics import summarize
from cf_models.errors import ConvergenceWarning, ModelError
from cf_models.industry import state, warmup
from cf_models.industry.chain import Chain, Moves
from cf_models.industry.histories import HiddenChain, memory_for
from cf_models.industry.paths import PathSums, components_frame, residual_quantiles
from cf_models.industry.priors import Priors
from cf_models.industry.spec import OWN, Model, Panel, Parameters, why_unfit

DEFAULT_SAMPLING = Sampling(min_sweeps=150, max_sweeps=2000)
_COLD_WARMUP, _CONTINUED_WARMUP = 80, 4
_SHORT_WARMUP, _THINNING = 28, 2
_BATCH = 25
_GROWTH = 1.1  # of the run, each time that it falls short
_REFIT_GROWTH = 1.5
_SLOW = 0.55  # an effective sample size, over the median parameter's
_COARSE_FROM_DAYS = 1000
_GRID_DRAWS = 12
_NAMED = 6  # parameters in a message
_OVERFLOW = "Sampling overflowed. Check the series for gross errors, and that the priors suit its scale."


@dataclass(frozen=True)
class IndustryFit:
    parameters: pd.DataFrame  # scope, parameter, mean, sd, p05, p95, rhat, ess
    components: pd.DataFrame  # scope, day, and the columns of `ComponentsFit.components`
    draws: pd.DataFrame  # as `Parameters.to_frame`, a chain after another
    residuals: pd.DataFrame  # scope, normal, observed: a QQ plot of the standardized shocks
    # By scope: the standard deviation, over posterior draws, of the log likelihood's change on a grid twice as fine.
    grid_error: pd.Series
    converged: bool
    sweeps: int  # for each chain, after warm-up
    message: str
    state: SamplerState  # pass it as `start` to continue these chains


@contextmanager
def _naming_overflow() -> Iterator[None]:
    try:
        yield
    except np.linalg.LinAlgError:
        raise ModelError(_OVERFLOW) from None


@_naming_overflow()
def fit_industries(
    panel: Panel,
    model: Model | None = None,
    priors: Priors | None = None,
    sampling: Sampling = DEFAULT_SAMPLING,
    progress: Progress | None = None,
    start: SamplerState | None = None,
) -> IndustryFit:
    """With `start`, the chains of an earlier fit go on, on the same panel or one that has grown at its end."""
    model, priors = model or Model(), priors or Priors.default(len(panel.names))
    report, planned = progress or (lambda done, planned: None), min(sampling.min_sweeps, sampling.max_sweeps)
    usual = _CONTINUED_WARMUP if start else min(_COLD_WARMUP, sampling.max_sweeps)
    warming = usual if sampling.warmup is None else sampling.warmup
    chains = _new_chains(panel, model, priors, sampling.chains, sampling.seed)
    names = [" ".join(column) for column in chains[0].parameters_at(chains[0].point[None]).to_frame(panel.names, model)]
    sums, points = [PathSums(panel) for _ in chains], np.empty((len(chains), 0, len(chains[0].point)))

    with ThreadPoolExecutor(sampling.threads or os.cpu_count()) as pool:
        if start:
            moves = state.restore(chains, start, names)
            _advance(chains, moves, warming, pool, [None] * len(chains))
        else:
            moves = warmup.warm_up(chains, warming, pool, lambda done: report(done, warming + planned))
        refitted_at = 0
        while True:
            while (done := points.shape[1]) < planned:
                points = np.hstack([points, _advance(chains, moves, min(_BATCH, planned - done), pool, sums)])
                report(warming + points.shape[1], warming + planned)
            sampled = chains[0].parameters_at(np.vstack(list(points)))
            draws = sampled.to_frame(panel.names, model)
            summary = summarize(draws.to_numpy().reshape(len(chains), planned, -1), names)
            lagging = summary[~((summary.rhat <= sampling.target_rhat) & (summary.ess >= sampling.target_ess))]
            if lagging.empty or planned >= sampling.max_sweeps:
                break
            if planned >= _REFIT_GROWTH * refitted_at:  # ever rarer, so that the chains keep their limit
                warmup.refit(moves, chains, np.vstack(list(points)))
                refitted_at = planned
                for series in _slow_series(summary.ess.set_axis(draws.columns), panel):
                    moves.volatilities[series] = moves.volatilities[series].persevering()
            planned = min(int(planned * _GROWTH) + 1, sampling.max_sweeps)

    components = components_frame(sums, panel)
    if not np.isfinite(components[["mu", "volatility"]].to_numpy()).all():
        raise ModelError(_OVERFLOW)
    message = _verdict(lagging, planned, len(chains))
    if not lagging.empty:
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return IndustryFit(
        summary.drop(columns="parameter").set_axis(draws.columns).reset_index(),
        components,
        draws,
        residual_quantiles(chains, panel),
        _grid_error(chains[0], sampled),
        lagging.empty,
        planned,
        message,
        state.saved(chains, moves, names),
    )


@_naming_overflow()
def few_draws(panel: Panel, model: Model, priors: Priors, count: int, seed: int) -> Parameters:
    """From one short chain on this thread, without diagnostics: enough for a filter, not for a table."""
    chains = _new_chains(panel, model, priors, 1, seed)
    with ThreadPoolExecutor(1) as pool:
        moves = warmup.warm_up(chains, _SHORT_WARMUP, pool, lambda done: None)
        points = _advance(chains, moves, _THINNING * count, pool, [None])
    return chains[0].parameters_at(points[0, _THINNING - 1 :: _THINNING])


def _new_chains(panel: Panel, model: Model, priors: Priors, count: int, seed: int) -> list[Chain]:
    for name, growth in zip(panel.names, panel.growth.T, strict=True):
        if reason := why_unfit(growth):
            raise ModelError(f"{name}: {reason}")
    doublings = 2 if len(panel.rate) >= _COARSE_FROM_DAYS else 0
    chains = [Chain(panel, model, priors, rng, doublings) for rng in np.random.default_rng(seed).spawn(count)]
    for number, chain in enumerate(chains):
        chain.start_near_the_data(number)
    return chains


def _advance(
    chains: list[Chain], moves: Moves, sweeps: int, pool: Executor, sums: Sequence[PathSums | None]
) -> np.ndarray:
    """Returns the points, by chain and sweep."""

    def run(chain: Chain, summed: PathSums | None) -> np.ndarray:
        points = np.empty((sweeps, len(chain.point)))
        for point in points:
            chain.sweep(moves)
            if summed:
                summed.add(chain)
            point[:] = chain.point
        return points

    return np.array(list(pool.map(run, chains, sums)))


def _slow_series(ess: pd.Series, panel: Panel) -> list[int]:
    least = ess[ess.index.isin(OWN, level="parameter")].groupby(level="scope").min()
    return [series for series, name in enumerate(panel.names) if least[name] < _SLOW * ess.median()]


def _grid_error(chain: Chain, sampled: Parameters) -> pd.Series:
    """An error that is the same at every draw does not move the posterior, so only its spread counts."""
    some, errors = sampled.own[np.linspace(0, len(sampled) - 1, _GRID_DRAWS).astype(int)], []
    for series, residual in enumerate(chain.residuals.T):
        heights = []
        for refinement in (1.0, 2.0):
            hidden = HiddenChain(chain.panel, series, memory_for(chain.panel, refinement))
            hidden.observe(residual)
            heights.append(np.array(list(map(hidden.log_likelihood, some[:, series].copy()))))
        errors.append(np.std(heights[1] - heights[0]))
    return pd.Series(errors, index=pd.Index(chain.panel.names, name="scope"), name="grid_error")


def _verdict(lagging: pd.DataFrame, sweeps: int, chains: int) -> str:
    if lagging.empty:
        return f"Converged after {sweeps:,} sweeps of {chains} chains."
    worst = lagging.nlargest(_NAMED, "rhat")
    listed = ", ".join(f"{p.parameter} (R-hat {p.rhat:.3f}, ESS {p.ess:.0f})" for p in worst.itertuples())
    others = f" and {len(lagging) - _NAMED} more" if len(lagging) > _NAMED else ""
    return f"Not converged: sampling hit its cap of {sweeps:,} sweeps a chain, with {listed}{others}."
