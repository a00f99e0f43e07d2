"""What a run holds while it lasts: the home's lock, its settings and its store."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

import dagster as dg

from cf_assets.report import write_report
from cf_assets.subjects import subject_modules
from cf_resources.bundled import digest, whole_code_digest
from cf_resources.calendar import last_closed_day
from cf_resources.regressions.exports import write_exports
from cf_resources.settings import Settings, load_settings
from cf_resources.storage.files import checksum, write_atomically
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from cf_resources.storage.warehouse import publish

NIGHTLY_JOB = "nightly"


@dataclass
class Workspace:
    home: Home
    settings: Settings
    store: Store
    run_id: str
    as_of: date | None = None
    nightly: bool = False
    warehouse_is_behind: bool = False
    report_is_behind: bool = False

    @cached_property
    def today(self) -> date:
        """The day that this run stands on: `as_of`, and at most the last day whose filings have closed."""
        return min(self.as_of or date.max, last_closed_day())

    def publish(self) -> None:
        stored = checksum(self.store.manifest) if self.store.manifest.exists() else ""
        withheld = [each for module in subject_modules("tables") for each in getattr(module, "WITHHELD", ())]
        self._renew(self.home.warehouse, stored, lambda: publish(self.home, self.store, self.run_id, withheld))
        self.warehouse_is_behind, self.report_is_behind = False, True

    def write_report(self) -> None:
        write_exports(self.home)
        self._renew(self.home.report, _stamp(self.home.warehouse), lambda: write_report(self.home))
        self.report_is_behind = False

    def catch_up(self) -> None:
        """Publish what a run stored without also selecting the warehouse or the report."""
        if self.warehouse_is_behind and not self.store.refused:
            self.publish()
        if self.report_is_behind:
            self.write_report()

    def _renew(self, target: Path, source: str, write: Callable[[], object]) -> None:
        """Write `target`, unless it stands untouched since this code wrote it from this `source`."""

        def state() -> bytes:
            return digest([whole_code_digest(), source, _stamp(target)]).encode()

        receipt = self.home.cache / "receipts" / target.name
        if not receipt.exists() or receipt.read_bytes() != state():
            write()
            write_atomically(receipt, state())


def _stamp(file: Path) -> str:
    """Changes when the file does, or a log beside it."""
    stats = (each.stat() for each in (file, Path(f"{file}.wal")) if each.exists())
    return " ".join(f"{stat.st_size} {stat.st_mtime_ns}" for stat in stats)


def say(message: str) -> None:
    """Progress goes to standard error, which Dagster keeps with a run from the UI."""
    print(message, file=sys.stderr, flush=True)


@contextmanager
def _noted_as_running(home: Home, instance: dg.DagsterInstance, run_id: str) -> Iterator[None]:
    """A killed run cannot report its end, so the next holder of the lock does it."""
    note = home.store / "running"
    killed = instance.get_run_by_id(note.read_text()) if note.exists() else None
    if killed and not killed.is_finished and killed.run_id != run_id:
        instance.report_run_failed(killed, "The run was killed. What it had stored is kept.")
    write_atomically(note, run_id)
    try:
        yield
    finally:
        note.unlink(missing_ok=True)


@dg.resource(
    description="The home folder. A run holds its lock throughout, and publishes what it stored when it succeeds.",
    config_schema={
        "home": dg.Field(str, default_value="", description="The home folder; by default $CASHFLOW_HOME."),
        "data": dg.Field([str], default_value=[], description="Data paths, in place of those in cashflow.toml."),
        "as_of": dg.Field(str, default_value="", description="Hide events declared after this day, as YYYY-MM-DD."),
    },
)
def workspace(context: dg.InitResourceContext) -> Iterator[Workspace]:
    config = context.resource_config
    home = Home.locate(config["home"])
    assert context.run is not None and context.instance is not None
    with home.exclusive(), _noted_as_running(home, context.instance, context.run.run_id):
        settings = load_settings(home)
        if config["data"]:
            settings = settings.model_copy(update={"data": config["data"]})
        as_of = date.fromisoformat(config["as_of"]) if config["as_of"] else None
        opened = Workspace(home, settings, Store(home), context.run.run_id, as_of, context.run.job_name == NIGHTLY_JOB)
        yield opened
        if not context.instance.all_logs(opened.run_id, of_type=dg.DagsterEventType.STEP_FAILURE):
            opened.catch_up()
