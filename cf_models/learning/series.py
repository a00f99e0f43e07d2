"""What is learned: a series with its covariates, and those of the two papers' models."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
from numpy.typing import ArrayLike

from cf_models.components.priors import Normal

# By the name of its coefficient, a covariate and that coefficient's prior.
Terms = Mapping[str, tuple[ArrayLike, Normal]]

_PER_FIRM = Normal(0.0, 0.25)
# Of the size that the COVID paper finds. Any wider, and the first suspender ever seen moves mu by points.
_RATE_ON_MEAN = Normal(0.0, 0.005)


@dataclass(frozen=True)
class Series:
    """Daily growth, NaN on a missing day, and what drives its parts. A covariate counts as zero where it is NaN."""

    y: ArrayLike
    mean: Terms = field(default_factory=dict)  # push mu
    log_variance: Terms = field(default_factory=dict)  # push h
    jump: Terms = field(default_factory=dict)  # move the chance of a jump
    is_plain: bool = False  # constant volatility, and no jumps


def pst_series(index: pd.DataFrame) -> Series:
    return Series(index.log_growth, jump={"lambda_2": (index.n_firms, _PER_FIRM)})


def covid_series(index: pd.DataFrame, suspension_rate: pd.Series | None = None) -> Series:
    """The industry model of a lone series, less its jumps in volatility and the effect of yesterday's jump."""
    lagged = index.log_growth.abs().shift()
    jump = {"lambda_2": (index.n_firms - index.n_suspenders, _PER_FIRM), "lambda_5": (lagged, Normal(0.0, 0.5))}
    if suspension_rate is None:
        return Series(index.log_growth, jump=jump)
    return Series(
        index.log_growth,
        {"beta_mu": (suspension_rate, _RATE_ON_MEAN)},
        {"beta_h1": (suspension_rate, Normal(0.0, 5.0)), "beta_h2": (lagged, Normal(0.0, 1.0))},
        jump | {"lambda_3": (suspension_rate, Normal(0.0, 5.0))},
    )
