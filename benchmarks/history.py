"""The size of Dagster's history over five simulated years.

    python -m benchmarks.history [--home HOME] [--nights 1260]

A night is a copy of the stored rows of one real run of the whole job: the largest in HOME, or else a small demo's.
Pruning is the product's own. The sensors' ticks, and the partitions of the days that were recorded before the first
night, are measured on a sample and scaled.
"""

import argparse
import shutil
import sqlite3
import tempfile
import time
import uuid
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import dagster as dg
import numpy as np
from dagster._core.scheduler.instigation import InstigatorType, TickData, TickStatus

from cf_assets.definitions import defs
from cf_assets.history.instance import open_instance
from cf_assets.history.pruning import clear_old_checks, prune_history
from cf_assets.running import run_job
from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from tests.support import SMALL_DEMO

YEAR = 252
LOGS = Path("dagster/history/runs")
SAMPLE = 300
# The rows that a run adds to the index of all runs. Dagster would take hours to write five years of them.
ROWS_OF_RUN = {
    "event_logs": "run_id = :old",
    "asset_event_tags": "event_id IN (SELECT id FROM real.event_logs WHERE run_id = :old)",
    "asset_check_executions": "run_id = :old",
    "asset_keys": "asset_key IN (SELECT asset_key FROM real.event_logs WHERE run_id = :old)",
}


def megabytes(folder: Path) -> float:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file()) / 1e6


def copy_rows(source: Home, old: str, home: Home, new: str) -> None:
    with closing(sqlite3.connect(home.root / LOGS / "index.db")) as index, index:
        index.execute("PRAGMA synchronous = OFF")
        index.execute("ATTACH ? AS real", [str(source.root / LOGS / "index.db")])
        (offset,) = index.execute("SELECT coalesce(max(id), 0) FROM event_logs").fetchone()
        for table, condition in ROWS_OF_RUN.items():
            names = [f'"{name}"' for _, name, *_ in index.execute(f"PRAGMA table_info({table})")]
            values = {name: f"replace({name}, :old, :new)" for name in names}
            values['"id"'] = "id + :offset" if table == "event_logs" else "NULL"
            values['"event_id"'] = "event_id + :offset"
            index.execute(
                f"INSERT OR REPLACE INTO main.{table} ({', '.join(names)}) "
                f"SELECT {', '.join(map(values.get, names))} FROM real.{table} WHERE {condition}",
                {"old": old, "new": new, "offset": offset},
            )


def mark_day(instance: dg.DagsterInstance, number: int) -> None:
    day = date(2000, 1, 1) + timedelta(number)
    instance.report_runless_asset_event(dg.AssetMaterialization("recorded_days", None, {"simulated": True}, str(day)))


def night(source: Home, run: dg.DagsterRun, assets: list[dg.AssetKey], home: Home, number: int) -> tuple[float, float]:
    """Returns the size before pruning, when it is largest, and the CPU seconds that pruning took."""
    run_id = str(uuid.uuid4())
    with open_instance(home) as instance:
        instance.add_run(run._replace(run_id=run_id, job_snapshot_id=None, execution_plan_snapshot_id=None))
        shutil.copyfile(source.root / LOGS / f"{run.run_id}.db", home.root / LOGS / f"{run_id}.db")
        started = time.process_time()
        for asset in assets:
            clear_old_checks(instance, home, run_id, asset)
        seconds = time.process_time() - started
        copy_rows(source, run.run_id, home, run_id)
        mark_day(instance, number)
    size = megabytes(home.root / "dagster")
    with open_instance(home) as instance:
        started = time.process_time()
        prune_history(instance, home, Settings())
        return size, seconds + time.process_time() - started


def ticks(home: Home) -> float:
    """Megabytes of the sensors' ticks that found nothing to do. The schedule's one a night is too few to count."""
    with open_instance(home) as instance:
        days = instance.get_tick_retention_settings(InstigatorType.SENSOR)[TickStatus.SKIPPED]
        before = megabytes(home.root / "dagster" / "schedules")
        for _ in range(SAMPLE):
            now, digest = time.time(), uuid.uuid4().hex + uuid.uuid4().hex[:8]
            skipped = (digest, "mark_recorded_days", InstigatorType.SENSOR, TickStatus.SKIPPED, now)
            about = {"skip_reason": "Every recorded day is marked.", "cursor": 4 * digest, "end_timestamp": now}
            instance.create_tick(TickData(*skipped, selector_id=digest, **about))
    each = (megabytes(home.root / "dagster" / "schedules") - before) / SAMPLE
    daily = sum(86_400 // sensor.minimum_interval_seconds for sensor in defs.get_repository_def().sensor_defs)
    print(f"Ticks: {daily:,} a day, {daily * each:.1f} MB, kept for {days} day(s)")
    return days * daily * each


def marked_days(home: Home, days: int) -> float:
    with open_instance(home):
        before = megabytes(home.root / "dagster")
    with open_instance(home) as instance:
        for number in range(SAMPLE):
            mark_day(instance, number)
    size = (megabytes(home.root / "dagster") - before) / SAMPLE * days
    print(f"The partitions of {days:,} days recorded before the first night: {size:.0f} MB")
    return size


def simulate(source: Home, home: Home, nights: int) -> float:
    """The largest size on any night."""
    largest = max((source.root / LOGS).glob("*-*.db"), key=lambda file: file.stat().st_size)
    with open_instance(source) as instance:
        run, events = instance.get_run_by_id(largest.stem), instance.all_logs(largest.stem)
    assets = [event.asset_materialization.asset_key for event in events if event.asset_materialization]
    print(f"The real run: {len(events):,} events, {len(assets)} assets")
    sizes, seconds = [], []
    for number in range(1, nights + 1):
        size, spent = night(source, run, assets, home, number)
        sizes.append(size)
        seconds.append(spent)
        if number % YEAR == 0:
            print(f"Year {number // YEAR}: {min(sizes[-YEAR:]):.0f} to {max(sizes[-YEAR:]):.0f} MB", flush=True)
    print(f"A night adds {sizes[2] - sizes[1]:.1f} MB")
    print(f"Pruning: {np.median(seconds):.2f} CPU s a night, at most {max(seconds):.1f}")
    return max(sizes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--home", type=Path, help="a home with a whole run in its history")
    parser.add_argument("--nights", type=int, default=5 * YEAR, help="at least 3")
    parser.add_argument("--days", type=int, default=5000, help="in the record before the first night")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        source, nightly, ticking, marked = (Home(Path(scratch, name)) for name in ("real", "nights", "ticks", "days"))
        if options.home:
            shutil.copytree(options.home / "dagster", source.root / "dagster")
        else:
            source.root.mkdir()
            source.settings_file.write_text(SMALL_DEMO)
            run_job(source, "nightly")
        total = ticks(ticking) + marked_days(marked, options.days) + simulate(source, nightly, options.nights)
        print(f"== {options.nights:,} simulated nights: at most {total:.0f} MB")
