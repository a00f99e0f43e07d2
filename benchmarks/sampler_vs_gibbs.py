"""The full model against the paper's block Gibbs sampler: on a series simulated from Table 1, or on a real index."""

import argparse
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import block_gibbs
from benchmarks.sampler_cases import Case, efficiency, print_comparison, real_index, simulated_table_1, timed_run
from cf_models.components import Covariates


def gibbs_run(case: Case, start: pd.Series, block: int, sweeps: int) -> pd.DataFrame:
    """Two chains, spared a long warm-up by starting at the posterior mean."""
    n, priors = np.nan_to_num(case.covariates.jump["n"]).astype(np.intp), block_gibbs.prior_table(case.priors)
    residual = np.nan_to_num(case.y - start.mu_d)
    chains, seconds = [], 0.0
    for rng in np.random.default_rng(1).spawn(2):
        theta, h = start[block_gibbs.NAMES].to_numpy(copy=True), np.full(len(n), start.mu_h)
        state = np.array([h, h, residual, np.abs(residual) > 6 * np.exp(start.mu_h / 2)])
        for _ in range(50):  # the paths settle first, or the flat one would drag sigma_h to zero
            block_gibbs.sample(case.y, n, theta.copy(), state, priors, block, 1, rng)
        block_gibbs.sample(case.y, n, theta, state, priors, block, sweeps // 20, rng)
        before = time.process_time()
        chains.append(block_gibbs.sample(case.y, n, theta, state, priors, block, sweeps, rng))
        seconds += time.process_time() - before
    print(f"Block Gibbs took {1e9 * seconds / (2 * sweeps * len(n)):.0f} CPU nanoseconds a day and sweep.")
    return efficiency(np.array(chains), block_gibbs.NAMES, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=11_000)
    parser.add_argument("--home", type=Path, help="use the index of this built home, not a simulated series")
    parser.add_argument("--sweeps", type=int, default=30_000, help="of each Gibbs chain; ours get a sixth")
    options = parser.parse_args()
    if options.home:
        index = real_index(options.home)
        case = Case(index.log_growth.to_numpy(copy=True), Covariates(jump={"n": index.n_firms}))
    else:
        case = simulated_table_1(options.days)
    print(f"{len(case.y):,} {'days of the index' if options.home else 'simulated days'}")
    ours = timed_run(case, options.sweeps // 6)
    # The rougher the volatility, the shorter the stretch on which its normal approximation holds.
    block = int(np.clip(2 / ours["mean"].sigma_h ** 2, 2, 100))
    print_comparison(ours, gibbs_run(case, ours["mean"], block, options.sweeps), "block Gibbs")


if __name__ == "__main__":
    main()
