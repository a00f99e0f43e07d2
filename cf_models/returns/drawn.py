"""The return model pooled over draws of the dividend components.

Returns never feed back into those draws, so beta_1 and gamma_1 come out far too near zero. Do not read them.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from cf_models.components import ComponentsFit, Sampling
from cf_models.diagnostics import summarize
from cf_models.errors import ModelError
from cf_models.returns.fit import fit_returns
from cf_models.returns.spec import SLOPES, ReturnPriors

_GROUPS = 4


def fit_drawn(
    returns: ArrayLike, regressor_draws: Iterable[pd.DataFrame], priors: ReturnPriors, sampling: Sampling, sweeps: int
) -> ComponentsFit:
    """On each draw the chains settle for `sweeps` sweeps, and as many again are kept.

    Each of these short runs raises a ConvergenceWarning; the pooled diagnostics are the ones to read.
    """
    short = replace(sampling, min_sweeps=sweeps, max_sweeps=sweeps, warmup=None)
    fit, kept, sums, squares = None, [], 0.0, 0.0
    for regressors in regressor_draws:
        fit = fit_returns(returns, regressors, SLOPES, priors, short, start=fit.state if fit else None)
        short = replace(short, warmup=sweeps)
        kept.append(fit.draws)
        sums += fit.components
        squares += fit.components.mu**2 + fit.components.mu_sd**2
    if fit is None or len(kept) < 2 * _GROUPS:
        raise ModelError(f"Pooling needs {2 * _GROUPS} draws of the dividend components, and got {len(kept)}.")

    parameters = pooled_summary(np.stack(kept), list(fit.parameters.parameter))
    components = pd.DataFrame(sums / len(kept))
    mu = components.mu
    spread = np.sqrt(squares / len(kept) - mu**2)
    components = components.assign(mu_sd=spread, mu_p05=mu + ndtri(0.05) * spread, mu_p95=mu + ndtri(0.95) * spread)
    lagging = parameters[~((parameters.rhat <= sampling.target_rhat) & (parameters.ess >= sampling.target_ess))]
    message = f"Pooled {len(kept)} draws of the dividend components."
    if len(lagging):
        message += f" Not converged: {', '.join(lagging.parameter)}."
    draws = np.concatenate(kept, axis=1)
    return ComponentsFit(parameters, components, draws, lagging.empty, draws.shape[1], message, fit.state, None)


def pooled_summary(draws: np.ndarray, names: list[str]) -> pd.DataFrame:
    """From draws by first-stage draw, chain, sweep and parameter.

    The chains share their first-stage draws, so they can agree however few those are. The diagnostics are the
    worse of two comparisons: between the chains, and between groups of first-stage draws.
    """
    by_chain = summarize(np.concatenate(list(draws), axis=1), names)
    by_group = summarize(draws[: len(draws) // _GROUPS * _GROUPS].reshape(_GROUPS, -1, len(names)), names)
    return by_chain.assign(rhat=np.maximum(by_chain.rhat, by_group.rhat), ess=np.minimum(by_chain.ess, by_group.ess))
