"""The order in which a run wants its tables, and how long the rest will take."""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from graphlib import TopologicalSorter

from cf_assets.runtime.building import Recipe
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
    "suspensions": 1,
    "deliveries": 1,
    "review": 1,
    "outlook": 2,
    "regressions": 4,
}
_PUBLISHING_SECONDS = 5.0
# The run's own pace counts for as much as the expected one once this much work is done.
_SECONDS_TO_TRUST = 20.0


def stage_of(recipe: Recipe) -> int:
    is_reading = recipe.layer == "realtime" or recipe.name == HEADLINE
    return READING_STAGE if is_reading else _STAGE_OF_SUBJECT.get(recipe.subject, MODELS_STAGE)


def by_urgency(recipes: Mapping[str, Recipe], upstream: Mapping[str, Collection[str]]) -> list[str]:
    """The first results, then whatever heads the longest chain of work."""
    chain = {name: recipe.seconds for name, recipe in recipes.items()}
    for name in reversed(list(TopologicalSorter(upstream).static_order())):
        for earlier in upstream[name]:
            chain[earlier] = max(chain[earlier], recipes[earlier].seconds + chain[name])
    return sorted(recipes, key=lambda name: (stage_of(recipes[name]) >= MODELS_STAGE, -chain[name]))


class Timings:
    """How long each recipe last took in this home, in a run that fitted from scratch and in one that did not."""

    def __init__(self, home: Home, recipes: Mapping[str, Recipe]) -> None:
        self._file, self._recipes = home.cache / "timings.json", recipes
        self._known: dict[str, dict[str, float]] = {"full": {}, "quick": {}}
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):  # they are only a guide
            stored = json.loads(self._file.read_bytes())
            self._known = {kind: {name: float(s) for name, s in stored[kind].items()} for kind in self._known}

    def left(self, is_full: bool, elapsed: float, built: Collection[str], unfinished: Mapping[str, float]) -> float:
        """Seconds. `unfinished` gives the time that each recipe has had so far."""
        expected = {name: self._expected(name, is_full) for name in (*built, *unfinished)}
        to_do = sum(max(expected[name] - spent, expected[name] / 10) for name, spent in unfinished.items())
        pace = (elapsed + 0.7 * _SECONDS_TO_TRUST) / (sum(expected.values()) - to_do + _SECONDS_TO_TRUST)
        return to_do * pace + _PUBLISHING_SECONDS

    def keep(self, is_full: bool, seconds: Mapping[str, float]) -> None:
        self._known["full" if is_full else "quick"] |= seconds
        with suppress(OSError):
            write_atomically(self._file, json.dumps(self._known))

    def _expected(self, name: str, is_full: bool) -> float:
        guess = self._recipes[name].seconds
        return self._known["full"].get(name, guess) if is_full else self._known["quick"].get(name, min(guess, 2))
