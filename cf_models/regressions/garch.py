"""GARCH(1,1) volatility of daily returns."""

import pandas as pd

from cf_models.errors import ModelError

FEWEST_RETURNS = 100


def garch_volatility(returns: pd.Series) -> pd.Series:
    """Each day's standard deviation given the days before it, with parameters from the whole sample."""
    from arch import arch_model

    returns = returns.dropna()
    if len(returns) < FEWEST_RETURNS or not returns.std() > 0:
        raise ModelError(f"a GARCH model needs {FEWEST_RETURNS} daily returns that vary, and there are {len(returns)}")
    scale = returns.std()
    fit = arch_model(returns / scale, vol="garch", p=1, q=1, rescale=False).fit(disp="off", show_warning=False)
    if fit.convergence_flag:
        raise ModelError(f"the GARCH fit did not converge: {fit.optimization_result.message}")
    return pd.Series(fit.conditional_volatility * scale, returns.index)
