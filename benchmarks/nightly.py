"""A night's sampling and SQL over ninety years, and how the SQL grows with ten times the announcements.

The data are simulated.

python -m benchmarks.nightly [sql] [scaling]
"""

import multiprocessing
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pyarrow.parquet as pq

from benchmarks.large_market import write_large_market
from cf_resources.index import index_tables, with_reference_tables
from cf_resources.inputs import find_files, read_inputs
from cf_resources.series import index_series
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.storage.store import ROW_GROUP
from cf_resources.tables.schema import to_frame


def apart(function, *arguments):
    """In a process of its own, so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def stage(folder: Path, copies: int) -> int:
    """Leave the raw and reference tables as Parquet, as the store does."""
    count = write_large_market(folder / "data", copies)
    raw = read_inputs(Home(folder / "home"), find_files([folder / "data"]), ReadingSettings())
    for name, table in with_reference_tables(raw).items():
        pq.write_table(table, folder / f"{name}.parquet", row_group_size=ROW_GROUP)
    return count


def run_sql(folder: Path) -> tuple[dict[str, float], float]:
    """Seconds for each query from the raw tables to the index, and peak megabytes."""
    seconds = {}
    for name, table in index_tables("dividend_growth_daily").items():
        started = time.perf_counter()
        rows = table.run({upstream: folder / f"{upstream}.parquet" for upstream in table.inputs})
        seconds[name] = time.perf_counter() - started
        pq.write_table(table.spec.conform(rows), folder / f"{name}.parquet", row_group_size=ROW_GROUP)
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def sql(folder: Path, copies: int) -> tuple[float, float]:
    count = apart(stage, folder, copies)
    seconds, megabytes = apart(run_sql, folder)
    slowest = ", ".join(f"{name} {seconds[name]:.1f}" for name in sorted(seconds, key=seconds.get, reverse=True)[:5])
    print(f"SQL on {count:,} announcements: {sum(seconds.values()):.1f} s, {megabytes:,.0f} MB ({slowest})")
    return sum(seconds.values()), megabytes


def sampling(folder: Path) -> None:
    from cf_assets.fitting.component_fits import DailyFit
    from cf_assets.fitting.dividend_models import covariates_of
    from cf_assets.runtime.progress import quiet_caps
    from cf_models.components import Priors, Sampling, fit_components

    def fit(days, sampling, start=None):
        started = time.process_time()
        with quiet_caps():
            done = fit_components(days.log_growth, covariates_of(days), None, Priors(), sampling, start=start)
        return done, time.process_time() - started

    series = index_series(
        *(to_frame(pq.read_table(folder / f"{n}.parquet")) for n in ("dividend_growth_daily", "calendar"))
    )
    short = Sampling(min_sweeps=DailyFit.night_sweeps, max_sweeps=DailyFit.night_sweeps)
    fit(series[:500], short)  # compiles
    cold, cold_seconds = fit(series[:-1], Sampling())
    night_seconds = fit(series, short, cold.state)[1]
    print(
        f"Sampling {len(series):,} days: cold {cold_seconds:.1f} CPU s, a night {night_seconds:.2f} CPU s, "
        f"ratio {night_seconds / cold_seconds:.3f}"
    )


if __name__ == "__main__":
    parts = sys.argv[1:] or ["sql", "scaling"]
    print(f"{os.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as scratch:
        one, ten = Path(scratch, "one"), Path(scratch, "ten")
        base = sql(one, 1)
        sampling(one)
        if "scaling" in parts:
            large = sql(ten, 10)
            print(
                f"Ten times the announcements: {large[0] / base[0]:.1f}x the time, {large[1] / base[1]:.1f}x the memory"
            )
