"""What a run or a sampler tells the user as it goes, on standard error. Dagster keeps that with a run from the UI."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

from tqdm import tqdm

from cf_models.errors import ConvergenceWarning


class Listener(Protocol):
    def say(self, message: str) -> None: ...

    def note(self, message: str) -> None: ...

    def count(self, label: str, done: int, planned: int) -> None:
        """How far some long work has come, such as a fit from scratch."""


_listeners: list[Listener] = []


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def say(message: str) -> None:
    if _listeners:
        _listeners[-1].say(message)
    else:
        print(message, file=sys.stderr, flush=True)


def note(message: str) -> None:
    """A detail, which a run from the command line shows only under `--verbose`."""
    if _listeners:
        _listeners[-1].note(message)


def count(label: str, done: int, planned: int) -> None:
    if _listeners:
        _listeners[-1].count(label, done, planned)


@contextmanager
def sweep_progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a callback for sweeps done and planned. The caller reports a fit that hit its cap."""
    with quiet_caps():
        if _listeners:
            yield partial(count, label)
        else:
            yield from _own_bar(label)


def _own_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    interval = 0.2 if sys.stderr.isatty() else 15
    bar = tqdm(desc=label, unit=" sweeps", delay=interval, mininterval=interval, maxinterval=60, leave=False)

    def advance(done: int, planned: int) -> None:
        bar.total = planned
        bar.update(done - bar.n)

    with bar:
        yield advance


@contextmanager
def quiet_caps() -> Iterator[None]:
    """For runs that are short on purpose, or whose caller reports the cap itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield
