"""What a run holds while it lasts: its settings, its store and its orders."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from cf_assets.report import write_report
from cf_assets.runtime.display import Display
from cf_assets.runtime.progress import say
from cf_assets.runtime.receipts import NIGHTLY_JOB, renew, stamp
from cf_assets.runtime.restatement import Restatement
from cf_assets.runtime.stages import Countdown
from cf_assets.subjects import SUBJECTS, subject_modules
from cf_resources.calendar import standing_day
from cf_resources.live.inventory import declared_through, unfinished_sources
from cf_resources.regressions.exports import write_exports
from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from cf_resources.storage.warehouse import Pending, publish, table_signatures

__all__ = ["NIGHTLY_JOB", "SUBJECTS", "Workspace", "say"]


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
    # Whether the run fills past days, so that none of its rows is live.
    is_backfill: bool = False
    countdown: Countdown | None = field(default=None, init=False)
    builder: Any = field(default=None, init=False)  # for callers of the retired Builder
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

    @property
    def declared_through(self) -> date:
        return declared_through(self.home, self.settings, self.today)

    @property
    def was_cut_short(self) -> bool:
        return bool(self.countdown and self.countdown.to_come)

    def holding(self, tables: Collection[str] | None = None) -> "Workspace":
        """A copy for another thread or process, with these tables, or all, as they are now."""
        copy = replace(self, store=self.store.snapshot(tables))
        copy.today = self.today
        return copy

    def publish(self, pending: Sequence[Pending] = ()) -> None:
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
        if self.warehouse_is_behind and not self.store.refused and not self.was_cut_short:
            self.publish()
        if self.report_is_behind:
            self.write_report()

    def close(self) -> None:
        if self.countdown:
            self.countdown.close()
        self.display.close()
