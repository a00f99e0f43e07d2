"""The industry model's speed and coverage, on data simulated from the COVID paper's Table 1. Times are CPU seconds.

python -m benchmarks.industry [converge] [scaling] [coverage] [--days N] [--replications N]
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cf_assets.report.published import published
from cf_models.components import Sampling
from cf_models.errors import ConvergenceWarning
from cf_models.industry import IndustryFit, Model, Panel, Parameters, fit_industries
from cf_models.industry.fit import DEFAULT_SAMPLING
from cf_models.industry.simulate import Day, simulate_panel
from cf_resources.tables.industries import INDUSTRIES

_FIRMS_A_DAY = (4.0, 6.0, 2.5, 1.0, 10.0)


def table_1(series: int) -> tuple[Parameters, list[str]]:
    """Beyond five, the industries repeat in unlinked groups. The paper prints no correlations, so they are zero."""
    table, draw = published("covid", "industry_suspensions"), {}
    names = [f"{INDUSTRIES[i % 5]}{i // 5}" for i in range(series)]
    for name in names:
        for parameter, value in table[name[:-1]].items():
            draw[name, parameter + name[-1] * parameter.startswith("phi_mu_")] = [value]
    return Parameters.from_frame(pd.DataFrame(draw), names), names


def simulated(series: int, days: int, seed: int) -> tuple[Panel, Day]:
    """With two crises, in which up to 40% of firms suspend."""
    rng, position = np.random.default_rng(seed), np.arange(days) / days
    crises = sum(np.exp(-0.5 * ((position - middle) / 0.015) ** 2) for middle in (0.25, 0.95))
    firms = rng.poisson(np.resize(_FIRMS_A_DAY, series), (days, series))
    return simulate_panel(*table_1(series), firms, crises * rng.uniform(0, 0.4, days), rng)


def panels(series: int, days: int) -> Iterator[tuple[Panel, Day]]:
    """Lagged growth feeds volatility, so Table 1 sometimes explodes. Such samples are passed over, and said so."""
    for seed in range(1, 1000):
        try:
            with np.errstate(all="raise", under="ignore"):
                sample = simulated(series, days, seed)
        except FloatingPointError:
            print(f"(seed {seed} exploded)")
        else:
            yield sample


def timed(panel: Panel, sampling: Sampling, earlier: IndustryFit | None = None) -> tuple[IndustryFit, float]:
    started = time.process_time()
    fit = fit_industries(panel, sampling=sampling, start=earlier.state if earlier else None)
    return fit, time.process_time() - started


def compile_kernels(series: int) -> None:
    timed(next(panels(series, 200))[0], Sampling(chains=2, min_sweeps=8, max_sweeps=8))


def converge(options: argparse.Namespace) -> None:
    compile_kernels(5)
    started = time.perf_counter()
    fit, seconds = timed(next(panels(5, options.days))[0], DEFAULT_SAMPLING)
    print(f"5 x {options.days} days: {seconds:.0f} CPU s, {time.perf_counter() - started:.0f} s wall. {fit.message}")
    worst = fit.parameters.rhat.max(), fit.parameters.ess.min(), fit.grid_error.max()
    print("Worst R-hat {:.4f}, least ESS {:.0f}, largest grid error {:.3f}".format(*worst))


def scaling(options: argparse.Namespace) -> None:
    """The same number of sweeps at each size, warm-up and summaries included."""
    short, costs = Sampling(chains=2, warmup=30, min_sweeps=20, max_sweeps=20, threads=1), {}
    for series, days in ((5, options.days), (5, options.days // 2), (5, 2 * options.days), (12, options.days)):
        compile_kernels(series)
        costs[series, days] = timed(next(panels(series, days))[0], short)[1] / 100
        ratio = costs[series, days] / costs[5, options.days]
        print(f"{series} x {days} days: {1000 * costs[series, days]:.0f} CPU ms a sweep, {ratio:.2f} times the first")


def covered(panel: Panel, paths: Day, seed: int) -> pd.Series:
    """Whether each 90% interval holds the truth, and the share of days on which the band of mu does."""
    fit, _ = timed(panel, replace(DEFAULT_SAMPLING, seed=seed, chains=2, warmup=70, max_sweeps=110))
    truth, names = table_1(5)
    rows, mu = fit.parameters.set_index(["scope", "parameter"]), paths.mu.T.ravel()
    inside = truth.to_frame(names, Model()).iloc[0].between(rows.p05, rows.p95).droplevel("scope").astype(float)
    inside = inside.rename(lambda name: f"{name[:-1].rsplit('_', 1)[0]}_*" if name.endswith("0") else name)
    band = ((fit.components.mu_p05 <= mu) & (mu <= fit.components.mu_p95)).mean()
    return pd.concat([inside, pd.Series({"days of mu": band})])


def coverage(options: argparse.Namespace) -> None:
    samples = zip(range(options.replications), panels(5, options.days), strict=False)
    replications = [covered(*sample, seed) for seed, sample in samples]
    print(pd.concat(replications).groupby(level=0).agg(["mean", "size"]).round(2).to_string())
    shares = pd.Series([own.drop("days of mu").mean() for own in replications])
    print(f"All parameters: {shares.mean():.1%}, standard error {shares.sem():.1%}, in {len(shares)} samples")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (converge, scaling, coverage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--days", type=int, default=4000)
    parser.add_argument("--replications", type=int, default=10)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ConvergenceWarning)
    for name in arguments.parts:
        parts[name](arguments)
