"""A position holds a series' own parameters, unconstrained, on scales where their posterior is near normal."""

import numpy as np

from cf_models.components import HalfNormal, InverseGamma, Normal
from cf_models.industry.priors import BOUNDED, Priors
from cf_models.industry.spec import OWN, Model

_BEND = 0.5  # the softplus that keeps sigma_h and sigma_xi_h positive is straight above about this
_EDGE = 15.0  # beyond it a constrained parameter would round to its bound


class OwnPositions:
    """Methods take a row for each position."""

    def __init__(self, model: Model, priors: Priors) -> None:
        self._free = [index for index, name in enumerate(OWN) if model.has(name)]
        names = np.array(OWN)[self._free]
        self._bounded, self._logged = np.isin(names, BOUNDED), names == "sigma_xi"
        self._bent = np.isin(names, ("sigma_h", "sigma_xi_h"))
        self.is_constrained = self._bounded | self._logged | self._bent
        self._terms = np.array([_terms(getattr(priors, name)) for name in names]).T

    def of(self, own: np.ndarray) -> np.ndarray:
        positions = own[:, self._free]
        positions[:, self._bounded] = np.arctanh(positions[:, self._bounded])
        positions[:, self._logged] = np.log(positions[:, self._logged])
        positions[:, self._bent] = np.log(np.expm1(positions[:, self._bent] / _BEND))
        return positions

    def evaluate(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows of OWN, and each coordinate's log prior."""
        held = np.minimum(np.maximum(positions, -_EDGE), _EDGE)
        smooth, bounded = np.logaddexp(0, positions), np.tanh(held)
        values = np.where(self._bounded, bounded, np.where(self._logged, np.exp(held), positions))
        values = np.where(self._bent, _BEND * np.maximum(smooth, 1e-7), values)
        slopes = self._bounded * np.log1p(-(bounded**2)) + self._logged * held + self._bent * (positions - smooth)
        slopes[(held != positions) & (self._bounded | self._logged)] = -np.inf
        centre, precision, power, scale = self._terms
        positive = np.where(scale > 0, values, 1.0)
        own = np.zeros((len(positions), len(OWN)))
        own[:, self._free] = values
        return own, slopes - precision * (values - centre) ** 2 / 2 - power * np.log(positive) - scale / positive**2


def _terms(prior: Normal | HalfNormal | InverseGamma) -> tuple[float, float, float, float]:
    """Each family's log density is -precision (x - centre)² / 2 - power log x - scale / x²."""
    match prior:
        case Normal(mean, sd):
            return mean, sd**-2, 0, 0
        case HalfNormal(scale):
            return 0, scale**-2, 0, 0
        case InverseGamma(shape, scale):
            return 0, 0, 2 * shape + 1, scale
