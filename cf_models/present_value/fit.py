"""Maximum likelihood from several starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import cycle, islice

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, minimize

from cf_models.errors import ModelError
from cf_models.present_value.annual import linearization
from cf_models.present_value.likelihood import AR1_SIZE, ARFIMA_SIZE, REJECTED, forecasts, profile

FEWEST_YEARS = 30
UPPER = np.array([0.995, 0.995, *[np.inf] * 5, 0.499, 0.499])
LOWER = np.array([-0.995, -0.995, *[-np.inf] * 5, -0.999, -0.999])
# Roughly each parameter's standard error, so that the search sees a round hill.
SCALES = np.array([0.05, 0.15, 0.01, 0.02, 0.004, 0.004, 0.004, 0.15, 0.15])
_STEP = 1e-7  # of the forward differences, in units of SCALES


@dataclass(frozen=True)
class Search:
    starts: int = 12
    truncation: int = 1000
    seed: int = 1


@dataclass(frozen=True)
class Fit:
    observed: np.ndarray  # years × (dividend growth, price-dividend ratio)
    theta: np.ndarray  # as likelihood.py describes it
    means: np.ndarray  # of the two observed series
    log_likelihood: float
    kappa: float
    rho: float
    truncation: int
    starts_at_best: int

    def expectations(self) -> pd.DataFrame:
        """Next year's dividend_growth and return, as expected after each year from the years up to it."""
        growth, ratio = forecasts(self.theta, self.means, self.observed, self.rho, self.truncation).T
        returns = self.kappa + self.rho * ratio - self.observed[:, 1] + growth
        return pd.DataFrame({"dividend_growth": growth, "return": returns})


def observed_series(years: pd.DataFrame) -> np.ndarray:
    return np.ascontiguousarray(years[["dividend_growth", "price_dividend"]].to_numpy(copy=True))


def fit_models(observed: np.ndarray, search: Search, earlier: Mapping[str, Fit] | None = None) -> dict[str, Fit]:
    """`ar1` and `arfima`, given the first year. Each also starts from its `earlier` fit."""
    if len(observed) <= FEWEST_YEARS:
        raise ModelError(f"There are {len(observed) - 1} years of dividends, and the model needs {FEWEST_YEARS}.")
    if not np.isfinite(observed).all() or (observed.std(axis=0) < 1e-8).any():
        raise ModelError("Dividend growth and the price-dividend ratio must both vary, and have no gaps.")
    rng = np.random.default_rng([search.seed, len(observed)])
    known = {model: [fit.theta] for model, fit in (earlier or {}).items()}
    ar1 = maximize(observed, [*known.get("ar1", ()), *_starts(observed, search.starts, AR1_SIZE, rng)], search)
    starts = [*known.get("arfima", ()), *_starts(observed, search.starts, ARFIMA_SIZE, rng)]
    nested = [np.r_[ar1.theta, 0, 0]]
    arfima = maximize(observed, starts + nested if search.starts else starts, search)
    if arfima.log_likelihood < ar1.log_likelihood:
        arfima = maximize(observed, nested, search)
    return {"ar1": ar1, "arfima": arfima}


def confirmed_models(observed: np.ndarray, search: Search) -> dict[str, Fit]:
    """As `fit_models`, and again from three times the starts if only one reached a model's peak."""
    fits = fit_models(observed, search)
    if all(fit.starts_at_best > 1 for fit in fits.values()):
        return fits
    return fit_models(observed, replace(search, starts=3 * search.starts, seed=search.seed + 1), fits)


def maximize(observed: np.ndarray, starts: Sequence[np.ndarray], search: Search) -> Fit:
    kappa, rho = linearization(observed[:, 1])
    size = len(starts[0])
    scales = SCALES[:size]
    bounds = np.column_stack([LOWER[:size], UPPER[:size]]) / scales[:, None]
    steps = _STEP * np.eye(size)

    @lru_cache(maxsize=1)  # the search asks for a gradient where it has just asked for the cost
    def cost_at(point: bytes) -> float:
        return profile(np.frombuffer(point) * scales, observed, rho, search.truncation)[0]

    def cost(point: np.ndarray) -> float:
        return cost_at(point.tobytes())

    def gradient(point: np.ndarray) -> np.ndarray:
        moved = [profile(theta, observed, rho, search.truncation)[0] for theta in (point + steps) * scales]
        return (np.array(moved) - cost(point)) / _STEP

    def descend(point: np.ndarray) -> OptimizeResult:
        # L-BFGS-B wakes the BLAS threads at every step, and on a busy machine then mostly waits for them.
        return minimize(
            cost, point, method="SLSQP", jac=gradient, bounds=bounds, options={"maxiter": 500, "ftol": 1e-8}
        )

    results = [descend(start / scales) for start in starts]
    best = min(results, key=lambda result: result.fun)
    if best.fun >= REJECTED:
        raise ModelError("No starting point gave a finite likelihood.")
    if not best.success and not (best := descend(best.x)).success:
        raise ModelError(f"The search for the peak did not converge on {len(observed) - 1} years: {best.message}.")
    theta = best.x * scales
    lowest, *means = profile(theta, observed, rho, search.truncation)
    agreeing = sum(result.fun < best.fun + 0.01 for result in results)
    return Fit(observed, theta, np.array(means), -lowest, kappa, rho, search.truncation, agreeing)


def _starts(observed: np.ndarray, count: int, size: int, rng: np.random.Generator) -> list[np.ndarray]:
    """The likelihood has several peaks, so starts take turns among the regions in which they lie.

    ARFIMA has a fourth, and so a third more starts.
    """
    spread = observed[:, 0].std()
    expectations_move_growth = (
        [0.6, -0.2, 0.5 * spread, 0.05 * spread, -0.01, -0.01, 0.005, -0.4, -0.6],
        [0.97, 0.9, spread, 0.6 * spread, 0.01, 0.01, 0.02, 0.4, 0.4],
    )
    noise_moves_growth = (
        [0.8, -0.8, 0.1 * spread, 0.7 * spread, -0.02, -0.01, 0.002, -0.3, -0.95],
        [0.97, 0.6, 0.4 * spread, spread, 0.005, 0.01, 0.01, 0.3, 0.0],
    )
    # Expected returns may also pass quickly: by a low slope, or by an order near -1 that undoes a high one.
    low_slope = (
        [-0.5, -0.3, 0.5 * spread, 0.1 * spread, -0.01, -0.01, 0.05, -0.1, -0.3],
        [0.2, 0.3, spread, 0.6 * spread, 0.01, 0.01, 0.15, 0.4, 0.3],
    )
    low_order = (
        [0.7, -0.3, 0.5 * spread, 0.05 * spread, -0.05, -0.15, 0.01, -0.95, -0.3],
        [0.97, 0.6, spread, 0.6 * spread, 0.05, 0.15, 0.1, -0.6, 0.3],
    )
    regions = list(islice(cycle([expectations_move_growth, noise_moves_growth, low_slope]), count))
    regions += [low_order] * (count // 3 if size == ARFIMA_SIZE else 0)
    return [rng.uniform(*region)[:size] for region in regions]
