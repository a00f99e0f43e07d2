"""A position holds a series' own parameters, unconstrained, on scales where their posterior is near normal.

Bounded parameters and those that may be near zero go through the normal distribution function and its integral,
which leave no long tail. What drives h is measured by its lasting effect, which the data fix even where they leave
phi_h open.
"""

import numpy as np
from scipy.special import erfinv, ndtr

from cf_models.components import HalfNormal, InverseGamma, Normal
from cf_models.industry import priors as families
from cf_models.industry.kernels.grid import PHI_H
from cf_models.industry.kernels.positions import BOUNDED, FOLDED, LOGGED, PLAIN, evaluate_rows
from cf_models.industry.spec import OWN, Model

_KINDS = {"sigma_xi": LOGGED, "sigma_h": FOLDED, "sigma_xi_h": FOLDED} | dict.fromkeys(families.BOUNDED, BOUNDED)
_LASTING = ("sigma_h", "sigma_xi_h", "beta_h1", "beta_h2")
_LOOSE = ("phi_h", "sigma_xi_h")  # their likelihood can level off, which gives a long tail
_NEWTON_STEPS = 40


class OwnPositions:
    """Methods take a row for each position."""

    def __init__(self, model: Model, priors: families.Priors) -> None:
        self._free = [index for index, name in enumerate(OWN) if model.has(name)]
        names = [OWN[index] for index in self._free]
        self._kinds, self._lasting = np.array([_KINDS.get(name, PLAIN) for name in names]), np.isin(names, _LASTING)
        self.is_constrained, terms = self._kinds != PLAIN, [_terms(getattr(priors, name)) for name in names]
        self.loose = [index for index, name in enumerate(names) if name in _LOOSE]
        self.table = np.column_stack([self._free, self._kinds, self._lasting, np.array(terms, dtype=float)])

    def of(self, own: np.ndarray) -> np.ndarray:
        positions = own[:, self._free] / np.where(self._lasting, np.sqrt(1 - own[:, PHI_H, None] ** 2), 1.0)
        bounded, logged, folded = (self._kinds == kind for kind in (BOUNDED, LOGGED, FOLDED))
        positions[:, bounded] = np.sqrt(2) * erfinv(positions[:, bounded])
        positions[:, logged], positions[:, folded] = np.log(positions[:, logged]), _unfolded(positions[:, folded])
        return np.ascontiguousarray(positions)

    def evaluate(self, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows of OWN, and their log priors."""
        own, log_priors = np.empty((len(positions), len(OWN))), np.empty(len(positions))
        evaluate_rows(np.ascontiguousarray(positions), self.table, own, log_priors)
        return own, log_priors


def _unfolded(values: np.ndarray) -> np.ndarray:
    x = values.copy()
    for _ in range(_NEWTON_STEPS):
        x = (values - np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)) / ndtr(x)
    return x


def _terms(prior: Normal | HalfNormal | InverseGamma) -> tuple[float, float, float, float]:
    """Its centre, precision, power and scale."""
    match prior:
        case Normal(mean, sd):
            return mean, sd**-2, 0, 0
        case HalfNormal(scale):
            return 0, scale**-2, 0, 0
        case InverseGamma(shape, scale):
            return 0, 0, 2 * shape + 1, scale
