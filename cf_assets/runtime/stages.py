"""The order in which a run wants its tables, and how long the rest will take."""

import json
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from threading import Event, Thread
from typing import Protocol

from cf_assets.runtime.display import Display
from cf_resources.storage.files import write_atomically
from cf_resources.storage.home import Home

STAGES = (
    "Reading the sources",
    "Building the index",
    "Updating the reading and the outlook",
    "Fitting the models",
    "Estimating the papers' tables",
    "Publishing",
)
HEADLINE = "headline"
READING_STAGE = 2
MODELS_STAGE = 3  # all that comes before it makes the first results
_STAGE_OF_SUBJECT = {
    "sources": 0,
    "index": 1,
    "prices": 1,
    "suspensions": 1,
    "deliveries": 1,
    "review": 1,
    "outlook": 2,
    "baskets": 2,
    "regressions": 4,
}
_PUBLISHING_SECONDS = 5.0
# The run's own pace counts for as much as the expected one once this much work is done.
_SECONDS_TO_TRUST = 20.0
_TICK_SECONDS = 0.25


class _Recipe(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def subject(self) -> str: ...

    @property
    def layer(self) -> str | None: ...

    @property
    def seconds(self) -> float: ...


def stage_of(recipe: _Recipe) -> int:
    is_reading = recipe.layer == "realtime" or recipe.name == HEADLINE
    return READING_STAGE if is_reading else _STAGE_OF_SUBJECT.get(recipe.subject, MODELS_STAGE)


def priority(stage: int, seconds: float) -> dict[str, str]:
    """The tag by which Dagster chooses among the steps that are ready: the earliest stage, and its longest step."""
    return {"dagster/priority": str(round(seconds) - 1000 * stage)}


class Timings:
    """How long each recipe last took in this home, in a run that fitted from scratch and in one that did not."""

    def __init__(self, home: Home, recipes: Mapping[str, _Recipe]) -> None:
        self._file, self._recipes = home.cache / "timings.json", recipes
        self._known: dict[str, dict[str, float]] = {"full": {}, "quick": {}}
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):  # they are only a guide
            stored = json.loads(self._file.read_bytes())
            self._known = {kind: {name: float(s) for name, s in stored[kind].items()} for kind in self._known}

    def left(self, is_full: bool, elapsed: float, built: Collection[str], unfinished: Mapping[str, float]) -> float:
        """Seconds. `unfinished` gives the time that each recipe has had so far."""
        expected = {name: self._expected(name, is_full) for name in (*built, *unfinished)}
        to_do = sum(max(expected[name] - spent, expected[name] / 10) for name, spent in unfinished.items())
        pace = (elapsed + _SECONDS_TO_TRUST) / (sum(expected.values()) - to_do + _SECONDS_TO_TRUST)
        return to_do * pace + _PUBLISHING_SECONDS

    def keep(self, is_full: bool, seconds: Mapping[str, float]) -> None:
        self._known["full" if is_full else "quick"] |= seconds
        with suppress(OSError):
            write_atomically(self._file, json.dumps(self._known))

    def _expected(self, name: str, is_full: bool) -> float:
        guess = self._recipes[name].seconds
        return self._known["full"].get(name, guess) if is_full else self._known["quick"].get(name, min(guess, 2))


class Countdown:
    """Follows a run's steps, and keeps the stage and the time left on the display."""

    def __init__(self, home: Home, recipes: Mapping[str, _Recipe], display: Display, is_quick: bool) -> None:
        self.to_come = dict(recipes)
        self._timings, self._display, self._is_quick = Timings(home, recipes), display, is_quick
        self._begun: dict[str, float] = {}
        self._seconds: dict[str, float] = {}
        self._closed, self._ticker = Event(), Thread(target=self._tick, args=[time.monotonic()], daemon=True)
        self._ticker.start()

    @property
    def is_full(self) -> bool:
        """Whether the run fits from scratch, as far as can be told yet."""
        return not self._is_quick or self._display.saw_long_work.is_set()

    def begin(self, name: str) -> None:
        self._begun[name] = time.monotonic()

    def end(self, name: str, was_built: bool) -> float:
        """Return the step's seconds. The mappings are replaced, since the ticker reads them meanwhile."""
        seconds = time.monotonic() - self._begun[name]
        self.to_come = {other: recipe for other, recipe in self.to_come.items() if other != name}
        self._seconds = self._seconds | ({name: seconds} if was_built else {})
        return seconds

    def close(self) -> None:
        self._closed.set()
        self._ticker.join()
        self._timings.keep(self.is_full, self._seconds)

    def _tick(self, started: float) -> None:
        while not self._closed.wait(_TICK_SECONDS):
            now, built, to_come = time.monotonic(), self._seconds, self.to_come
            spent = {name: now - self._begun.get(name, now) for name in to_come}
            left = self._timings.left(self.is_full, now - started, built, spent)
            self._display.show(STAGES[min(map(stage_of, to_come.values()), default=-1)], now - started, left)
