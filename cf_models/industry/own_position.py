"""A position holds a series' own parameters, unconstrained, on scales where their posterior is near normal.

Bounded parameters and those that may be near zero go through the normal quantile, which leaves no long tail. What
drives h is measured by its lasting effect, which the data fix even where they leave phi_h open.
"""

import numpy as np
from scipy.special import erf, erfinv, log_ndtr, ndtri_exp

from cf_models.components import HalfNormal, InverseGamma, Normal
from cf_models.industry.priors import BOUNDED, Priors
from cf_models.industry.spec import OWN, Model

_PHI_H = OWN.index("phi_h")
_EDGE, _LOG_EDGE = 6.0, 15.0  # beyond them a parameter would all but round to its bound
_ROOT_2, _LOG_2 = np.sqrt(2), np.log(2)


class OwnPositions:
    """Methods take a row for each position."""

    def __init__(self, model: Model, priors: Priors) -> None:
        self._free = np.flatnonzero([model.has(name) for name in OWN])
        names = np.array(OWN)[self._free]
        self._bounded, self._logged = np.isin(names, BOUNDED), names == "sigma_xi"
        self._folded = np.isin(names, ("sigma_h", "sigma_xi_h"))
        self._lasting = self._folded | np.isin(names, ("beta_h1", "beta_h2"))
        self.is_constrained = self._bounded | self._logged | self._folded
        edges = np.where(self._logged, _LOG_EDGE, _EDGE)
        self._lowest, self._highest = -edges, np.where(self._folded, np.inf, edges)
        self._terms = np.array([_terms(getattr(priors, name)) for name in names]).T

    def of(self, own: np.ndarray) -> np.ndarray:
        positions = own[:, self._free] / self._units(own)
        positions[:, self._bounded] = _ROOT_2 * erfinv(positions[:, self._bounded])
        positions[:, self._logged] = np.log(positions[:, self._logged])
        positions[:, self._folded] = -ndtri_exp(log_ndtr(-positions[:, self._folded]) + _LOG_2)
        return positions

    def evaluate(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows of OWN, and their log priors."""
        held = np.minimum(np.maximum(positions, self._lowest), self._highest)
        folded = -ndtri_exp(log_ndtr(-held) - _LOG_2)
        values = np.where(self._logged, np.exp(self._logged * held), positions)
        values = np.where(self._bounded, erf(held / _ROOT_2), values)
        own = np.zeros((len(positions), len(OWN)))
        own[:, self._free] = np.where(self._folded, folded, values)
        units = self._units(own)
        own[:, self._free] = values = own[:, self._free] * units

        slopes = np.where(self._logged, held, (self._folded * folded**2 - self.is_constrained * held**2) / 2)
        slopes[(held != positions) & self.is_constrained] = -np.inf
        centre, precision, power, scale = self._terms
        positive = np.where(scale > 0, values, 1.0)
        log_priors = -precision * (values - centre) ** 2 / 2 - power * np.log(positive) - scale / positive**2
        return own, (log_priors + slopes + np.log(units)).sum(axis=1)

    def _units(self, own: np.ndarray) -> np.ndarray:
        return np.where(self._lasting, np.sqrt(1 - own[:, _PHI_H, None] ** 2), 1.0)


def _terms(prior: Normal | HalfNormal | InverseGamma) -> tuple[float, float, float, float]:
    """Each family's log density is -precision (x - centre)² / 2 - power log x - scale / x²."""
    match prior:
        case Normal(mean, sd):
            return mean, sd**-2, 0, 0
        case HalfNormal(scale):
            return 0, scale**-2, 0, 0
        case InverseGamma(shape, scale):
            return 0, 0, 2 * shape + 1, scale
