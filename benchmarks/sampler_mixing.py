"""Inefficiency factors on the index of a built home: the sweeps that one independent draw costs."""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.sampler_cases import Case, real_index, timed_run
from cf_models.components import Covariates


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("home", type=Path)
    parser.add_argument("--sweeps", type=int, default=10_000, help="of each of four chains")
    parser.add_argument("--seeds", type=int, default=3, help="each tunes its own proposals")
    options = parser.parse_args()
    index = real_index(options.home)
    case = Case(index.log_growth.to_numpy(), Covariates(jump={"n": index.n_firms}))
    runs = {f"seed {seed}": timed_run(case, options.sweeps, seed) for seed in range(1, options.seeds + 1)}
    factors = pd.DataFrame({name: run.inefficiency for name, run in runs.items()})
    print(f"{len(index):,} days, {index.log_growth.count():,} observed\n{factors.round(1)}")
    slowest = min(run.ess_per_cpu_second.min() for run in runs.values())
    print(f"Worst: {factors.max(axis=None):.1f}, and {slowest:.0f} effective draws per CPU second.")


if __name__ == "__main__":
    main()
