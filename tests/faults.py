"""Nightly updates under kills, races, a full disk and damaged state, while another process keeps reading."""

import multiprocessing
import os
import random
import resource
import signal
import sys
import time
from collections import Counter

import pandas as pd

from cf_resources.errors import CashflowError
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from tests.support import QUICK_NIGHT, query

# Libraries load once, so that a kill falls in the work and not in the imports.
PROCESSES = multiprocessing.get_context("forkserver")
PROCESSES.set_forkserver_preload(["dagster", "great_expectations", "numba", "scipy.stats", "exchange_calendars"])

RECORD = "SELECT date, model, mu, mu_sd FROM components_realtime"
# Zero in any warehouse that one run published whole.
MISMATCHES = """SELECT
    abs((SELECT count(*) FROM components_realtime)
        - (SELECT sum(rows) FROM lineage WHERE table_name = 'components_realtime'))
    + abs((SELECT sum(n_firms) FROM dividend_growth_daily WHERE scope = 'market' AND variant = 'announced')
        - (SELECT count(DISTINCT (date, firm_id)) FROM matched_dividends WHERE timing = 'announced'))
    + abs((SELECT max(date) FROM components WHERE model = 'baseline')
        - (SELECT max(date) FROM dividend_growth_daily WHERE variant = 'announced'))"""


def update(home, as_of, largest_file=None):
    """Exits 0, or 3 after a plain error. Past `largest_file` bytes a write fails, as on a full disk."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())
    from cf_assets.running import run_job

    if largest_file:
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
    try:
        run_job(Home(home), "nightly", as_of=as_of, select=QUICK_NIGHT)
    except CashflowError:
        sys.exit(3)


def keep_reading(home, stop, reads):
    with open_warehouse(Home(home)) as held:
        first = seen = set(held.sql(RECORD).fetchall())
        while not stop.wait(0.3):
            assert set(held.sql(RECORD).fetchall()) == first
            with open_warehouse(Home(home)) as fresh:
                now = set(fresh.sql(RECORD).fetchall())
                assert fresh.sql(MISMATCHES).fetchall() == [(0,)]
            assert seen <= now
            seen = now
            reads.value += 1


class Nights:
    def __init__(self, home):
        self.home, self.days = home, iter(pd.bdate_range("2023-01-17", "2024-11-29").date)

    def start(self, *arguments, day=None):
        self.day = day or next(self.days)
        process = PROCESSES.Process(target=update, args=(self.home, self.day, *arguments))
        process.start()
        return process

    def complete(self, *processes):
        for process in processes or [self.start()]:
            process.join()
            assert process.exitcode == 0
        assert query(self.home, "FROM sample_rules").as_of.item().date() == self.day


def survive_faults(folder, data, kills, seed=0):
    """Raises AssertionError at the first wrong read or failed recovery. Returns counts of what happened."""
    home, rng, counts = folder / "home", random.Random(seed), Counter()
    home.mkdir()
    (home / "cashflow.toml").write_text(f"data = ['{data}']\n")
    nights = Nights(home)
    nights.complete()
    stop, reads = PROCESSES.Event(), PROCESSES.Value("i", 0)
    reader = PROCESSES.Process(target=keep_reading, args=(home, stop, reads))
    reader.start()
    try:
        started = time.monotonic()
        nights.complete(nights.start(), nights.start(day=nights.day))
        duration = (time.monotonic() - started) * 0.6

        while counts["kills"] < kills:
            process = nights.start()
            process.join(rng.uniform(0.1, 1) * duration)
            process.kill()
            process.join()
            assert process.exitcode in (0, -signal.SIGKILL)
            counts["kills" if process.exitcode else "finished before the kill"] += 1
            if process.exitcode and counts["kills"] % 10 == 0:
                nights.complete()

        published = Home(home).warehouse.read_bytes()
        full = nights.start(len(published) // 2)
        full.join()
        assert full.exitcode == 3
        assert Home(home).warehouse.read_bytes() == published

        Store(Home(home)).path("sampler_state").write_bytes(b"damaged")
        nights.complete()
        assert "damaged" in query(home, "FROM sampler_runs WHERE model = 'baseline' ORDER BY entry").reason.iloc[-1]
    finally:
        stop.set()
        reader.join()
    assert reader.exitcode == 0
    gaps = """SELECT date FROM calendar WHERE is_trading_day
        AND date BETWEEN (SELECT min(date) FROM components_realtime) AND (SELECT max(date) FROM components_realtime)
        EXCEPT SELECT date FROM components_realtime"""
    assert query(home, gaps).empty
    assert not list(home.rglob("*.partial"))
    return counts | Counter(reads=reads.value)
