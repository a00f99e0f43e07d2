"""The kernels of an install that has nowhere to keep compiled code."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

PROGRAM = """
import importlib, pkgutil, cf_models

for module in pkgutil.walk_packages(cf_models.__path__, "cf_models."):
    importlib.import_module(module.name)
print(cf_models.probe.twice(21), len(cf_models.probe.twice.signatures))
"""
PROBE = """
from cf_models.components.kernels.compiled import kernel

@kernel
def twice(x):
    return 2 * x
"""


@pytest.fixture
def install(tmp_path):
    """Permissions do not bind root, so a file stands wherever numba would make a folder."""
    shutil.copytree(ROOT / "cf_models", tmp_path / "cf_models", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "cf_models" / "probe.py").write_text(PROBE)
    for package in list(tmp_path.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    (tmp_path / "user").touch()
    (tmp_path / "temp").mkdir()
    return tmp_path


def run_a_kernel(install, cache_folder=""):
    user = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(install / "user"))
    environment = os.environ | user | {"TMPDIR": str(install / "temp"), "NUMBA_CACHE_DIR": str(cache_folder)}
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=install, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["42", "1"], done.stderr
    return done.stderr


def test_every_model_loads_without_a_cache_and_the_remedy_is_named_once(install):
    assert run_a_kernel(install).count("NUMBA_CACHE_DIR") == 1
    assert list(install.rglob("*.nbc")) == []


def test_the_remedy_gives_the_kernels_a_cache(install):
    assert "NUMBA_CACHE_DIR" not in run_a_kernel(install, install / "chosen")
    assert len(list((install / "chosen").rglob("*.nbc"))) == 1
