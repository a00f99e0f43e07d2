"""The components model: a persistent mean, stochastic volatility and jumps (PST equations 2-6, A.1-A.7)."""

from cf_models.components.fit import ComponentsFit, fit_components
from cf_models.components.paths import PathDraws
from cf_models.components.priors import HalfNormal, InverseGamma, Normal, Priors
from cf_models.components.simulate import PST_TABLE_1, simulate_components
from cf_models.components.spec import Covariates, Model, Sampling
from cf_models.components.state import SamplerState

__all__ = [
    "PST_TABLE_1",
    "ComponentsFit",
    "Covariates",
    "HalfNormal",
    "InverseGamma",
    "Model",
    "Normal",
    "PathDraws",
    "Priors",
    "SamplerState",
    "Sampling",
    "fit_components",
    "simulate_components",
]
