"""How the components model is set up for the daily index, in smoothed and real-time fits alike."""

from typing import TYPE_CHECKING

import pandas as pd

from cf_resources.settings import Settings

if TYPE_CHECKING:
    from cf_models.components import Covariates, Priors


def priors_of(settings: Settings) -> "Priors":
    from cf_models.components import Priors

    return Priors.paper() if settings.preset == "paper" else Priors()


def covariates_of(series: pd.DataFrame) -> "Covariates":
    """The chance of a jump depends on how many firms announce."""
    from cf_models.components import Covariates

    return Covariates(jump={"n": series.n_firms})
