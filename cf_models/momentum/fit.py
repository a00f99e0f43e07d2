"""The posteriors of consumption and of one portfolio's dividends (sections 3 and 4).

As in the paper, X is learnt from consumption alone, and dividends are fitted given each draw of it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.diagnostics import summarize
from cf_models.errors import ModelError
from cf_models.momentum import gibbs
from cf_models.momentum.gibbs import Priors

CONSUMPTION_PRIORS = Priors(mean=0.05, leverage=0.0, ratio=0.0, size=0.02)
DIVIDEND_PRIORS = Priors(mean=0.1, leverage=10.0, ratio=1.0, size=0.25)

# Each model's parameters under the paper's names, and their names in the sweep.
_NAMES = {
    "consumption": {"mu_c": "mean", "sigma_c": "noise", "delta_x": "persistence", "sigma_x": "shock"},
    "base": {"mu_d": "mean", "phi": "leverage", "sigma_d": "noise"},
    "two_factor": {
        "mu_d": "mean",
        "phi": "leverage",
        "sigma_d": "noise",
        "delta_y": "persistence",
        "sigma_y": "shock",
        "rho": "correlation",
    },
}
_WARM_UP_SWEEPS = 100
_CONSUMPTION_SWEEPS = 4
_LEAST_QUARTERS = 12
# A fit that misses these targets adds a round of draws, up to this many rounds.
_RHAT, _ESS, _ROUNDS = 1.01, 400, 4


@dataclass(frozen=True)
class Sampling:
    chains: int = 4
    draws: int = 400
    # Sweeps on each draw of X. With one, the dividend parameters would still remember the draw before.
    sweeps: int = 3


@dataclass(frozen=True)
class Fit:
    parameters: pd.DataFrame  # parameter, mean, sd, p05, median, p95, rhat, ess
    state: np.ndarray  # the posterior median of X or Y behind each quarter's growth

    @property
    def medians(self) -> dict[str, float]:
        return dict(zip(self.parameters.parameter, self.parameters["median"], strict=True))


@dataclass(frozen=True)
class ConsumptionFit(Fit):
    # By chain, draw and quarter: X, and its standardized shocks.
    paths: np.ndarray
    shocks: np.ndarray


def fit_consumption(
    growth: np.ndarray, sampling: Sampling, rng: np.random.Generator, priors: Priors = CONSUMPTION_PRIORS
) -> ConsumptionFit:
    """`growth` is quarterly log growth, NaN where it is missing."""
    growth = _checked(growth, "Consumption")
    nothing = np.zeros((sampling.chains, sampling.draws * _ROUNDS, len(growth)))
    positions, paths = _sample(growth, nothing, nothing, priors, True, _CONSUMPTION_SWEEPS, rng)
    draws = natural_parameters(positions)
    persistence = draws["persistence"][..., None]
    first = paths[..., :1] * np.sqrt(1 - persistence**2)
    shocks = np.concatenate([first, paths[..., 1:] - persistence * paths[..., :-1]], axis=-1)
    return ConsumptionFit(
        _summary(draws, "consumption"), np.median(paths, axis=(0, 1)), paths, shocks / draws["shock"][..., None]
    )


def fit_dividends(
    growth: np.ndarray,
    consumption: ConsumptionFit,
    model: str,
    sampling: Sampling,
    rng: np.random.Generator,
    priors: Priors = DIVIDEND_PRIORS,
) -> Fit:
    """`model` is base or two_factor, and `growth` has consumption's quarters. The state is NaN outside its span."""
    growth = _checked(growth, "Dividend")
    if len(growth) != len(consumption.state):
        raise ModelError(f"Dividends cover {len(growth)} quarters and consumption {len(consumption.state)}.")
    observed = np.flatnonzero(~np.isnan(growth))
    span = slice(observed[0], observed[-1] + 1)
    has_state, rounds = model == "two_factor", []
    for start in range(0, consumption.paths.shape[1], sampling.draws):
        x, u = (each[:, start : start + sampling.draws, span] for each in (consumption.paths, consumption.shocks))
        rounds.append(_sample(growth[span], x, u, priors, has_state, sampling.sweeps, rng))
        positions, paths = (np.concatenate(parts, axis=1) for parts in zip(*rounds, strict=True))
        parameters = _summary(natural_parameters(positions), model)
        if (parameters.rhat <= _RHAT).all() and (parameters.ess >= _ESS).all():
            break
    state = np.full(len(growth), np.nan)
    state[span] = np.median(paths, axis=(0, 1)) if has_state else 0.0
    return Fit(parameters, state)


def natural_parameters(positions: np.ndarray) -> dict[str, np.ndarray]:
    """The sweep's positions, along the last axis, as the parameters of the equations."""
    persistence, angle, log_size, mean, leverage, ratio = np.moveaxis(positions, -1, 0)
    return {
        "mean": mean,
        "leverage": leverage,
        "noise": np.exp(log_size) * np.cos(angle),
        "persistence": persistence,
        "shock": np.exp(log_size) * np.sin(angle) * np.sqrt((1 - persistence**2) * (1 + ratio**2)),
        "correlation": ratio / np.sqrt(1 + ratio**2),
    }


def _sample(
    y: np.ndarray, x: np.ndarray, u: np.ndarray, priors: Priors, has_state: bool, sweeps: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    priors, chains = Priors(*map(float, priors)), []  # a whole number would compile the sweep again
    for given in zip(x, u, strict=True):
        chain_x, chain_u = map(np.ascontiguousarray, given)
        position = np.zeros(gibbs.WIDTH)
        position[gibbs.LOG_SIZE] = np.log(np.nanstd(y)) + rng.standard_normal()
        if has_state:
            position[[gibbs.PERSISTENCE, gibbs.ANGLE]] = rng.random(), rng.random() * np.pi / 2
        gibbs.run_chain(y, chain_x[:1], chain_u[:1], position, priors, has_state, _WARM_UP_SWEEPS, rng)
        chains.append(gibbs.run_chain(y, chain_x, chain_u, position, priors, has_state, sweeps, rng))
    positions, paths = map(np.stack, zip(*chains, strict=True))
    if not np.isfinite(positions).all():
        raise ModelError("The likelihood is not finite. Growth is too nearly constant to be modelled.")
    return positions, paths


def _summary(draws: dict[str, np.ndarray], model: str) -> pd.DataFrame:
    stacked = np.stack([draws[name] for name in _NAMES[model].values()], axis=-1)
    return summarize(stacked, list(_NAMES[model])).assign(median=np.median(stacked, axis=(0, 1)))


def _checked(growth: np.ndarray, subject: str) -> np.ndarray:
    growth = np.array(growth, dtype=float)
    known = growth[~np.isnan(growth)]
    if len(known) < _LEAST_QUARTERS:
        raise ModelError(f"{subject} growth is known in {len(known)} quarters, and {_LEAST_QUARTERS} are needed.")
    if np.isinf(known).any():
        raise ModelError(f"{subject} growth is infinite in some quarter. Mark it as missing.")
    if known.std() < 1e-7:
        raise ModelError(f"{subject} growth never varies.")
    return growth
