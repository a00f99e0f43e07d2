"""Geweke's test: drawing unknowns given data, then data given unknowns, must leave the prior as it is."""

import numpy as np
import pytest
from scipy import stats

from cf_models.momentum import gibbs
from cf_models.momentum.fit import natural_parameters

PRIORS = gibbs.Priors(mean=0.5, leverage=0.4, ratio=0.8, size=1.5)
QUARTERS, MISSING, STEPS, BATCHES = 9, [3], 16_000, 40
LIMIT = 4.2  # the largest of 20 t-statistics with 39 degrees of freedom passes it once in 300 seeds


def geweke_scores(has_x, has_state, priors=PRIORS, shock_sign=1):
    """A t-statistic for the location and for the spread of each quantity that the model makes uniform."""
    rng = np.random.default_rng(5)
    x, u = rng.standard_normal((2, 1, QUARTERS)) * has_x
    position = np.array([0.5, 0.7, 0, 0, 0, 0]) * has_state
    y, kept = rng.standard_normal(QUARTERS), []
    for _ in range(STEPS):
        y[MISSING] = np.nan
        path = gibbs.run_chain(y, x, shock_sign * u, position, priors, has_state, 1, rng)[1][0]
        expected = position[gibbs.MEAN] + position[gibbs.LEVERAGE] * x[0] + path
        kept.append((position.copy(), path, y - expected))
        y = expected + np.exp(position[gibbs.LOG_SIZE]) * np.cos(position[gibbs.ANGLE]) * rng.standard_normal(QUARTERS)
    positions, paths, noises = map(np.array, zip(*kept, strict=True))
    p = natural_parameters(positions)
    uniform = {
        "mean": stats.norm.cdf(p["mean"] / PRIORS.mean),
        "leverage": stats.norm.cdf(p["leverage"] / PRIORS.leverage),
        "noise": stats.halfnorm.cdf(p["noise"] / PRIORS.size),
        "residuals": stats.norm.cdf(np.delete(noises, MISSING, axis=1) / p["noise"][:, None]),
    }
    if has_state:
        delta, rho, sigma = (p[name][:, None] for name in ("persistence", "correlation", "shock"))
        own = sigma * np.sqrt(1 - rho**2)
        innovations = (paths[:, 1:] - delta * paths[:, :-1] - rho * sigma * u[:, 1:]) / own
        uniform |= {
            "persistence": delta,
            "correlation": stats.norm.cdf(rho / np.sqrt(1 - rho**2) / PRIORS.ratio),
            "shock": stats.halfnorm.cdf(own / np.sqrt(1 - delta**2) / PRIORS.size),
            "first state": stats.norm.cdf((paths[:, :1] - rho * sigma * u[:, :1]) * np.sqrt(1 - delta**2) / own),
            "innovations": stats.norm.cdf(innovations),
            "innovation in the gap": stats.norm.cdf(innovations[:, MISSING[0] - 1]),
        }
    scores = {}
    for name, values in uniform.items():
        for aspect, gaps in (("location", values - 0.5), ("spread", (values - 0.5) ** 2 - 1 / 12)):
            scores[name, aspect] = abs(stats.ttest_1samp(gaps.reshape(BATCHES, -1).mean(axis=1), 0).statistic)
    return scores


@pytest.mark.parametrize(
    ("has_x", "has_state"), [(False, True), (True, False), (True, True)], ids=["consumption", "base", "two_factor"]
)
def test_a_sweep_keeps_the_joint_distribution(has_x, has_state):
    scores = geweke_scores(has_x, has_state)
    assert max(scores.values()) < LIMIT, scores


@pytest.mark.parametrize("fault", [{"priors": PRIORS._replace(size=1.8)}, {"shock_sign": -1}], ids=["prior", "sign"])
def test_a_wrong_sampler_fails(fault):
    assert max(geweke_scores(True, True, **fault).values()) > LIMIT
