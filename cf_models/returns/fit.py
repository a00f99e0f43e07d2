"""The second stage: returns, given one set of dividend regressors."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cf_models.components import ComponentsFit, Model, SamplerState, Sampling, fit_components
from cf_models.components.fit import Progress
from cf_models.returns.spec import SLOPES, ReturnPriors, Slopes, covariates_for, sampler_names

_IN_UNITS = ["mean", "sd", "p05", "p95"]


def fit_returns(
    returns: ArrayLike,
    regressors: pd.DataFrame,
    slopes: Slopes = SLOPES,
    priors: ReturnPriors | None = None,
    sampling: Sampling | None = None,
    progress: Progress | None = None,
    start: SamplerState | None = None,
) -> ComponentsFit:
    """`returns` are decimals, NaN on a missing day. Parameters and draws have the equations' names and units."""
    priors = priors or ReturnPriors()
    covariates = covariates_for(regressors, slopes, priors)
    fit = fit_components(returns, covariates, Model(), priors.for_sampler(), sampling, progress, start)

    ours = {theirs: name for name, theirs in sampler_names(slopes).items()}
    order = pd.Index(fit.parameters.parameter).get_indexer(pd.Index(list(ours)))
    units = np.array([priors.slope_sds.get(name, 1.0) for name in ours.values()])
    parameters = fit.parameters.iloc[order].reset_index(drop=True).assign(parameter=list(ours.values()))
    parameters[_IN_UNITS] = parameters[_IN_UNITS].mul(units, axis=0)
    message = re.sub(r"\w+", lambda word: ours.get(word[0], word[0]), fit.message)
    return replace(fit, parameters=parameters, draws=fit.draws[..., order] * units, message=message, paths=None)
