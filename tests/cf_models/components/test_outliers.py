"""The move between an outlier's two explanations. Short series hold too few outliers to test it."""

import numpy as np
from numba import njit
from scipy import stats

from cf_models.components import Covariates, Model, Priors, simulate_components
from cf_models.components.chains import Runner
from cf_models.components.kernels import outliers
from cf_models.components.problem import build_problem, to_days, to_lanes

TRUTH = {"mu_d": 0, "mu_h": -1, "phi_h": 0.5, "sigma_h": 1.3, "beta_h_w": 0.5, "sigma_xi": 5, "lambda_1": -1.5}


@njit
def reassign(problem, chain, work, times):
    for _ in range(times):
        outliers.reassign(problem, chain, work)


def test_it_moves_the_volatility_of_outliers_and_keeps_its_distribution():
    days, rng = 400_000, np.random.default_rng(1)
    covariates = Covariates(volatility={"w": rng.normal(size=days)})
    simulated = simulate_components(TRUTH, days, rng, covariates)
    runner = Runner(build_problem(simulated.y.to_numpy(), covariates, Model(mean=False), Priors()))
    runner.start(np.random.SeedSequence(1))
    chain, before = runner.chain, simulated.h.to_numpy() - TRUTH["mu_h"]
    chain.volatility.point[:] = np.arctanh(TRUTH["phi_h"]), np.log(TRUTH["sigma_h"])
    chain.volatility.coefficients[:] = TRUTH["mu_h"], TRUTH["beta_h_w"]
    chain.jumps.coefficients[:], chain.jumps.log_sigma[:] = TRUTH["lambda_1"], np.log(TRUTH["sigma_xi"])
    chain.volatility.path[:], chain.residual[:] = to_lanes(before), to_lanes(simulated.y.to_numpy())
    runner.refresh()

    reassign(runner.problem, chain, runner.work, 10)

    after = to_days(chain.volatility.path)
    moved = np.abs(after - before) > 1e-9
    assert moved.sum() > 15_000
    assert stats.ks_2samp(before[moved], after[moved]).pvalue > 1e-3
    assert abs(stats.ttest_rel(before[moved], after[moved]).statistic) < 4
    np.testing.assert_allclose(to_days(chain.variance), np.exp(TRUTH["mu_h"] + after), rtol=1e-8)
