"""How often the return model's 90% intervals hold the truth, on data simulated from PST's Tables 1 and 5."""

import argparse
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from cf_models.components import Covariates, Priors, Sampling, fit_components
from cf_models.errors import ConvergenceWarning
from cf_models.returns.drawn import fit_drawn
from cf_models.returns.first_stage import drawn_regressors, mean_regressors
from cf_models.returns.fit import fit_returns
from cf_models.returns.simulate import PST_TABLE_5, simulate_dividends, simulate_returns
from cf_models.returns.spec import ReturnPriors

# Enough for the ends of a 90% interval, at a fraction of the cost of a full fit.
SAMPLING = Sampling(chains=2, warmup=300, min_sweeps=500, max_sweeps=2000, target_rhat=1.05, target_ess=50, threads=1)
FIRST_STAGES = ("true", "means", "draws")
_PATHS, _POOLED, _SWEEPS_PER_DRAW = 64, 16, 30


def replicate(days: int, first_stages: list[str], seed: int, numbers: range) -> pd.DataFrame:
    """Each replication's parameter summaries. They do not depend on how the range is cut."""
    frames = []
    for number in numbers:
        rng = np.random.default_rng([seed, number])
        true = simulate_dividends(days, rng)
        returns = simulate_returns(PST_TABLE_5, true, rng)
        sampling = replace(SAMPLING, seed=int(rng.integers(2**32)))
        growth, n_firms, fits = true.growth.to_numpy(), true.n_firms.to_numpy(), {}
        if "true" in first_stages:
            fits["true"] = fit_returns(returns, true, sampling=sampling)
        if {"means", "draws"} & set(first_stages):
            first = fit_components(
                growth, Covariates(jump={"n": n_firms}), priors=Priors(), sampling=replace(sampling, path_draws=_PATHS)
            )
            assert first.paths is not None
            if "means" in first_stages:
                means = mean_regressors(growth, n_firms, first.components, first.paths)
                fits["means"] = fit_returns(returns, means, sampling=sampling)
            if "draws" in first_stages:
                drawn = list(drawn_regressors(growth, n_firms, first.paths))[:: _PATHS // _POOLED]
                fits["draws"] = fit_drawn(returns, drawn, ReturnPriors(), sampling, _SWEEPS_PER_DRAW)
        frames += [fit.parameters.assign(first_stage=name, replication=number) for name, fit in fits.items()]
    return pd.concat(frames)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=5000)
    parser.add_argument("--replications", type=int, default=60)
    parser.add_argument("--first-stage", nargs="+", choices=FIRST_STAGES, default=["true"])
    parser.add_argument("--seed", type=int, default=1)
    options, started = parser.parse_args(), time.process_time()
    warnings.simplefilter("ignore", ConvergenceWarning)
    rows = replicate(options.days, options.first_stage, options.seed, range(options.replications))
    rows["truth"] = rows.parameter.map(PST_TABLE_5)
    rows["covered"] = (rows.p05 <= rows.truth) & (rows.truth <= rows.p95)
    for name, own in rows.groupby("first_stage", sort=False):
        table = own.groupby("parameter", sort=False)[["truth", "mean", "sd", "covered", "ess"]].mean()
        slopes = own[own.parameter.isin(ReturnPriors().slope_sds)]
        print(f"\nSimulated data, {options.days:,} days, {options.replications} replications, first stage: {name}")
        print(table.to_string(float_format="{:.4g}".format))
        print(f"Covered: {own.covered.mean():.1%} of all intervals, {slopes.covered.mean():.1%} of the slopes'")
    print(f"\n{time.process_time() - started:.0f} CPU seconds")


if __name__ == "__main__":
    main()
