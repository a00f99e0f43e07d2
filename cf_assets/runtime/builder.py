"""Shares a run's recipes between its own process and the helper, and makes what they build current.

Dagster goes through the steps one at a time, and each asks here for its outcome. The helper works ahead, and a step
that finds its recipe in the helper's hands builds another while it waits.
"""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from threading import Condition, Event, Thread
from typing import Any

from cf_assets.runtime.building import Built, Recipe, build_tables
from cf_assets.runtime.first_results import FirstResults
from cf_assets.runtime.helper import Helper, end_helper, started_helper
from cf_assets.runtime.restatement import daily_records
from cf_assets.runtime.stages import HEADLINE, MODELS_STAGE, STAGES, Timings, by_urgency, stage_of
from cf_assets.runtime.workspace import SUBJECTS, Workspace
from cf_resources.errors import SettingsError
from cf_resources.storage.store import CheckOutcome

# Starting the helper costs about this much, so a run with less to do goes without.
_SECONDS_WORTH_HELP = 15
# With larger tables DuckDB and the samplers fill both cores themselves, and the helper would only add its memory.
_ROWS_FOR_HELPER = 2_000_000
_SECONDS_THAT_DELAY = 2
_TICK_SECONDS = 0.25


def blocking_failures(built: Built) -> dict[str, list[CheckOutcome]]:
    failed = {e.spec.name: [c for c in e.checks if c.blocking and not c.passed] for e in built.entries}
    return {name: checks for name, checks in failed.items() if checks}


def _require_every_record(workspace: Workspace, makers: Mapping[str, Recipe]) -> None:
    """Records rest on one another and on the files, so a restatement of a part would not add up."""
    stored = [name for name in (*daily_records(workspace.store), HEADLINE) if name in workspace.store.entries]
    needed = [name for name in stored if name in SUBJECTS]
    for name in needed:
        if name not in makers:
            raise SettingsError(
                f"Nothing was restated: this run leaves out {name}. A restatement needs every record and all that "
                "lies upstream of it, so launch the whole job."
            )
        needed += [table for table in makers[name].inputs if table not in needed]


class Builder:
    def __init__(self, workspace: Workspace, recipes: Iterable[Recipe]) -> None:
        self._workspace, self._recipes = workspace, {recipe.name: recipe for recipe in recipes}
        makers = {spec.name: name for name, recipe in self._recipes.items() for spec in recipe.outputs}
        if workspace.restatement:
            _require_every_record(workspace, {table: self._recipes[name] for table, name in makers.items()})
        self._upstream = {
            name: {makers[table] for table in (*recipe.inputs, *recipe.after) if table in makers}
            for name, recipe in self._recipes.items()
        }
        self._order = by_urgency(self._recipes, self._upstream)
        self._begun: dict[str, float] = {}
        self._outcomes: dict[str, Built | Exception] = {}
        self._current: set[str] = set()
        self._change, self._closed = Condition(), Event()
        self._started, self._timings = time.monotonic(), Timings(workspace.home, self._recipes)
        self._first_results = FirstResults(workspace)
        self._threads = [Thread(target=self._tick, daemon=True)]
        is_long = sum(recipe.seconds for recipe in self._recipes.values()) > _SECONDS_WORTH_HELP
        if is_long and not workspace.settings.cluster.scheduler and (helper := started_helper()):
            self._threads.append(Thread(target=self._feed, args=[helper], daemon=True))
        for thread in self._threads:
            thread.start()

    def outcome(self, recipe: Recipe) -> Built:
        """What the recipe built, which is now stored: as current, or as refused if it failed a blocking check."""
        while name := self._next_here(recipe.name):
            try:
                self._settle(name, build_tables(self._workspace, self._recipes[name].with_inputs(self._found(name))))
            except Exception as error:  # its own step reports it
                self._settle(name, error)
        with self._change:
            outcome = self._outcomes[recipe.name]
            if isinstance(outcome, Exception):
                raise outcome
            if failures := blocking_failures(outcome):
                self._workspace.store.refuse(failures)
            self._workspace.store.save()
        return outcome

    @property
    def was_cut_short(self) -> bool:
        return len(self._current) < len(self._recipes)

    def finish(self) -> None:
        """Call it before publishing."""
        end_helper()
        self._first_results.finish()

    def close(self) -> None:
        with self._change:
            self._closed.set()
            self._change.notify_all()
        self.finish()
        for thread in self._threads:
            thread.join()
        self._timings.keep(self._is_full, self._seconds())

    def _next_here(self, wanted: str) -> str | None:
        """That recipe, another while the helper has it, or None once it is settled."""
        with self._change:
            while wanted not in self._outcomes:
                if name := next(self._ready(), None) if wanted in self._begun else wanted:
                    self._begun[name] = time.monotonic()
                    return name
                self._change.wait()
        return None

    def _ready(self) -> Iterator[str]:
        """One that looks outside the store waits for its own step. A long one must not hold up the headline."""
        has_headline = HEADLINE in self._current or HEADLINE not in self._recipes
        for name in self._order:
            recipe = self._recipes[name]
            may_go = has_headline or stage_of(recipe) < MODELS_STAGE or recipe.seconds < _SECONDS_THAT_DELAY
            if name not in self._begun and may_go and not recipe.always and self._upstream[name] <= self._current:
                yield name

    def _found(self, name: str) -> list[str]:
        find = self._recipes[name].find_inputs
        return list(find(self._workspace)) if find else []

    def _settle(self, name: str, outcome: Built | Exception) -> None:
        with self._change:
            if isinstance(outcome, Built) and not blocking_failures(outcome) and not self._closed.is_set():
                if self._workspace.restatement and self._recipes[name].keeps_a_record:
                    self._workspace.store.defer()  # until publishing, so that a kill leaves nothing half restated
                self._workspace.store.stage(outcome.entries, outcome.simulated)
                self._workspace.warehouse_is_behind = True
                self._current.add(name)
            self._outcomes[name] = outcome
            self._change.notify_all()

    def _feed(self, helper: Helper) -> None:
        """Keep the helper busy, until hanging up ends it. What it does not bring back is free for the run again."""
        with suppress(Exception), helper.connection:
            theirs = self._answer(helper)
            allowed = {name for name, recipe in self._recipes.items() if theirs.get(name) == recipe.definition}
            while name := self._next_there(allowed):
                allowed.remove(name)
                try:
                    recipe, found = self._recipes[name], self._found(name)
                    tables = [*recipe.inputs, *found, *(spec.name for spec in recipe.outputs)]
                    helper.connection.send((self._workspace.holding(tables), name, found))
                    if built := self._answer(helper):
                        self._settle(name, built)
                finally:
                    with self._change:
                        if name not in self._outcomes:
                            del self._begun[name]
                            self._change.notify_all()

    def _next_there(self, allowed: set[str]) -> str | None:
        with self._change:
            while not self._closed.is_set() and not self._is_large:
                if name := next((name for name in self._ready() if name in allowed), None):
                    self._begun[name] = time.monotonic()
                    return name
                self._change.wait()
        return None

    @property
    def _is_large(self) -> bool:
        return any(entry.rows > _ROWS_FOR_HELPER for entry in self._workspace.store.entries.values())

    def _answer(self, helper: Helper) -> Any:
        while True:
            kind, content = helper.connection.recv()
            if kind in ("ready", "built"):
                return content[0]
            getattr(self._workspace.display, kind)(*content)

    @property
    def _is_full(self) -> bool:
        workspace = self._workspace
        return workspace.display.saw_long_work.is_set() or not (workspace.nightly and workspace.home.warehouse.exists())

    def _seconds(self) -> dict[str, float]:
        return {name: o.seconds for name, o in self._outcomes.items() if isinstance(o, Built) and o.seconds}

    def _tick(self) -> None:
        display = self._workspace.display
        while not self._closed.wait(_TICK_SECONDS):
            with self._change:
                now, to_come = time.monotonic(), [r for name, r in self._recipes.items() if name not in self._current]
                spent = {recipe.name: now - self._begun.get(recipe.name, now) for recipe in to_come}
                left = self._timings.left(self._is_full, now - self._started, self._seconds().keys() - spent, spent)
                # A night that only continues its chains ends within seconds, and publishes once.
                if HEADLINE in self._current and display.saw_long_work.is_set() and not self._workspace.restatement:
                    self._first_results.consider(to_come, now)
            display.show(STAGES[min(map(stage_of, to_come), default=-1)], now - self._started, left)
