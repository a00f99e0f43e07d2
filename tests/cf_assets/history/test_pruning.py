"""Pruning, on a small job in a real home's instance."""

import shutil
import sqlite3
from contextlib import closing

import dagster as dg
import pytest

from cf_assets.history import pruning
from cf_assets.history.instance import open_instance
from cf_assets.history.pruning import clear_old_checks, prune_history
from cf_resources.errors import SettingsError
from cf_resources.settings import Settings, checked_settings
from cf_resources.storage.home import Home

QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / "home")


def build(instance, home, name="table", fails=False):
    @dg.asset(name=name, check_specs=[dg.AssetCheckSpec("fine", asset=name)])
    def table(context):
        if fails:
            raise dg.Failure("No data.")
        clear_old_checks(context.instance, home, context.run.run_id, dg.AssetKey(name))
        return dg.MaterializeResult(check_results=[dg.AssetCheckResult(passed=True)])

    return dg.materialize([table], QUIET, instance, raise_on_error=False).run_id


def run(home, *arguments, **options):
    with open_instance(home) as instance:
        return build(instance, home, *arguments, **options)


def prune(home, runs):
    """Returns the runs that are left, oldest first."""
    with open_instance(home) as instance:
        prune_history(instance, home, Settings(history={"runs": runs}))
        return [each.run_id for each in reversed(instance.get_runs())]


def logs_of(home):
    return {file.name.partition(".")[0] for file in home.root.glob("dagster/history/runs/*-*-*")}


def checked_in(home):
    with closing(sqlite3.connect(home.root / "dagster/history/runs/index.db")) as index:
        return [run_id for (run_id,) in index.execute("SELECT run_id FROM asset_check_executions ORDER BY id")]


def test_the_latest_runs_stay_and_the_others_go_with_their_files(home):
    runs = [run(home) for _ in range(4)]
    for run_id in runs:
        (home.root / "dagster" / "storage" / run_id / "compute_logs").mkdir(parents=True)

    assert prune(home, 0) == runs
    assert prune(home, 2) == runs[2:]
    assert logs_of(home) == {folder.name for folder in home.root.glob("dagster/storage/*")} == set(runs[2:])


def test_an_old_run_stays_while_it_is_unfinished_or_the_ui_shows_its_result(home):
    superseded, last_built, last_tried = run(home, "rare"), run(home, "rare"), run(home, "rare", fails=True)
    with open_instance(home) as instance:
        instance.report_runless_asset_event(dg.AssetMaterialization("days", partition="2024-01-03"))
        unfinished = instance.add_run(dg.DagsterRun("main", status=dg.DagsterRunStatus.STARTED)).run_id
    latest = run(home)

    assert prune(home, 1) == [last_built, last_tried, unfinished, latest]
    assert superseded not in logs_of(home)
    assert (home.root / "dagster/history/runs/.db").exists()  # events that belong to no run
    with open_instance(home) as instance:
        assert instance.get_materialized_partitions(dg.AssetKey("days")) == {"2024-01-03"}


@pytest.mark.slow
def test_check_results_stay_few_and_the_latest_is_never_missing(home):
    counts = []
    for _ in range(5):
        latest = run(home)
        prune(home, 1)
        run(home, fails=True)  # a run that builds nothing must not clear what is shown
        prune(home, 1)
        assert latest in checked_in(home)
        counts.append(len(checked_in(home)))
        with open_instance(home) as instance:
            assert instance.get_latest_materialization_event(dg.AssetKey("table")).run_id == latest

    assert max(counts) <= 4


def test_another_instance_is_left_alone_even_if_the_home_is_its_copy(home, tmp_path):
    runs = [run(home) for _ in range(3)]
    prune(home, 1)  # the checks are now due to be cleared
    copy = Home(shutil.copytree(home.root, tmp_path / "copy"))

    with open_instance(home) as foreign:
        later = build(foreign, copy)
        prune_history(foreign, copy, Settings(history={"runs": 1}))

        assert [each.run_id for each in foreign.get_runs()] == [later, runs[-1]]
    assert checked_in(home) == [*runs, later]
    assert logs_of(copy) == {runs[-1]}


def test_a_long_history_goes_over_several_runs_oldest_first(home, monkeypatch):
    monkeypatch.setattr(pruning, "_SECONDS_PER_RUN", -1)
    runs = [run(home) for _ in range(3)]

    assert [prune(home, 1), prune(home, 1)] == [runs[1:], runs[2:]]


def test_a_failure_is_reported_and_the_next_run_removes_what_it_left(home, monkeypatch):
    def refuse(*_):
        raise PermissionError("the file is open")

    runs = [run(home) for _ in range(2)]
    with monkeypatch.context() as patch, open_instance(home) as instance:
        patch.setattr(pruning, "_delete_files", refuse)
        problem = prune_history(instance, home, Settings(history={"runs": 1}))

    assert "could not be deleted from Dagster's history: the file is open" in problem
    assert logs_of(home) == set(runs)
    assert logs_of(home) > set(prune(home, 1)) == logs_of(home)


def test_a_negative_number_of_runs_is_refused():
    with pytest.raises(SettingsError, match=r"history\.runs"):
        checked_settings({"history": {"runs": -1}}, "cashflow.toml", "Correct it")


@pytest.mark.slow
def test_the_products_own_runs_prune_and_clear(cashflow, market_files, stored_history):
    cashflow.configure(f"data = ['{market_files}']\n[history]\nruns = 1\n")
    for _ in range(4):
        assert cashflow("run", "--select", "source_files", "--rebuild").status == 0

    (latest,) = prune(cashflow.home, 0)
    assert logs_of(cashflow.home) == set(checked_in(cashflow.home)) == {latest}


def test_a_commands_run_prunes_as_it_ends(cashflow, market_files, stored_history):
    cashflow.configure(f"data = ['{market_files}']\n[history]\nruns = 1")

    assert [cashflow("run", "--select", "group:raw").status for _ in range(2)] == [0, 0]

    with open_instance(cashflow.home) as instance:
        assert {each.run_id for each in instance.get_runs()} == logs_of(cashflow.home)
    assert len(logs_of(cashflow.home)) == 1
