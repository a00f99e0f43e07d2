"""The schedule, the sensors and the webhook."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import dagster as dg
import httpx
import pytest

from cf_assets.running import run_job
from cf_assets.runtime import automation
from cf_resources.alerts import WEBHOOK_VARIABLE
from cf_resources.storage.home import Home
from tests.support import ROOT, free_port, query
from tests.webhook import listening_at


@contextmanager
def ui(home, port):
    command = [sys.executable, "-m", "cf_assets.cli", "ui", "--home", str(home), "--port", str(port)]
    process = subprocess.Popen(command, env=os.environ | {"PYTHONPATH": str(ROOT)})
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def listed_runs(port):
    query = "{ runsOrError { ... on Runs { results { runId } } } }"
    found = httpx.post(f"http://127.0.0.1:{port}/graphql", json={"query": query}, trust_env=False, timeout=120).json()
    return {run["runId"] for run in found["data"]["runsOrError"]["results"]}


def test_the_schedule_fires_and_publishes_and_the_ui_lists_it_beside_a_commands_run(tmp_path, stored_history):
    data, home = tmp_path / "data", tmp_path / "home"
    data.mkdir()
    home.mkdir()
    (data / "dividends.csv").write_text("ticker,declaration_date,amount\nA,2019-03-05,1\nA,2020-03-05,1.1\n")
    (data / "shares.csv").write_text("ticker,date,shares\nA,2019-01-02,1000\n")
    (home / "cashflow.toml").write_text(f"data = ['{data}']\n[nightly]\ncron = '* * * * *'\n")
    scheduled = dg.RunsFilter(tags={"dagster/schedule_name": "nightly_schedule"})
    finished, deadline, port = [], time.monotonic() + 600, free_port()
    from_command = run_job(Home(home), select="source_files")

    with ui(home, port) as process:
        while not finished and process.poll() is None and time.monotonic() < deadline:
            time.sleep(2)
            if (home / "run.lock").exists():
                with dg.DagsterInstance.from_config(str(home / "dagster")) as instance:
                    finished = [run for run in instance.get_runs(scheduled) if run.is_finished]
        shown = listed_runs(port)

    assert shown >= {from_command, finished[0].run_id}
    assert [run.status.value for run in finished][:1] == ["SUCCESS"]
    assert query(
        home, "FROM dividend_growth_daily WHERE scope = 'market' AND variant = 'announced'"
    ).dividends.item() == (pytest.approx(1100))
    assert query(home, "FROM source_freshness").is_stale.all()
    assert not query(home, "FROM checks WHERE name = 'fresh'").passed.item()


def test_the_sensor_fires_once_for_each_settled_change(market_files, cashflow, tmp_path, monkeypatch):
    data = shutil.copytree(market_files, tmp_path / "data")
    cashflow.configure(f"data = ['{data}']")
    monkeypatch.setenv("CASHFLOW_HOME", str(cashflow.home.root))
    context = dg.build_sensor_context()

    def fires():
        return isinstance(automation.new_files(context), dg.RunRequest)

    assert not fires()  # just written
    monkeypatch.setattr(automation, "_SETTLING_SECONDS", 0)
    assert [fires(), fires()] == [True, False]
    (data / "new.csv").write_text("ticker,date,shares\nA,2019-01-02,1000\n")
    assert [fires(), fires()] == [True, False]


def test_the_sensor_follows_the_corrections_file_even_in_a_home_without_data_folders(cashflow, monkeypatch):
    cashflow.configure("")
    monkeypatch.setenv("CASHFLOW_HOME", str(cashflow.home.root))
    monkeypatch.setattr(automation, "_SETTLING_SECONDS", 0)
    context, file = dg.build_sensor_context(), cashflow.home.root / "corrections.csv"

    def fires():
        return isinstance(automation.new_files(context), dg.RunRequest)

    assert not fires()
    for text in ("action,record,ticker,date\n", "action,record,ticker,date\ndrop,split,A,2021-06-15\n"):
        file.write_text(text)
        assert [fires(), fires()] == [True, False]
    file.unlink()
    assert [fires(), fires()] == [True, False]


@pytest.fixture
def webhook(monkeypatch):
    with listening_at(WEBHOOK_VARIABLE, monkeypatch) as server:
        yield server


def test_a_failed_update_calls_the_webhook_and_never_shows_its_address(cashflow, webhook):
    cashflow.configure("sed = 1")

    first = cashflow("update")
    webhook.status = 500
    second = cashflow("update")

    assert webhook.posts[0]["job"] == "nightly"
    assert "`sed`: there is no such setting" in webhook.posts[0]["cause"]
    assert (first.status, second.status) == (1, 1)
    assert "answered HTTP 500" in second.err
    assert "secret-token" not in first.err + second.err


@pytest.mark.parametrize(
    ("tags", "parent", "posts"),
    [
        ({}, None, 1),
        ({automation.FROM_COMMAND_LINE: "true"}, None, 0),
        ({automation.FROM_COMMAND_LINE: "true"}, "a", 1),
    ],
    ids=["from the UI", "a command posts its own", "a command's run, repeated from the UI"],
)
def test_a_run_that_fails_under_the_daemon_calls_the_webhook(webhook, tags, parent, posts):
    @dg.op
    def step():
        raise dg.Failure("the cause")

    @dg.job
    def failing():
        step()

    instance = dg.DagsterInstance.ephemeral()
    result = failing.execute_in_process(instance=instance, raise_on_error=False)
    run = dg.DagsterRun("failing", result.run_id, tags=tags, parent_run_id=parent, root_run_id=parent)
    context = dg.build_run_status_sensor_context("failure_webhook", result.get_run_failure_event(), instance, run)

    automation.failure_webhook(context.for_run_failure())

    assert ["the cause" in post["cause"] for post in webhook.posts] == [True] * posts
