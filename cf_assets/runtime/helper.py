"""A second process that builds tables beside the run's own. It writes rows, and never makes them current.

This module loads quickly, so that the command line can start the process while it loads Dagster itself.
"""

import os
import subprocess
import sys
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection, Pipe
from typing import Any

PROCESSES_VARIABLE = "CASHFLOW_PROCESSES"
_PROGRAM = (
    "import sys; sys.path[:] = sys.argv[2:]; from cf_assets.runtime.helping import serve; serve(int(sys.argv[1]))"
)


class Helper:
    def __init__(self) -> None:
        self.connection: Connection[Any, Any]
        self.connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, str(theirs.fileno()), *sys.path],
                stdin=subprocess.PIPE,  # it ends when this closes, even if the run is killed
                pass_fds=[theirs.fileno()],
                process_group=0,  # Ctrl-C is for the run, which then ends it
            )

    def end(self) -> None:
        self._process.kill()
        self._process.communicate()


@cache
def started_helper() -> Helper | None:
    """The one that is under way, or a new one. None if the machine or the user allows only one process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if os.name == "posix" and cores > 1 and os.environ.get(PROCESSES_VARIABLE) != "1":
        with suppress(OSError):
            return Helper()
    return None


def end_helper() -> None:
    if started_helper.cache_info().currsize and (helper := started_helper()):
        helper.end()
    started_helper.cache_clear()
