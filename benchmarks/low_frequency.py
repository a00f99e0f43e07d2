"""CPU seconds of the monthly and annual models' dear steps, each against the plain way, on simulated data."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from cf_models.campbell.decomposition import decompose
from cf_models.campbell.monte_carlo import replicate
from cf_models.campbell.var import fit_var
from cf_models.present_value.fit import Search, fit_models
from cf_models.present_value.likelihood import covariance_matrix, log_likelihood
from cf_models.samples import Years

RHO, MONTHLY_RHO = 0.968, 0.9962
MEANS = np.array([0.06, np.log(RHO / (1 - RHO))])
LIKE_THE_MARKET = np.array([0.9, 0.5, 0.06, 0.02, 0.005, -0.004, 0.014, 0.0, -0.3])
# A positive slope and a fractional order can mimic each other. These cannot.
NEGATIVE_SLOPES = np.array([-0.5, -0.5, 0.05, 0.02, 0.01, -0.01, 0.12])


def cpu_seconds(work: Callable[[], object], repeats: int = 1) -> float:
    started = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - started) / repeats


def annual_sample(theta: np.ndarray, years: int, seed: int) -> np.ndarray:
    """Its mean ratio is the true one, since a fit takes rho from that."""
    root = np.linalg.cholesky(covariance_matrix(theta, RHO, Search.truncation, years))
    observed = (root @ np.random.default_rng(seed).standard_normal(2 * years)).reshape(years, 2)
    return observed - (0, observed[:, 1].mean()) + MEANS


def present_value(years: int) -> None:
    observed = annual_sample(LIKE_THE_MARKET, years, 0)
    fit = partial(fit_models, observed, Search())
    print(f"AR(1) and ARFIMA fits, {years} years, {Search.starts} starts, first call: {cpu_seconds(fit):.2f} s")
    print(f"  once compiled: {cpu_seconds(fit):.2f} s")

    def by_cholesky() -> np.ndarray:
        return np.linalg.cholesky(covariance_matrix(LIKE_THE_MARKET, RHO, Search.truncation, years))

    ours = cpu_seconds(partial(log_likelihood, LIKE_THE_MARKET, MEANS, observed, RHO, Search.truncation), 300)
    plain = cpu_seconds(by_cholesky, 100)
    print(f"  one likelihood: {1e6 * ours:.0f} µs; a dense Cholesky factor takes {plain / ours:.1f}×")


def campbell(months: int, replications: int) -> None:
    values = np.random.default_rng(0).standard_normal((months + 1, 3))
    dates = pd.date_range("1926-12-31", periods=months + 1, freq="ME")
    states = pd.DataFrame(values, dates, ["real_return", "dividend_price", "relative_bill_rate"])
    sample = Years(dates[0].year, dates[-1].year)
    study = partial(replicate, fit_var(states, 1, sample), MONTHLY_RHO, 1, range(replications))
    first, ours = cpu_seconds(study), cpu_seconds(study)
    plain = 2 * replications * cpu_seconds(lambda: decompose(fit_var(states, 1, sample), MONTHLY_RHO), 50)
    print(f"Campbell's two designs, {replications} replications each of {months} months, first call: {first:.2f} s")
    print(f"  once compiled: {ours:.2f} s; decomposing as many samples one by one would take {plain / ours:.0f}×")


def recovery(samples: int, years: int) -> None:
    designs = (
        ("Negative slopes", np.r_[NEGATIVE_SLOPES, 0.3, 0.2], 400),
        ("Like the market", LIKE_THE_MARKET, years),
    )
    for name, theta, length in designs:
        data = (annual_sample(theta, length, seed) for seed in range(samples))
        found = np.array([fit_models(observed, Search(starts=3))["arfima"].theta[7:] for observed in data])
        print(f"{name}, true orders {theta[7:]}, {samples} samples of {length} years:", end=" ")
        print(f"median {np.median(found, axis=0).round(2)}, standard deviation {found.std(axis=0).round(2)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=98)
    parser.add_argument("--months", type=int, default=744)
    parser.add_argument("--replications", type=int, default=1000)
    parser.add_argument("--recovery", type=int, default=0, metavar="N", help="also refit N samples of known orders")
    options = parser.parse_args()
    print("Simulated data. Times are CPU seconds; a first call compiles, unless numba has it cached.")
    present_value(options.years)
    campbell(options.months, options.replications)
    if options.recovery:
        recovery(options.recovery, options.years)


if __name__ == "__main__":
    main()
