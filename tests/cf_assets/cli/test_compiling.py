import os

import psutil

from cf_assets.cli.compiling import PROCESSES_VARIABLE, compiling_alongside


def compilers():
    return [child for child in psutil.Process().children() if "_compile" in " ".join(child.cmdline())]


def test_the_compiling_process_ends_with_the_run_and_can_be_turned_off(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    with compiling_alongside():
        assert compilers() == []

    monkeypatch.delenv(PROCESSES_VARIABLE)
    with compiling_alongside():
        (process,) = compilers()

    assert not process.is_running()
