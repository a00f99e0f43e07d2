"""Fills numba's disk cache ahead of the fits, by running each model briefly on simulated data."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from cf_models.errors import ConvergenceWarning

_DAYS = 1000  # the industry model treats a shorter series more simply
_INDUSTRIES = 5  # the industry model's Kalman filter is compiled for each number of series


def compile_kernels() -> Iterator[str]:
    """Compile each model's kernels, or load them if they are cached, and yield its name. The most urgent come first."""
    fits: dict[str, Callable[[], None]] = {
        "real-time records": _learn,
        "components": _fit_components,
        "market with suspensions": partial(_fit_industries, 1),
        "industries": partial(_fit_industries, _INDUSTRIES),
        "particle filter": _filter_components,
        "present value": _evaluate_present_value,
        "momentum": _fit_momentum,
    }
    for name, fit in fits.items():
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fit()
        yield name


def _growth(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).normal(0.05, 0.1, (_DAYS, *shape))


def _learn() -> None:
    from cf_models.learning import Learner, LearningPriors, Series

    for is_plain in (False, True):
        Learner(Series(_growth(), is_plain=is_plain), LearningPriors()).advance(_DAYS)


def _fit_components() -> None:
    from cf_models.components import Sampling, fit_components

    fit_components(_growth(), sampling=Sampling(chains=2, warmup=0, max_sweeps=8, threads=1))


def _fit_industries(series: int) -> None:
    from cf_models.components import Sampling
    from cf_models.industry import Panel, fit_industries

    panel = Panel.of(pd.DataFrame(_growth(series)), np.ones((_DAYS, series)))
    fit_industries(panel, sampling=Sampling(chains=2, warmup=0, max_sweeps=8, threads=1))


def _filter_components() -> None:
    from cf_models.components.filter import filter_components

    filter_components(_growth(), pd.DataFrame({"mu_d": [0.0], "mu_h": [0.0]}))


def _evaluate_present_value() -> None:
    from cf_models.present_value.fit import Search, fit_models

    fit_models(_growth(2)[:40] + np.array([0, 3]), Search(starts=1, truncation=10))


def _fit_momentum() -> None:
    from cf_models.momentum.fit import Sampling, fit_consumption

    fit_consumption(_growth()[:40], Sampling(chains=2, draws=2), np.random.default_rng(0))
