"""Geweke's (2004) joint-distribution test, with two series and every feature on.

Parameters, paths and data are drawn from the model. Sweeps of a correct sampler leave that joint distribution as it
is, so no function of it may drift. Each replicate is independent of the others, which makes the errors exact.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from cf_models.components import HalfNormal, InverseGamma, Normal
from cf_models.industry import Model, Panel, Priors
from cf_models.industry.chain import Chain, Moves
from cf_models.industry.hamiltonian import Tuning
from cf_models.industry.histories import History
from cf_models.industry.kernels.grid import jump_law
from cf_models.industry.own_position import OwnPositions
from cf_models.industry.priors import InverseWishart, Wishart
from cf_models.industry.proposal import Proposal
from cf_models.industry.simulate import simulate_days
from cf_models.industry.spec import OWN

NAMES, DAYS, SWEEPS, LIMIT = ["a", "b"], 24, 4, 4.2
PRIORS = Priors(
    mu_d=Normal(0.1, 0.3), beta_mu=Normal(-0.3, 0.4), phi_mu=Normal(0.75, 0.15), spillover=0.15,
    covariance=Wishart(0.2), mu_h=Normal(-2.5, 0.6), phi_h=Normal(0.5, 0.2), sigma_h=HalfNormal(0.7),
    beta_h1=Normal(0.5, 1.0), beta_h2=Normal(-0.1, 0.1), sigma_xi=InverseGamma(5.0, 4.0), sigma_xi_h=HalfNormal(1.0),
    rho_j=Normal(0.4, 0.4), lambda_1=Normal(-0.6, 0.4), lambda_2=Normal(-0.1, 0.1), lambda_3=Normal(1.0, 1.0),
    lambda_4=Normal(0.5, 0.6), lambda_5=Normal(0.0, 0.3),
)  # fmt: skip
PAPERS_FAMILIES = replace(
    PRIORS, covariance=InverseWishart(0.2), sigma_h=InverseGamma(5.0, 1.5), sigma_xi_h=InverseGamma(5.0, 3.0)
)


def features(chain, h, jumped):
    """Functions of the parameters, paths and data together."""
    p, y = chain.parameters_at(chain.point[None]), chain.panel.growth
    residual = np.nan_to_num(y - chain.mu)
    to_mean = (chain.mu[1:] - p.mu_d) - (chain.mu[:-1] - p.mu_d) @ p.phi[0].T - chain.panel.rate[1:, None] * p.beta_mu
    found = {f"position {i}": value for i, value in enumerate(chain.point)}
    found["shocks to the mean"] = np.log((to_mean * np.linalg.solve(p.covariance[0], to_mean.T).T).sum())
    for i, block in enumerate(chain.volatilities):
        block.hidden.observe(residual[:, i])
        to_h = h[1:, i] - p.own[0, i, 0] - p.own[0, i, 1] * (h[:-1, i] - p.own[0, i, 0])
        found |= {
            f"likelihood {i}": block.hidden.log_likelihood(p.own[0, i]),
            f"first mu {i}": chain.mu[0, i],
            f"last mu {i}": chain.mu[-1, i],
            f"first h {i}": h[0, i],
            f"mean h {i}": h[:, i].mean(),
            f"shocks to h {i}": np.log((to_h**2).sum()),
            f"jumps {i}": jumped[:, i].sum(),
            f"runs of jumps {i}": (jumped[1:, i] * jumped[:-1, i]).sum(),
            f"link of jumps to h {i}": (jumped[1:, i] * np.tanh(residual[1:, i] * to_h)).sum(),
            f"calm shocks {i}": ((1 - jumped[:, i]) * residual[:, i] ** 2 / np.exp(h[:, i])).sum(),
        }
    return found


def true_history(panel, series, own, h, jumped):
    p = dict(zip(OWN, own, strict=True))
    pushes = p["beta_h1"] * panel.rate + p["beta_h2"] * panel.lagged_size[:, series]
    level = p["mu_h"] + lfilter([1], [1, -p["phi_h"]], pushes)
    (loading, variance, _), g, last_g = jump_law(own), h - level, np.r_[0, (h - level)[:-1]]
    return np.array(
        History(np.exp(h), jumped, jumped * loading * (g - p["phi_h"] * last_g), jumped * variance, g, last_g)
    )


def drifts(priors, replicates, assumed=None):
    """Each feature's drift in mean and in spread, as z-scores. The sampler believes the priors `assumed`."""
    rng, model = np.random.default_rng(1), Model()
    firms = rng.integers(1, 6, (DAYS, 2)) * (rng.random((DAYS, 2)) < 0.8)
    firms[0] = 0  # a jump on the first day would need the h before it, which the simulation does not give
    rate = rng.uniform(0, 0.8, DAYS) * (rng.random(DAYS) < 0.5)
    truth = priors.sample(2, model, replicates, rng)
    days = list(simulate_days(truth, firms, rate, rng))
    growth, mu, h, jumped = (np.stack([getattr(day, name) for day in days], axis=1) for name in vars(days[0]))

    others = OwnPositions(model, priors).of(priors.sample(1, model, 900, rng).own[:, 0])
    first = Proposal.single(others.mean(axis=0), np.cov(others.T))
    proposal = first.refitted(np.pad(others, ((0, 0), (0, 1))).reshape(-1, 2, others.shape[1] + 1))
    assert len(proposal.shares) > 1
    proposal = proposal.with_tails([1, 6])
    *elsewhere, _ = (values[0] for values in vars(priors.sample(2, model, 1, rng)).values())
    before, after, moved = [], [], []
    for r in range(replicates):
        chain = Chain(Panel.of(pd.DataFrame(growth[r], columns=NAMES), firms, rate), model, assumed or priors, rng, 1)
        chain.start_at(truth.take([r]), mu[r])
        for i, block in enumerate(chain.volatilities):
            block.history = true_history(chain.panel, i, truth.own[r, i], h[r, :, i], jumped[r, :, i])
        before.append(features(chain, h[r], jumped[r].astype(float)))
        centre = chain.mean.position_of(*elsewhere) if r % 2 else None
        moves, start = Moves([proposal] * 2, Tuning(0.4 * chain.mean.prior_scale, 0.3), centre), chain.point
        for _ in range(SWEEPS):
            chain.sweep(moves)
        drawn = [np.column_stack([getattr(past, name) for past in chain.histories]) for name in ("variance", "jumped")]
        after.append(features(chain, np.log(drawn[0]), drawn[1]))
        moved.append(np.abs(chain.point - start) > 1e-9)
    assert np.mean(moved, axis=0).min() > 0.7  # a sampler that stood still would pass the rest
    before, after = pd.DataFrame(before), pd.DataFrame(after)
    spreads = (after - before.median()).abs() - (before - before.median()).abs()
    changes = pd.concat({"mean": after - before, "spread": spreads}, axis=1)
    return (changes.mean() / changes.sem()).abs()


@pytest.mark.parametrize(("priors", "replicates"), [(PRIORS, 900), (PAPERS_FAMILIES, 400)], ids=["default", "paper"])
def test_sweeps_keep_the_joint_distribution(priors, replicates):
    scores = drifts(priors, replicates)

    assert scores.max(skipna=False) < LIMIT, scores.nlargest(5)


def test_a_sampler_of_another_model_fails():
    scores = drifts(PRIORS, 200, assumed=replace(PRIORS, rho_j=Normal(0.15, 0.4), beta_mu=Normal(-0.05, 0.4)))

    assert scores.max() > LIMIT
