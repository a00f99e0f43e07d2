"""Simulation-based calibration of `fit_components`, with every part, every kind of covariate and missing days.

Each data set is simulated from a draw of the priors. That draw's rank among the posterior's must be uniform.
"""

import argparse
import sys
import warnings

import numpy as np
import pandas as pd
from scipy import stats

from cf_models.components import (
    Covariates,
    HalfNormal,
    Model,
    Normal,
    Priors,
    Sampling,
    fit_components,
    simulate_components,
)
from cf_models.components.spec import parameter_names
from cf_models.errors import ConvergenceWarning, ModelError

# Wide enough to hold both Table 1's smooth volatility and the rough one of a thin market.
PRIORS = Priors(
    mu_d=Normal(0.08, 0.1),
    mu_h=Normal(-4, 1),
    phi_h=Normal(0.7, 0.3),
    sigma_h=HalfNormal(0.7),
    jump_intercept=Normal(-1.6, 0.4),
    jump_slope=Normal(0, 0.3),
    beta=Normal(0, 0.1),
    beta_h=Normal(0, 0.1),
    gamma=Normal(0, 0.5),
)
_DRAWS, _BINS, _SWEEPS = 99, 10, 1000


def replicate(number: int, days: int, seed: int) -> pd.DataFrame:
    """For each parameter, and the paths on the middle day: the truth's rank, and whether the 90% interval holds it."""
    rng = np.random.default_rng([seed, number])
    x, w, z, q = rng.standard_normal((4, days))
    covariates = Covariates(mean={"x": x}, volatility={"w": w}, scale={"z": z}, jump={"q": q.round()})
    truth = pd.Series({name: PRIORS.sample(name, 1, rng)[0] for name in parameter_names(Model(), covariates)})
    simulated = simulate_components(truth.to_dict(), days, rng, covariates)
    sampling = Sampling(seed=number, min_sweeps=_SWEEPS, max_sweeps=_SWEEPS, threads=1, path_draws=_DRAWS)
    fit = fit_components(simulated.y.where(rng.random(days) > 0.15), covariates, priors=PRIORS, sampling=sampling)
    assert fit.paths is not None

    day, intervals = days // 2, fit.parameters.set_index("parameter")[["p05", "p95"]]
    draws = fit.paths.parameters.assign(mu=fit.paths.mu[:, day], h=fit.paths.h[:, day])
    truth["mu"], truth["h"] = simulated.mu[day], simulated.h[day]
    intervals.loc["mu"] = fit.components.mu_p05[day], fit.components.mu_p95[day]
    intervals.loc["h"] = np.quantile(draws.h, [0.05, 0.95], method="weibull")
    return pd.DataFrame({"rank": (draws < truth).sum(), "covered": truth.between(intervals.p05, intervals.p95)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=400)
    parser.add_argument("--days", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    fitted = []
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # every fit counts, converged or not
        for number in range(options.sets):
            try:
                fitted.append(replicate(number, options.days, options.seed))
            except ModelError as error:  # choosing data sets by their data alone leaves the ranks uniform
                print(f"Data set {number} was refused: {error}")
    if len(fitted) < 0.98 * options.sets:
        sys.exit("Over 2% of the data sets were refused.")
    results = pd.concat(fitted)

    def uniformity(ranks: pd.Series) -> float:
        return stats.chisquare(np.bincount(ranks * _BINS // (_DRAWS + 1), minlength=_BINS)).pvalue

    table = results.groupby(level=0, sort=False).agg(coverage=("covered", "mean"), uniform_p=("rank", uniformity))
    print(f"{len(fitted)} simulated data sets of {options.days} days\n{table.round(3)}")
    passed = table.coverage.between(0.85, 0.95) & (table.uniform_p > 0.01 / len(table))
    if not passed.all():
        sys.exit(f"Not calibrated: {', '.join(table.index[~passed])}.")
    print("Ranks are uniform at a joint level of 1%, and each 90% interval covers 85% to 95%.")


if __name__ == "__main__":
    main()
