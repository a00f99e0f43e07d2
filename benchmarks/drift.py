"""How far clean files drift from the record: `python -m benchmarks.drift SAMPLE/sp500`.

One home is run as of the end of every second month, and of each month in 2020. After each run, the largest gaps between
its record and its files are those that later share counts, splits and announcements have opened.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from cf_assets.running import run_job
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home


def main(data: str) -> None:
    ends = pd.date_range("2015-02-01", "2025-10-01", freq="BME")
    runs = []
    with TemporaryDirectory() as folder:
        home = Home(Path(folder))
        for day in ends[(ends.month % 2 == 0) | (ends.year == 2020)]:
            run_job(home, "nightly", [str(Path(data).resolve())], day.date(), "record_drift")
            with open_warehouse(home) as warehouse:
                drift = warehouse.sql("SELECT figure, largest_gap_points, largest_on FROM record_drift").df()
            runs.append(drift.assign(run=day))
            print(runs[-1].to_string(header=False, index=False), flush=True)
    gaps = pd.concat(runs).groupby("figure").largest_gap_points
    print(gaps.agg(["count", "median", "max"]).round(3))


if __name__ == "__main__":
    main(*sys.argv[1:])
