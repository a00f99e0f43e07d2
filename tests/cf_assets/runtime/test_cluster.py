"""A real Dask scheduler with two workers, and Dagster's state in PostgreSQL, all on loopback."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import partial
from types import SimpleNamespace

import dagster as dg
import numpy as np
import pandas as pd
import pytest
from distributed import Client

from cf_assets.groups.sources.assets.downloads import Downloader
from cf_assets.history.instance import open_instance
from cf_assets.running import run_job
from cf_assets.runtime.cluster import PARENT_RUN, compute_on_cluster
from cf_assets.runtime.pieces import compute_pieces, replication_ranges
from cf_models.present_value.bootstrap import replicate_ratios
from cf_models.present_value.fit import Search, fit_models
from cf_resources.errors import CashflowError
from cf_resources.live.sources.edgar import SOURCE as EDGAR
from cf_resources.settings import Settings
from cf_resources.storage.home import POSTGRES_VARIABLE, Home
from tests.cf_resources.live.edgar.test_days import Edgar
from tests.postgres import postgres_server
from tests.replay import ReplayServer
from tests.support import ROOT, free_port, query
from tests.yearly_model import record_yearly

pytestmark = pytest.mark.xdist_group("cluster")


@contextmanager
def dask(*arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    quiet = {"stderr": subprocess.DEVNULL, "env": os.environ | {"PYTHONPATH": str(ROOT)}}
    with subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], **quiet) as process:
        try:
            yield process
        finally:
            process.kill()


@dataclass
class Cluster:
    address: str
    client: Client
    workers: dict


@pytest.fixture(scope="module")
def cluster():
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    worker = partial(dask, "worker", address, "--nthreads", "1", "--no-nanny", "--memory-limit", "0", "--name")
    with postgres_server() as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv(POSTGRES_VARIABLE, server.url(scheme="postgresql+psycopg2"))
        with (
            dask("scheduler", "--port", str(port)),
            worker("first") as first,
            worker("second") as second,
            Client(address, timeout=120, set_as_default=False) as client,
        ):
            client.wait_for_workers(2, timeout=120)
            yield Cluster(address, client, {"first": first, "second": second})


def workspace_on(address, home, **settings):
    return SimpleNamespace(home=Home(home), settings=Settings(cluster={"scheduler": address}, **settings), run_id="any")


def steps_under(home, run_id):
    with open_instance(Home(home)) as instance:
        (child,) = instance.get_runs(dg.RunsFilter(tags={PARENT_RUN: run_id}))
        assert child.is_success
        return sorted(step.step_key for step in instance.get_run_step_stats(child.run_id))


def test_a_failed_run_names_its_cause_and_the_next_does_only_the_rest(cluster, tmp_path):
    def compute():
        pieces = {f"number_{number}": number for number in range(3)}
        return list(compute_on_cluster(workspace_on(cluster.address, tmp_path), "squares", work, pieces))

    def work(number):
        with (tmp_path / "calls").open("a") as calls:
            calls.write(f"{number}\n")
        if (tmp_path / f"trap {number}").exists():
            raise CashflowError("trapped")
        return number**2

    (tmp_path / "trap 1").touch()
    with pytest.raises(CashflowError, match=r"(?s)did not finish 1 of 3 pieces.*trapped"):
        compute()
    (tmp_path / "trap 1").unlink()

    assert compute() == [0, 1, 4]
    assert sorted((tmp_path / "calls").read_text().split()) == ["0", "1", "1", "2"]


def test_mistakes_in_the_setup_are_named(cluster, tmp_path, monkeypatch):
    def compute(address):
        return list(compute_on_cluster(workspace_on(address, tmp_path), "work", abs, {"one": 1}))

    monkeypatch.setattr("cf_assets.runtime.cluster._CONNECT_SECONDS", 1)
    with pytest.raises(CashflowError, match="does not answer"):
        compute(f"tcp://127.0.0.1:{free_port()}")
    monkeypatch.setenv(POSTGRES_VARIABLE, os.environ[POSTGRES_VARIABLE].replace("only-for-tests", "a-wrong-one"))
    with pytest.raises(CashflowError, match="leads to no database") as raised:
        compute(cluster.address)
    assert "a-wrong-one" not in str(raised.value)
    monkeypatch.delenv(POSTGRES_VARIABLE)
    with pytest.raises(CashflowError, match=POSTGRES_VARIABLE):
        compute(cluster.address)


def test_an_edgar_backfill_runs_a_step_for_each_month(cluster, tmp_path):
    with ReplayServer() as server:
        edgar = Edgar(server, tmp_path)
        for day in pd.bdate_range("2020-03-18", "2020-04-01").date:
            edgar.publish(day, {})
        workspace = workspace_on(cluster.address, tmp_path, edgar=edgar.settings().edgar)
        workspace.today, workspace.run_id = date(2020, 4, 1), "edgar"

        result = Downloader(EDGAR, workspace).download()

    assert result.metadata["status"] == "ok"
    assert len(edgar.downloads.names("filings")) == 2
    assert steps_under(tmp_path, "edgar") == ["month_2020_03", "month_2020_04"]


def test_bootstrap_replications_equal_the_local_ones(cluster, tmp_path):
    search = Search(starts=2, truncation=200)
    years = np.random.default_rng(0).normal([0.05, 3.3], [0.1, 0.2], (35, 2))
    replicate = partial(replicate_ratios, fit_models(years, search)["ar1"], search, 1)

    local, shared = (
        np.concatenate(list(compute_pieces(workspace_on(address, tmp_path), "ratios", replicate, ranges)))
        for address, ranges in (("", replication_ranges(3, 3)), (cluster.address, replication_ranges(3, 2)))
    )

    assert len(set(local)) == 3
    assert list(shared) == list(local)


# Last, since it leaves one worker.
def test_a_backfill_that_loses_a_worker_equals_the_local_one(cluster, market_files, tmp_path):
    def backfill(name, settings=""):
        (tmp_path / name).mkdir()
        (tmp_path / name / "cashflow.toml").write_text(f"data = ['{market_files}']\n{settings}")
        run_job(Home(tmp_path / name), as_of=date(2024, 6, 28), select="dividend_growth_daily,source_files")
        return record_yearly(tmp_path / name, "2024-06-28")

    def busy_workers():
        names = {address: about["name"] for address, about in cluster.client.scheduler_info()["workers"].items()}
        return [names[address] for address, tasks in cluster.client.processing().items() if tasks]

    backfill("local")
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(backfill, "shared", f"[cluster]\nscheduler = '{cluster.address}'")
        while not (busy := busy_workers()):
            assert not run.done(), run.result()
            time.sleep(0.1)
        time.sleep(1)  # into its step
        cluster.workers[busy[0]].kill()
        run_id = run.result()

    for table in ("components_realtime", "realtime_parameters", "growth_forecasts"):
        local, shared = (query(tmp_path / name, f"FROM {table} ORDER BY ALL") for name in ("local", "shared"))
        assert len(local) > 100
        pd.testing.assert_frame_equal(shared, local, check_exact=True)
    years = query(tmp_path / "local", "FROM components_realtime").estimated_on.nunique()
    assert len(steps_under(tmp_path / "shared", run_id)) == years
    assert not list((tmp_path / "shared").rglob("*.db"))
