"""What `make quick` leaves out. A test needs a `slow` mark only if it is slow in a way that is not seen here."""

import subprocess
import sys

import dagster
import pytest
from numba.core import event

SLOW_FIXTURES = {"browser", "demo_home", "market_files", "real_home", "shared_data"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out slow tests, jobs and compiled kernels")


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if _is_slow(item)])
        items[:] = [item for item in items if not _is_slow(item)]


def _is_slow(item):
    return bool(item.get_closest_marker("slow") or SLOW_FIXTURES.intersection(item.fixturenames))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Skips a test at the moment that it, or a fixture of it, starts something slow."""
    if not item.config.getoption("quick"):
        return (yield)
    # The lock is taken to load a cached kernel too, so what runs does not depend on the cache.
    with pytest.MonkeyPatch.context() as patch, event.install_listener("numba:compiler_lock", _SkipKernels()):
        patch.setattr(dagster.JobDefinition, "execute_in_process", _skip_job)
        patch.setattr(dagster, "execute_job", _skip_job)
        patch.setattr(subprocess.Popen, "__init__", _start_unless_python)
        return (yield)


class _SkipKernels(event.Listener):
    def on_start(self, _):
        pytest.skip("needs a compiled kernel")

    def on_end(self, _):
        pass


def _skip_job(*_, **__):
    pytest.skip("runs a job")


def _start_unless_python(process, args, *others, _start=subprocess.Popen.__init__, **options):
    if isinstance(args, list | tuple) and str(args[0]) == sys.executable:
        pytest.skip("starts another Python")
    _start(process, args, *others, **options)
