import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import dagster as dg
import pytest

from cf_assets.cli.compiling import PROCESSES_VARIABLE
from cf_assets.history.instance import open_instance
from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.settings import DemoSettings
from tests.support import ROOT, SHARED_DATA, SHORT_INDUSTRY_FITS, SMALL_DEMO, Cashflow

# The tests' workers already use every core.
os.environ[PROCESSES_VARIABLE] = "1"
FOR_THE_UI = {
    dg.DagsterEventType[name] for name in ("ASSET_CHECK_EVALUATION_PLANNED", "ASSET_CHECK_EVALUATION", "STEP_OUTPUT")
}


@pytest.fixture(scope="session", autouse=True)
def history_in_memory():
    """Writing a run's thousands of events to the home would take most of a test's time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cf_assets.running.open_instance", in_memory)
        yield


def in_memory(home):
    instance = dg.DagsterInstance.ephemeral(settings={"python_logs": {"python_log_level": "INFO"}})
    is_stored = instance.should_store_event
    # Most events are read back only by the UI. A run's result still has them.
    instance.should_store_event = lambda event: event.dagster_event_type not in FOR_THE_UI and is_stored(event)
    storage = instance.event_log_storage
    storage.has_table, storage.has_asset_key_col = cache(storage.has_table), cache(storage.has_asset_key_col)
    return instance


@pytest.fixture
def stored_history(monkeypatch):
    """Runs in this process keep their history in the home, as a user's do."""
    monkeypatch.setattr("cf_assets.running.open_instance", open_instance)


@pytest.fixture(scope="session")
def shared_data():
    """Real data beside the checkout, whose terms keep it out of the repository."""
    if not SHARED_DATA.is_dir():
        pytest.skip(f"the real data is not at {SHARED_DATA}")
    return SHARED_DATA


@pytest.fixture
def cashflow(tmp_path, capfd):
    """Runs commands in this process, on a new home."""
    return Cashflow(tmp_path / "home", capfd)


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory) -> Path:
    """A small demo, built once with everything. Read it only, in tests marked `xdist_group("demo")`."""
    home = tmp_path_factory.mktemp("demo")
    (home / "cashflow.toml").write_text(SMALL_DEMO)
    return _built(home)


@pytest.fixture(scope="session")
def real_home(tmp_path_factory, shared_data) -> Path:
    """The real data, built once with everything. Read it only, in tests marked `xdist_group("real")`."""
    home = tmp_path_factory.mktemp("real")
    (home / "cashflow.toml").write_text(SHORT_INDUSTRY_FITS)
    return _built(home, "--data", shared_data / "sp500", "--data", shared_data / "public")


def _built(home, *options):
    command = [sys.executable, "-m", "cf_assets.cli", "run", "--home", home, *options]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | {PROCESSES_VARIABLE: ""}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (home / "stdout.txt").write_text(done.stdout)
    (home / "stderr.txt").write_text(done.stderr)
    return home


@pytest.fixture(scope="session")
def market_files(tmp_path_factory) -> Path:
    """Sixty simulated firms in CRSP's layout, standing in for a user's own files. Copy them to change them."""
    folder = tmp_path_factory.mktemp("market")
    write_ciz(simulate_market(DemoSettings(firms=60, first_year=2020)), folder)
    return folder


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        pytest.skip("no Chromium on PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)
