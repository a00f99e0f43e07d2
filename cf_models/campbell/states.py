"""The variables of the VAR, from a market's months. The return always comes first."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cf_models.errors import ModelError

_SPREADS = {"term_spread": ("long_yield", "bill_yield"), "default_spread": ("baa_yield", "aaa_yield")}


def real_states(months: pd.DataFrame, predictors: Sequence[str]) -> pd.DataFrame:
    real = np.log1p(months.market_return) - np.log1p(months.inflation)
    return pd.DataFrame({"real_return": real, **{name: _predictor(months, name) for name in predictors}})


def excess_states(months: pd.DataFrame, predictors: Sequence[str]) -> pd.DataFrame:
    bill = np.log1p(months.risk_free)
    leading = {"excess_return": np.log1p(months.market_return) - bill, "real_rate": bill - np.log1p(months.inflation)}
    return pd.DataFrame(leading | {name: _predictor(months, name) for name in predictors})


def by_quarter(states: pd.DataFrame) -> pd.DataFrame:
    """Each quarter's return, and the predictors at its end."""
    summed = states.assign(real_return=states.real_return.rolling(3).sum())
    return summed[summed.index.month % 3 == 0]


def _predictor(months: pd.DataFrame, name: str) -> pd.Series:
    if name == "relative_bill_rate":
        rate = 12 * months.risk_free.shift(-1)  # next month's bill return is known at the end of this one
        return rate - rate.rolling(12).mean()
    if name in months:
        return months[name]
    if name in _SPREADS and set(_SPREADS[name]) <= set(months):
        return months[_SPREADS[name][0]] - months[_SPREADS[name][1]]
    raise ModelError(f"`campbell.predictors` names {name!r}, which no monthly series supplies (docs/low-frequency.md).")
