"""What built tables ahead of Dagster's steps, in two processes. Each step now builds its own."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from graphlib import TopologicalSorter

from cf_assets.cli.compiling import PROCESSES_VARIABLE as PROCESSES_VARIABLE
from cf_assets.retired import warn_retired
from cf_assets.runtime.building import Built, Recipe, blocking_failures, make_current
from cf_assets.runtime.stages import MODELS_STAGE, stage_of
from cf_assets.runtime.workspace import Workspace
from cf_resources.storage.warehouse import Pending

_NO_HELPER = "Each table is built in its own Dagster step, with no second process."


class Builder:
    def __init__(self, workspace: Workspace, recipes: Iterable[Recipe]) -> None:
        warn_retired("Builder", "Materialize the assets, or call building.make_current.")
        self._workspace, self._to_come = workspace, {recipe.name for recipe in recipes}
        self._outcomes: dict[str, Built] = {}

    def outcome(self, recipe: Recipe) -> Built:
        if recipe.name not in self._outcomes:
            self._outcomes[recipe.name] = make_current(self._workspace, recipe)
        if not blocking_failures(self._outcomes[recipe.name]):
            self._to_come.discard(recipe.name)
        return self._outcomes[recipe.name]

    @property
    def was_cut_short(self) -> bool:
        return bool(self._to_come)

    def finish(self) -> None:
        """Nothing goes on in the background."""

    def close(self) -> None:
        """Nothing is held open."""


class FirstResults:
    def __init__(self, workspace: Workspace) -> None:
        warn_retired("FirstResults", "Materialize the asset first_results.")
        self._workspace, self._is_past = workspace, False

    def consider(self, to_come: Sequence[Recipe], now: float) -> None:
        if to_come and min(map(stage_of, to_come)) >= MODELS_STAGE:
            self.begin(to_come)

    def begin(self, to_come: Sequence[Recipe]) -> None:
        if not self._is_past:
            self._is_past = True
            self._workspace.store.save()
            self._workspace.publish([Pending(spec, recipe.subject) for recipe in to_come for spec in recipe.outputs])
            self._workspace.write_page()

    def finish(self) -> None:
        self._is_past = True


class Helper:
    def __init__(self) -> None:
        warn_retired("Helper", _NO_HELPER)

    def end(self) -> None:
        """No process was started."""


def started_helper() -> Helper | None:
    """None, as on a machine with one core."""
    warn_retired("started_helper", _NO_HELPER)
    return None


def end_helper() -> None:
    warn_retired("end_helper", _NO_HELPER)


def serve(descriptor: int) -> None:
    """Hanging up tells the caller to build everything itself."""
    warn_retired("serve", _NO_HELPER)
    os.close(descriptor)


def by_urgency(recipes: Mapping[str, Recipe], upstream: Mapping[str, Collection[str]]) -> list[str]:
    """The first results, then whatever heads the longest chain of work."""
    warn_retired("by_urgency", "Dagster orders the steps by their priority tags.")
    chain = {name: recipe.seconds for name, recipe in recipes.items()}
    for name in reversed(list(TopologicalSorter(upstream).static_order())):
        for earlier in upstream[name]:
            chain[earlier] = max(chain[earlier], recipes[earlier].seconds + chain[name])
    return sorted(recipes, key=lambda name: (stage_of(recipes[name]) >= MODELS_STAGE, -chain[name]))
