"""The series that the sampler's benchmarks share, and a timed run on one."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from cf_models.components import PST_TABLE_1, Covariates, Model, Normal, Priors, Sampling, simulate_components
from cf_models.components.sampler import Sampler
from cf_models.diagnostics import summarize

WARMUP = 500
VOLATILITY = ["mu_h", "phi_h", "sigma_h"]


@dataclass(frozen=True)
class Case:
    y: np.ndarray
    covariates: Covariates = field(default_factory=Covariates)
    model: Model = field(default_factory=Model)
    priors: Priors = field(default_factory=Priors)

    def sampler(self, pool: ThreadPoolExecutor, seed: int = 1) -> Sampler:
        return Sampler(self.y, self.covariates, self.model, self.priors, Sampling(seed=seed), pool)


def simulated_table_1(days: int, seed: int = 1) -> Case:
    """The count of firms is skewed, with an upper quartile near the paper's 36."""
    rng = np.random.default_rng(seed)
    covariates = Covariates(jump={"n": 1.0 + rng.negative_binomial(2, 0.075, days)})
    return Case(simulate_components(PST_TABLE_1, days, rng, covariates).y.to_numpy(), covariates)


def simulated_volatility(days: int, seed: int = 1) -> Case:
    """A mean held at zero and a flat prior on phi_h, which stochvol's fast sampler can match."""
    truth = {"mu_d": 0.0} | {name: PST_TABLE_1[name] for name in VOLATILITY}
    y = simulate_components(truth, days, np.random.default_rng(seed)).y.to_numpy()
    return Case(y, model=Model(mean=False, jumps=False), priors=Priors(mu_d=Normal(0, 1e-8), phi_h=Normal(0, 100)))


def real_index(home: Path) -> pd.DataFrame:
    """The market's announced index, from a home that `cashflow run` has built."""
    from cf_resources.series import index_series
    from cf_resources.storage.database import open_warehouse
    from cf_resources.storage.home import Home

    with open_warehouse(Home(home)) as warehouse:
        return index_series(warehouse.sql("FROM dividend_growth_daily").df(), warehouse.sql("FROM calendar").df())


def timed_run(case: Case, sweeps: int, seed: int = 1) -> pd.DataFrame:
    """Four chains on one thread. The time is taken after warm-up, and includes the summaries of the paths."""
    with ThreadPoolExecutor(1) as pool:
        sampler = case.sampler(pool, seed)
        sampler.warm_up(WARMUP)
        start = time.process_time()
        sampler.sample(sweeps)
        seconds = time.process_time() - start
    return efficiency(sampler.draws(), sampler.names, seconds)


def efficiency(draws: np.ndarray, names: list[str], seconds: float) -> pd.DataFrame:
    table = summarize(draws, names).set_index("parameter")[["mean", "sd", "rhat", "ess"]]
    return table.assign(inefficiency=draws[..., 0].size / table.ess, ess_per_cpu_second=table.ess / seconds)


def print_comparison(ours: pd.DataFrame, theirs: pd.DataFrame, rival: str) -> None:
    ours = ours.loc[theirs.index]
    error = np.sqrt(ours.sd**2 / ours.ess + theirs.sd**2 / theirs.ess)
    for name, table in (("cashflow", ours), (rival, theirs.assign(z=(theirs["mean"] - ours["mean"]) / error))):
        print(f"\n{name}\n{table.to_string(float_format='{:.5g}'.format)}")
    print("\nz is the difference of the posterior means, in Monte Carlo standard errors.")
    fast, slow = ours.ess_per_cpu_second, theirs.ess_per_cpu_second
    print(
        f"Bulk ESS per CPU second, slowest parameter: {fast.min():.0f} ({fast.idxmin()}) against "
        f"{slow.min():.3g} ({slow.idxmin()}), or {fast.min() / slow.min():.0f} times {rival}."
    )
