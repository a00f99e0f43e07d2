"""A run's one progress display: a bar on a terminal, and plain lines anywhere else."""

import sys
import time
from threading import Event, Lock
from typing import Any

from tqdm import tqdm

_SECONDS_BETWEEN_LINES = 30
_SECONDS_A_COUNT_STANDS = 5


class Display:
    def __init__(self) -> None:
        self.saw_long_work = Event()
        self.verbose, self._turn = False, Lock()
        self._bar: Any = None
        self._stage, self._printed_at = "", 0.0
        self._count, self._counted_at = "", 0.0

    def say(self, message: str) -> None:
        with self._turn:
            tqdm.write(message, sys.stderr)
            sys.stderr.flush()

    def note(self, message: str) -> None:
        if self.verbose:
            self.say(message)

    def count(self, label: str, done: int, planned: int) -> None:
        self._count, self._counted_at = f" ({label}: {done:,} of {planned:,})", time.monotonic()
        self.saw_long_work.set()

    def show(self, stage: str, elapsed: float, left: float) -> None:
        now = time.monotonic()
        detail = self._count if self.verbose and now - self._counted_at < _SECONDS_A_COUNT_STANDS else ""
        line = f"{stage}: about {_rounded(left)} left{detail}"
        if sys.stderr.isatty():
            self._draw(line, elapsed / (elapsed + left))
        elif stage != self._stage or now - self._printed_at > _SECONDS_BETWEEN_LINES:
            self._stage, self._printed_at = stage, now
            self.say(line)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _draw(self, line: str, share: float) -> None:
        with self._turn:
            if self._bar is None:
                self._bar = tqdm(desc=line, total=1, leave=False, dynamic_ncols=True, bar_format="|{bar:20}| {desc}")
            self._bar.n = max(self._bar.n, share)
            self._bar.set_description_str(line)


def _rounded(seconds: float) -> str:
    return f"{5 * max(round(seconds / 5), 1)} s" if seconds < 90 else f"{round(seconds / 60)} min"
