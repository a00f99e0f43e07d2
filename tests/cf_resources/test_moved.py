"""How old import paths behave. tests/release checks that each released name is there."""

import importlib
import pickle
import subprocess
import sys

import pytest

from cf_resources.bundled import code_digest
from cf_resources.moved import MOVED
from cf_resources.storage import home
from tests.imports import imported_by, is_within
from tests.support import ROOT


def printed(program):
    done = subprocess.run([sys.executable, "-W", "error", "-c", program], cwd=ROOT, capture_output=True, text=True)
    return done.stdout.strip() or done.stderr


def test_an_old_path_is_the_same_module_in_imports_pickles_and_code_versions():
    assert importlib.import_module("cf_resources.home") is home
    assert home.__spec__.name == "cf_resources.storage.home"
    assert pickle.loads(b"ccf_resources.home\nHome\n.") is home.Home
    assert code_digest("cf_resources.home") == code_digest("cf_resources.storage.home")


@pytest.mark.parametrize(
    "program",
    [
        "from cf_resources import store; store.Store",
        "import cf_resources.store; cf_resources.store.Store",
        "from cf_resources.store import *; Store",
        "from cf_resources.suspensions import *; REVIEWS, suspension_rules",
        "from cf_assets.checks.suites import raw; raw.CHECKS",
    ],
)
def test_any_form_of_import_works_as_a_programs_first_line(program):
    assert printed(f"{program}; print('found')") == "found"


def test_a_folder_with_an_old_modules_name_loads_its_assets_only_for_their_names():
    program = "import sys; from cf_assets.groups.momentum import tables; print('dagster' in sys.modules)"

    assert printed(program) == "False"
    assert not hasattr(importlib.import_module("cf_assets.groups.momentum"), "no_such_name")


def test_the_project_itself_imports_no_old_path():
    """mypy and the import contracts cannot follow one."""
    paths = {name: ROOT.joinpath(*name.split(".")) for name in MOVED}
    gone = {name for name, at in paths.items() if not ((at / "__init__.py").exists() or at.with_suffix(".py").exists())}
    files = [file for folder in ("cf_*", "benchmarks", "docs") for file in ROOT.glob(f"{folder}/**/*.py")]
    imported = {name for file in files for name in imported_by(file)}

    assert "cf_resources.storage.home.Home" in imported
    assert {old for old in gone for name in imported if is_within(name, old)} == set()
