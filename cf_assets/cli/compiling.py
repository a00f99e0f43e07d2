"""Compiles the samplers in a second process while a run builds the index. After an install that takes a minute."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

PROCESSES_VARIABLE = "CASHFLOW_PROCESSES"
_PROGRAM = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _compile; _compile()"


@contextmanager
def compiling_alongside() -> Iterator[None]:
    """It only fills numba's cache, so a run that goes without it is the same, but slower."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with ExitStack() as stack:
        if cores > 1 and os.environ.get(PROCESSES_VARIABLE) != "1":
            with suppress(OSError):
                process = subprocess.Popen(
                    [sys.executable, "-c", _PROGRAM, *sys.path],
                    stdin=subprocess.PIPE,  # it ends when this closes, even if the run is killed
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                stack.enter_context(process)
                stack.callback(process.kill)
        yield


def _compile() -> None:
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    from cf_models.compilation import compile_kernels

    list(compile_kernels())


def _end_with_the_run() -> None:
    os.read(0, 1)
    os._exit(0)
