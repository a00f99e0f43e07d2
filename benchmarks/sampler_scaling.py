"""Start-up, memory, time against days, and the gain from a second thread, on series simulated from Table 1."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.sampler_cases import WARMUP, simulated_table_1

_ROUNDS, _DAY_SWEEPS = 5, 4_000_000

# Prints the CPU and wall seconds to the end of the first sweeps, then the whole fit's peak memory.
_FRESH_FIT = """
import sys, time
from pathlib import Path
import numpy as np
from cf_models.components import Covariates, fit_components

y, n = np.load(sys.argv[1])
times = []
def note(done, planned):
    if done and not times:
        times.extend([time.process_time(), time.time() - float(sys.argv[2])])
fit_components(y, Covariates(jump={"n": n}), progress=note)
print(*times, Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def fresh_processes(days: int, installed: Path | None) -> None:
    case = simulated_table_1(days)
    with tempfile.TemporaryDirectory() as folder:
        series = Path(folder, "series.npy")
        np.save(series, [case.y, case.covariates.jump["n"]])
        own = {"PYTHONPATH": str(installed.resolve())} if installed else {"NUMBA_CACHE_DIR": folder}
        for name in ("First", "Second"):
            command = [sys.executable, "-c", _FRESH_FIT, str(series), str(time.time())]
            output = subprocess.check_output(command, env=os.environ | own, cwd=installed)
            cpu, wall, peak = map(float, output.split())
            print(
                f"{name} process, {days:,} days: first sweeps done after {cpu:.1f} CPU seconds ({wall:.1f} on the "
                f"clock); peak memory {peak / 1024:.0f} MB"
            )


def time_against_days(lengths: list[int]) -> None:
    """The lengths take turns, so that a busy machine slows all alike."""
    with ThreadPoolExecutor(1) as pool:
        samplers = {days: simulated_table_1(days).sampler(pool) for days in lengths}
        for sampler in samplers.values():
            sampler.warm_up(WARMUP)
        costs: dict[int, list[float]] = {days: [] for days in lengths}
        for _ in range(_ROUNDS):
            for days, sampler in samplers.items():
                start, sweeps = time.process_time(), max(_DAY_SWEEPS // days, 1)
                sampler.sample(sweeps)
                costs[days].append(1e9 * (time.process_time() - start) / (len(sampler.runners) * sweeps * days))
    for days, cost in costs.items():
        ratio = np.median(cost) / np.median(costs[lengths[0]])
        print(f"{days:>8,} days: {np.median(cost):.0f} CPU nanoseconds a day and sweep, {ratio:.2f} times the first")


def second_thread(days: int) -> None:
    seconds = {}
    for threads in (1, 2):
        with ThreadPoolExecutor(threads) as pool:
            sampler = simulated_table_1(days).sampler(pool)
            sampler.warm_up(WARMUP)
            start = time.perf_counter()
            sampler.sample(1000)
            seconds[threads] = time.perf_counter() - start
    print(f"Two threads are {seconds[1] / seconds[2]:.2f} times as fast as one, at a load of {os.getloadavg()[0]:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=25_000, help="also timed at a tenth of this, and at ten times")
    parser.add_argument("--installed", type=Path, help="start the fresh processes from a wheel installed here")
    options = parser.parse_args()
    fresh_processes(options.days, options.installed)
    time_against_days([options.days // 10, options.days, options.days * 10])
    second_thread(options.days)


if __name__ == "__main__":
    main()
