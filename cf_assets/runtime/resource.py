"""The Dagster resource that opens a workspace for a run, and closes it."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date

import dagster as dg
from pydantic import Field

from cf_assets.history.instance import noted_as_running
from cf_assets.history.pruning import prune_history
from cf_assets.runtime.failures import RunRefused
from cf_assets.runtime.progress import listening, say
from cf_assets.runtime.publishing import catch_up
from cf_assets.runtime.receipts import MAIN_JOB, NIGHTLY_JOB, record_whole_run, run_inputs
from cf_assets.runtime.restatement import backfill_day, checked_restatement
from cf_assets.runtime.workspace import Workspace
from cf_resources.errors import CashflowError, SettingsError
from cf_resources.settings import load_settings
from cf_resources.storage.home import Home
from cf_resources.storage.published_record import require_records_kept
from cf_resources.storage.store import Store

BACKFILL_JOB = "backfill"


class _Restate(dg.Config):
    first: str = Field(default="", alias="from", description="The first day to work out again, as YYYY-MM-DD.")
    to: str = Field(default="", description="The last; by default the last recorded. A backfill brings its own days.")
    reason: str = Field(default="", description="Why. It is kept with the rows that are replaced.")


class WorkspaceResource(dg.ConfigurableResource[Workspace]):
    """The home folder. A run holds its lock throughout, and publishes what it stored when it succeeds."""

    home: str = Field(default="", description="The home folder; by default $CASHFLOW_HOME.")
    data: list[str] = Field(default=[], description="Data paths, in place of those in cashflow.toml.")
    as_of: str = Field(default="", description="Hide events declared after this day, as YYYY-MM-DD.")
    accept: str = Field(default="", description="A reason to let the held delivery through.")
    restate: _Restate = _Restate()
    rebuild: bool = Field(default=False, description="Trust no cache and no stored fit. The records are kept.")
    verbose: bool = Field(default=True, description="Print each table and fit to standard error.")

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator[Workspace]:
        home, run, instance = Home.locate(self.home), context.run, context.instance
        assert run is not None and instance is not None
        with home.exclusive():
            with noted_as_running(home, instance, run.run_id):
                try:
                    opened = self._opened(home, run)
                except CashflowError as error:
                    instance.report_engine_event(str(error), run)  # the log's own line has no stack trace
                    raise RunRefused(str(error)) from None
                inputs, opened.display.verbose = _inputs_if_whole(run, opened), self.verbose
                with listening(opened.display), closing(opened):
                    yield opened
                    if problem := prune_history(instance, home, opened.settings):
                        say(problem)
                    if instance.all_logs(run.run_id, of_type=dg.DagsterEventType.STEP_FAILURE):
                        return
                    catch_up(opened, instance)
            if inputs and opened.has_published and opened.countdown and not opened.was_cut_short:
                record_whole_run(home, run.job_name, inputs)

    def _opened(self, home: Home, run: dg.DagsterRun) -> Workspace:
        settings, store = load_settings(home).with_data(self.data), Store(home)
        require_records_kept(home, store)  # before a night adds its own rows to a store that was restored
        as_of, order, restatement = _day("as_of", self.as_of), self.restate, None
        first, last = _day("restate.from", order.first), _day("restate.to", order.to)
        is_restating, days = bool(first or last or order.reason), _partitions(run)
        if days:
            if first or last:
                raise SettingsError("A backfill restates its own days. Give `restate.reason` alone.")
            (first, last), as_of = days, as_of or backfill_day(store, days[1])
        if is_restating:
            if first is None:
                raise SettingsError("`restate.from` is missing. Give the first day to restate, as YYYY-MM-DD.")
            restatement = checked_restatement(store, first, last, order.reason, as_of)
            as_of = restatement.as_of
        if self.rebuild:
            shutil.rmtree(home.cache, ignore_errors=True)
        return Workspace(
            home,
            settings,
            store,
            run.run_id,
            as_of,
            nightly=run.job_name in (NIGHTLY_JOB, BACKFILL_JOB),
            acceptance=self.accept.strip(),
            restatement=restatement,
            rebuild=self.rebuild,
            is_backfill=bool(days),
        )


def _day(name: str, text: str) -> date | None:
    try:
        return date.fromisoformat(text.strip()) if text else None
    except ValueError:
        raise SettingsError(f"`{name}` is {text!r}, which is not a date. Write it as YYYY-MM-DD.") from None


def _partitions(run: dg.DagsterRun) -> tuple[date, date] | None:
    """The first and the last of the days that the run was launched for."""
    one = run.tags.get("dagster/partition", "")
    first, last = (_day(end, run.tags.get(f"dagster/asset_partition_range_{end}", one)) for end in ("start", "end"))
    return (first, last) if first and last else None


def _inputs_if_whole(run: dg.DagsterRun, opened: Workspace) -> str | None:
    """Taken before any file is read, so that one which changes during the run counts as new."""
    is_part = run.asset_selection or run.asset_check_selection or run.op_selection or run.parent_run_id
    if is_part or opened.restatement or run.job_name not in (MAIN_JOB, NIGHTLY_JOB):
        return None
    return run_inputs(opened.home, opened.settings, opened.as_of, opened.today)
