"""What a run holds while it lasts: the home's lock, its settings and its store."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import dagster as dg

from cf_assets.report import write_report
from cf_assets.runtime.display import Display
from cf_assets.runtime.failures import RunRefused
from cf_assets.runtime.progress import listening, say
from cf_assets.runtime.receipts import MAIN_JOB, NIGHTLY_JOB, record_whole_run, renew, run_inputs, stamp
from cf_assets.runtime.restatement import Restatement, checked_restatement
from cf_assets.subjects import subject_modules
from cf_resources.calendar import standing_day
from cf_resources.errors import CashflowError, SettingsError
from cf_resources.live.inventory import unfinished_sources
from cf_resources.regressions.exports import write_exports
from cf_resources.settings import Settings, load_settings
from cf_resources.storage.catalog import Filing
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home
from cf_resources.storage.published_record import require_records_kept
from cf_resources.storage.store import Store
from cf_resources.storage.warehouse import Pending, publish, table_signatures

if TYPE_CHECKING:
    from cf_assets.runtime.builder import Builder

__all__ = ["NIGHTLY_JOB", "SUBJECTS", "Workspace", "say", "workspace"]

# Where the catalog files each table that some asset builds.
SUBJECTS: dict[str, Filing] = {}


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
    # Why the user lets the delivery that is being held through; empty if they do not.
    acceptance: str = ""
    restatement: Restatement | None = None
    # Whether to trust no cache and no stored fit.
    rebuild: bool = False
    builder: "Builder | None" = field(default=None, init=False)
    has_published: bool = field(default=False, init=False)

    @cached_property
    def today(self) -> date:
        return standing_day(self.as_of)

    @cached_property
    def display(self) -> Display:
        return Display()

    @property
    def unfinished_sources(self) -> list[str]:
        return unfinished_sources(self.home, self.settings)

    def holding(self, tables: Collection[str] | None = None) -> "Workspace":
        """A copy for another thread or process, with these tables, or all, as they are now."""
        copy = replace(self, store=self.store.snapshot(tables))
        copy.today = self.today
        return copy

    def publish(self, pending: Sequence[Pending] = ()) -> None:
        if self.builder:
            self.builder.finish()
        if not self.store.refused:
            self.store.commit_deferred()
        withheld = [each for module in subject_modules("tables") for each in getattr(module, "WITHHELD", ())]
        renew(
            self.home,
            self.home.warehouse,
            table_signatures(self.store) | {"lineage": self.store.contents(), "pending": repr(pending)},
            lambda unchanged: publish(self.home, self.store, self.run_id, withheld, SUBJECTS, pending, unchanged),
        )
        self.warehouse_is_behind, self.report_is_behind = False, True

    def write_report(self) -> None:
        write_exports(self.home)
        self.write_page()
        self.report_is_behind, self.has_published = False, True

    def write_page(self) -> None:
        renew(self.home, self.home.report, {"warehouse": stamp(self.home.warehouse)}, lambda _: write_report(self.home))

    def catch_up(self) -> None:
        """Publish what a run stored without also selecting the warehouse or the report."""
        if self.warehouse_is_behind and not self.store.refused and not (self.builder and self.builder.was_cut_short):
            self.publish()
        if self.report_is_behind:
            self.write_report()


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
        "accept": dg.Field(str, default_value="", description="A reason to let the held delivery through."),
        "restate": {
            "from": dg.Field(str, default_value="", description="Work out the record again from this day, YYYY-MM-DD."),
            "to": dg.Field(str, default_value="", description="Up to this day; by default the last recorded."),
            "reason": dg.Field(str, default_value="", description="Why. It is kept with the rows that are replaced."),
        },
        "verbose": dg.Field(bool, default_value=True, description="Print each table and fit to standard error."),
    },
)
def workspace(context: dg.InitResourceContext) -> Iterator[Workspace]:
    config = context.resource_config
    home = Home.locate(config["home"])
    assert context.run is not None and context.instance is not None
    run = context.run
    with home.exclusive():
        with _noted_as_running(home, context.instance, run.run_id):
            try:
                opened = _opened(home, run, config)
            except CashflowError as error:
                context.instance.report_engine_event(str(error), run)  # the log's own line has no stack trace
                raise RunRefused(str(error)) from None
            inputs = _inputs_if_whole(run, opened)
            with _building(opened, config["verbose"]):
                yield opened
                if context.instance.all_logs(run.run_id, of_type=dg.DagsterEventType.STEP_FAILURE):
                    return
                opened.catch_up()
        if inputs and opened.has_published and opened.builder and not opened.builder.was_cut_short:
            record_whole_run(home, run.job_name, inputs)


def _opened(home: Home, run: dg.DagsterRun, config: Mapping[str, Any]) -> Workspace:
    settings, store = load_settings(home).with_data(config["data"]), Store(home)
    as_of, order, restatement = _day("as_of", config["as_of"]), config["restate"], None
    require_records_kept(home, store)  # before a night adds its own rows to a store that was restored
    if any(order.values()):
        first, last = (_day(f"restate.{end}", order[end]) for end in ("from", "to"))
        if first is None:
            raise SettingsError("`restate.from` is missing. Give the first day to restate, as YYYY-MM-DD.")
        restatement = checked_restatement(store, first, last, order["reason"], as_of)
        as_of = restatement.as_of
    is_night, acceptance = run.job_name == NIGHTLY_JOB, config["accept"].strip()
    return Workspace(home, settings, store, run.run_id, as_of, is_night, acceptance=acceptance, restatement=restatement)


def _day(name: str, text: str) -> date | None:
    try:
        return date.fromisoformat(text.strip()) if text else None
    except ValueError:
        raise SettingsError(f"`{name}` is {text!r}, which is not a date. Write it as YYYY-MM-DD.") from None


def _inputs_if_whole(run: dg.DagsterRun, opened: Workspace) -> str | None:
    """Taken before any file is read, so that one which changes during the run counts as new."""
    is_part = run.asset_selection or run.asset_check_selection or run.op_selection or run.parent_run_id
    if is_part or opened.restatement or run.job_name not in (MAIN_JOB, NIGHTLY_JOB):
        return None
    return run_inputs(opened.home, opened.settings, opened.as_of, opened.today)


@contextmanager
def _building(opened: Workspace, verbose: bool) -> Iterator[None]:
    opened.display.verbose = verbose
    with listening(opened.display):
        try:
            yield
        finally:
            if opened.builder:
                opened.builder.close()
            opened.display.close()
