"""Publishes the index, the headline and the outlook while the models are still being fitted."""

from collections.abc import Sequence
from math import inf
from threading import Lock, Thread

from cf_assets.readings import reading_lines
from cf_assets.runtime.building import Recipe
from cf_assets.runtime.progress import note, say
from cf_assets.runtime.stages import MODELS_STAGE, READING_STAGE, stage_of
from cf_assets.runtime.workspace import Workspace
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.warehouse import Pending

_SECONDS_FOR_THE_OUTLOOK = 10


class FirstResults:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._once = workspace, Lock()
        self._thread: Thread | None = None
        self._is_past = False
        self._headline_at = inf

    def consider(self, to_come: Sequence[Recipe], now: float) -> None:
        """Call it once the headline exists. All the index's checks must have passed, but the outlook can be long."""
        self._headline_at = min(self._headline_at, now)
        is_patient = now - self._headline_at < _SECONDS_FOR_THE_OUTLOOK
        if to_come and min(map(stage_of, to_come)) >= (MODELS_STAGE if is_patient else READING_STAGE):
            self.begin(to_come)

    def begin(self, to_come: Sequence[Recipe]) -> None:
        """Publish the store as it now stands, in the background. Only the first call counts."""
        with self._once:
            if not self._is_past and self._is_saved():
                pending = [Pending(spec, recipe.subject) for recipe in to_come for spec in recipe.outputs]
                self._thread = Thread(target=_publish, args=[self._workspace.holding(), pending], daemon=True)
                self._thread.start()
            self._is_past = True

    def _is_saved(self) -> bool:
        """After a kill, the warehouse must not hold a recorded row that the store lacks."""
        try:
            self._workspace.store.save()
        except OSError:  # the next step meets the same cause, and fails with it
            return False
        return True

    def finish(self) -> None:
        with self._once:
            self._is_past = True
        if self._thread:
            self._thread.join()


def _publish(workspace: Workspace, pending: Sequence[Pending]) -> None:
    try:
        workspace.publish(pending)
        workspace.write_page()
        with open_warehouse(workspace.home) as warehouse:
            headline = reading_lines(warehouse)[0]
    except Exception as error:  # the run's own publishing meets the same cause, and fails with it
        note(f"The first results were not published: {error}")
    else:
        say(f"{headline}\nThe first results are in {workspace.home.report}. The models are still to come.")
