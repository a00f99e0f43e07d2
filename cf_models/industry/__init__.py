"""The industry model: several series with linked means, suspensions, and jumps in volatility (COVID section 3)."""

from cf_models.industry.fit import IndustryFit, fit_industries
from cf_models.industry.priors import Priors
from cf_models.industry.spec import Model, Panel, Parameters

__all__ = ["IndustryFit", "Model", "Panel", "Parameters", "Priors", "fit_industries"]
