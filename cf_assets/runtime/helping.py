"""What the helper process does: it loads the assets, readies the samplers, then builds each recipe that it is sent.

It sends `(kind, content)`. Whatever it cannot build, the run builds itself, and so reports the cause in its own way.
"""

import gc
import importlib
import os
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from cf_assets.runtime import CODE_LOCATION, OBJECTS_BETWEEN_COLLECTIONS
from cf_assets.runtime.progress import listening, quiet_caps


class _Relay:
    def __init__(self, connection: "Connection[Any, Any]") -> None:
        self._connection, self._turn = connection, threading.Lock()

    def send(self, kind: str, *content: Any) -> None:
        with self._turn:
            self._connection.send((kind, content))

    def say(self, message: str) -> None:
        self.send("say", message)

    def note(self, message: str) -> None:
        self.send("note", message)

    def count(self, label: str, done: int, planned: int) -> None:
        self.send("count", label, done, planned)


def serve(descriptor: int) -> None:
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    connection: Connection[Any, Any] = Connection(descriptor)
    relay = _Relay(connection)
    with suppress(Exception), listening(relay):
        _compile_kernels()
        importlib.import_module(CODE_LOCATION)
        from cf_assets.runtime.building import build_tables
        from cf_assets.runtime.tables import RECIPES

        recipes = {recipe.name: recipe for recipe in RECIPES.values()}
        relay.send("ready", {name: recipe.definition for name, recipe in recipes.items()})
        while True:
            workspace, name, found = connection.recv()
            try:
                built = build_tables(workspace, recipes[name].with_inputs(found))
            except Exception:
                built = None
            relay.send("built", built)
    os._exit(0)


def _compile_kernels() -> None:
    """After an install that takes most of a minute, which the run spends on the index."""
    from cf_models.compilation import compile_kernels

    with quiet_caps():
        for _ in compile_kernels():
            pass


def _end_with_the_run() -> None:
    os.read(0, 1)
    os._exit(0)
