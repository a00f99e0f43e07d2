"""Does a variance that scales with the day's concentration predict better? One-step log scores on a built index.

Each calendar year is scored with parameters fitted to the years before it. Both models are told who announces on
the day, and so its count of firms and its weights, which are last year's dollars. Neither is told the amounts.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm

from benchmarks.sampler_cases import real_index
from cf_models.components import Covariates, Priors, Sampling, fit_components
from cf_models.components.filter import filter_components

_TRAINING_YEARS, _LAGS = 3, 63


def covariates_of(index: pd.DataFrame, concentration: bool) -> Covariates:
    scale = {"concentration": np.log(index.concentration)} if concentration else {}
    return Covariates(jump={"n": index.n_firms}, scale=scale)


def scores(index: pd.DataFrame, year: int, concentration: bool, draws: int, particles: int) -> pd.Series:
    past, known = index[index.index.year < year], index[index.index.year <= year]
    sampling = Sampling(seed=year, path_draws=draws)
    fit = fit_components(past.log_growth, covariates_of(past, concentration), priors=Priors(), sampling=sampling)
    assert fit.paths is not None
    if concentration:
        gamma = fit.parameters.set_index("parameter").loc["gamma_concentration"]
        print(f"gamma before {year}: {gamma['mean']:.2f} ({gamma.p05:.2f} to {gamma.p95:.2f})")
    covariates = covariates_of(known, concentration)
    filtered = filter_components(known.log_growth, fit.paths.parameters, covariates, particles, seed=year)
    return filtered.log_score.set_axis(known.index)[len(past) :].dropna()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    parser.add_argument("--draws", type=int, default=32, help="of the parameters")
    parser.add_argument("--particles", type=int, default=256, help="for each draw")
    options = parser.parse_args()
    index = real_index(options.home)
    years = index.index.year.unique()[1 + _TRAINING_YEARS :]  # the first is a part of a year
    if years.empty:
        parser.error(f"the index must span more than {1 + _TRAINING_YEARS} calendar years")
    table = pd.DataFrame(
        {
            name: pd.concat(scores(index, year, scaled, options.draws, options.particles) for year in years)
            for name, scaled in (("baseline", False), ("concentration", True))
        }
    )
    table["gain"] = table.concentration - table.baseline
    print(table.groupby(table.index.year).mean().round(4))
    mean = sm.OLS(table.gain.to_numpy(), np.ones(len(table))).fit(cov_type="HAC", cov_kwds={"maxlags": _LAGS})
    print(
        f"{len(table):,} days. Mean log score {table.concentration.mean():.4f} against the baseline's "
        f"{table.baseline.mean():.4f}: a gain of {mean.params[0]:.4f} a day (Newey-West standard error "
        f"{mean.bse[0]:.4f}), or {table.gain.sum():.1f} in all."
    )


if __name__ == "__main__":
    main()
