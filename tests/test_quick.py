import os
import re
import subprocess
import sys

from tests.support import ROOT

SUITE = """
import subprocess, sys
import dagster, numba, pytest

@pytest.fixture
def demo_home(): ...

@pytest.fixture
def own_home(demo_home): ...

@pytest.fixture(scope="module")
def compiled():
    return numba.njit(lambda: 1)()

def test_plain(): ...
def test_home(own_home): ...
def test_kernel(compiled): ...

@pytest.mark.slow
def test_marked(): ...

def test_job():
    dagster.materialize([dagster.asset(name="one")(lambda: 1)])

def test_python():
    subprocess.run([sys.executable, "-c", ""])
"""


def test_quick_runs_only_the_plain_test_and_a_whole_run_leaves_out_none(tmp_path):
    (tmp_path / "test_suite.py").write_text(SUITE)

    def passed(*options):
        command = [sys.executable, "-m", "pytest", "-p", "tests.quick", "-rp", *options]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return re.findall(r"PASSED \S+::test_(\w+)", done.stdout)

    assert passed("--quick") == ["plain"]
    assert passed() == ["plain", "home", "kernel", "marked", "job", "python"]
