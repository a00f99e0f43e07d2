"""Helpers that several test modules share."""

import socket
from dataclasses import dataclass
from pathlib import Path

from cf_assets.cli import main
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home

ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"
SHORT_INDUSTRY_FITS = "[industry]\nmax_sweeps = 30\n"
SMALL_DEMO = SHORT_INDUSTRY_FITS + "[demo]\nfirms = 300\nfirst_year = 2014\n"
# The assets that a night is about, and all that lies upstream of them.
QUICK_NIGHT = "*components,*components_realtime,*announcement_changes,*source_file_history,*source_freshness"


@dataclass
class Outcome:
    status: int
    out: str
    err: str


class Cashflow:
    def __init__(self, home, capture):
        self.home = Home(home)
        self._capture = capture

    def __call__(self, *arguments):
        self._capture.readouterr()
        try:
            status = main([*map(str, arguments), "--home", str(self.home.root)])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *self._capture.readouterr())

    def configure(self, toml):
        self.home.root.mkdir(exist_ok=True)
        self.home.settings_file.write_text(toml)

    def query(self, sql):
        return query(self.home.root, sql)


def launch(home, job="main", select=None, instance=None, tags=None, **config):
    """Run a job as the UI would, and return Dagster's result. `config` is the workspace's."""
    from cf_assets.definitions import defs
    from cf_assets.runtime.selection import selected_assets

    return defs.resolve_job_def(job).execute_in_process(
        run_config={
            "resources": {"workspace": {"config": {"home": str(home.root), **config}}},
            "loggers": {"console": {"config": {"log_level": "CRITICAL"}}},
        },
        instance=instance,
        asset_selection=selected_assets(defs, select) if select else None,
        tags=tags,
        raise_on_error=False,
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def query(home, sql):
    with open_warehouse(Home(home)) as warehouse:
        return warehouse.sql(sql).df()
