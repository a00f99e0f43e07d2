"""One chain: its state, and a sweep through the blocks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cf_models.components.priors import centre_and_spread
from cf_models.industry.hamiltonian import Tuning, transition
from cf_models.industry.histories import HiddenChain, History, memory_for
from cf_models.industry.mean import MeanBlock
from cf_models.industry.own_position import OwnPositions
from cf_models.industry.priors import Priors
from cf_models.industry.proposal import Proposal
from cf_models.industry.spec import OWN, Model, Panel, Parameters
from cf_models.industry.volatility import VolatilityBlock

_FIRST_GUESSES = {
    "mu_h": (-0.5, 0.5),
    "sigma_xi": (0.7, 2.0),
    "lambda_1": (-2.2, -1.4),
}
# phi_h, sigma_h and sigma_xi_h. Volatility may be slow or passing, and its jumps small or large: each can be a mode.
_CORNERS = ((0.5, 0.7, 0.7), (0.2, 0.7, 3.0), (0.97, 0.12, 0.15), (0.8, 0.4, 1.8))


@dataclass
class Moves:
    """How the chains propose. They share it."""

    volatilities: list[Proposal]  # none yet while the chains climb
    mean: Tuning
    centre: np.ndarray | None = None  # of the mean's posterior; until the chains settle, they steer by every day


class Chain:
    """Its state is `own` and `shared`, the positions of the series' blocks and of the mean's, and the paths `mu`."""

    def __init__(self, panel: Panel, model: Model, priors: Priors, rng: np.random.Generator, doublings: int) -> None:
        self.panel, self._model, self.priors, self.rng = panel, model, priors, rng
        self.positions, memory = OwnPositions(model, priors), memory_for(panel)
        hidden = [HiddenChain(panel, series, memory) for series in range(len(panel.names))]
        self.mean = MeanBlock(panel, model, priors, doublings)
        self.volatilities = [VolatilityBlock(series, self.positions) for series in hidden]
        self._growth = np.nan_to_num(panel.growth)
        self._unseen = np.where(np.isnan(panel.growth), np.inf, 0.0)
        self.histories: list[History] = []

    def start_at(self, p: Parameters, mu: np.ndarray) -> None:
        """Start from the first draw."""
        self.shared = self.mean.position_of(p.mu_d[0], p.beta_mu[0], p.phi[0], p.covariance[0])
        self.own = self.positions.of(p.own[0])
        self.mu = mu

    def start_near_the_data(self, number: int) -> None:
        """Each chain starts somewhere else, so that R-hat can tell when they have not met."""
        k = len(self.volatilities)
        centres, spreads = np.array([centre_and_spread(y) for y in self.panel.growth.T]).T
        own = np.zeros((k, len(OWN)))
        for name, (low, high) in _FIRST_GUESSES.items():
            own[:, OWN.index(name)] = self.rng.uniform(low, high, k)
        own[:, [OWN.index(name) for name in ("phi_h", "sigma_h", "sigma_xi_h")]] = _CORNERS[number % len(_CORNERS)]
        # Where nothing else can explain the outliers, a start that ignored them would send the mean after them.
        usual = spreads if self._model.sv or self._model.jumps else np.nanstd(self.panel.growth, axis=0)
        own[:, OWN.index("mu_h")] += 2 * np.log(usual)
        phi = np.eye(k) * min(self.priors.phi_mu.mean, 0.99)
        covariance = np.diag(self.priors.covariance.scale * self.rng.uniform(0.3, 0.8, k)) ** 2
        # An average of medians passes through no observation, whose volatility would then seem to be zero.
        medians = pd.DataFrame(self.panel.growth).rolling(61, center=True, min_periods=10).median()
        mu = medians.fillna(dict(enumerate(centres))).rolling(21, center=True, min_periods=1).mean().to_numpy()
        first = Parameters(*(values[None] for values in (centres, np.zeros(k), phi, covariance, own)))
        self.start_at(first, mu + 0.05 * spreads * self.rng.standard_normal(mu.shape))

    def sweep(self, moves: Moves) -> float:
        """Returns the probability with which the mean's move was accepted."""
        self.histories, residuals = [], self.residuals
        for i, block in enumerate(self.volatilities):
            block.hidden.observe(residuals[:, i])
            if moves.volatilities:
                self.histories.append(block.move(self.own[i], moves.volatilities[i], self.rng))
            else:
                self.histories.append(block.climb(self.own[i], self.rng))
        self.mean.observe(
            self._growth - np.column_stack([history.jump_mean for history in self.histories]),
            self._unseen + np.column_stack([history.variance + history.jump_variance for history in self.histories]),
        )
        force = self.mean.gradient if moves.centre is None else self.mean.force_near(moves.centre)
        acceptance = transition(self.mean.density, force, self.shared, moves.mean, self.rng)
        self.mu = self.mean.draw_paths(self.shared, self.rng)
        self.mean.redraw_level(self.shared, self.mu, self.rng)
        return acceptance

    @property
    def residuals(self) -> np.ndarray:
        """Growth less its persistent mean, and zero on a missing day."""
        return np.where(self._unseen, 0.0, self._growth - self.mu)

    @property
    def point(self) -> np.ndarray:
        """Every position, in one row."""
        return np.concatenate([self.own.ravel(), self.shared])

    def split(self, points: np.ndarray) -> list[np.ndarray]:
        """Rows of `point`, by block: each series' own, then the mean's."""
        return np.split(points, self.own.shape[1] * np.arange(1, len(self.own) + 1), axis=1)

    def parameters_at(self, points: np.ndarray) -> Parameters:
        *own, shared = self.split(points)
        natural = [self.positions.evaluate(part)[0] for part in own]
        mu_d, beta_mu, phi, covariance = self.mean.parameters_at(shared)
        return Parameters(mu_d, beta_mu, phi, covariance, np.stack(natural, axis=1))
