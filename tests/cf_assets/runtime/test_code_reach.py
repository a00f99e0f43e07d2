"""Which files and libraries a module's imports lead to."""

import re
from importlib.metadata import version

import pytest

from cf_assets.runtime.code_reach import reached_digest, reached_files
from cf_resources import bundled
from cf_resources.libraries import declared_libraries, library_versions
from cf_resources.moved import MOVED
from tests.support import ROOT


@pytest.fixture
def reach(tmp_path):
    """What the source reaches as own/inner/start.py, beside some modules."""
    for name in ("__init__", "inner/__init__", "inner/near", "inner/priors", "far", "unused"):
        (tmp_path / "own" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "own" / f"{name}.py").write_text("from . import unused\n" if name == "__init__" else "")

    def reached(source):
        start = tmp_path / "own/inner/start.py"
        start.write_text(source)
        files = reached_files([start]) - {start}
        return {file.relative_to(tmp_path if tmp_path in file.parents else ROOT).as_posix() for file in files}

    return reached


PARENTS = {"own/__init__.py", "own/inner/__init__.py"}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from . import near", {"own/inner/near.py"}),
        ("from ..far import (\n    a,\n    b as c,\n)", {"own/far.py"}),
        ("from .near import *", {"own/inner/near.py"}),
        ("from .. import anything", {"own/unused.py"}),
        ("from . import Priors", set()),
        ("import os, cf_models.errors as errors", {"cf_models/errors.py", "cf_models/__init__.py"}),
        ("def a(): ...\nclass B:\n  def c(self):\n    try: ...\n    except E:\n      from . import near\ndef d(): ...",
         {"own/inner/near.py"}),
        ("from . import near\nTEXT = '''\ndef inside_a_string(): ...\n'''", {"own/inner/near.py"}),
        ("if TYPE_CHECKING:\n    from . import near\nelse:\n    from .. import far", {"own/far.py"}),
        ("if typing.TYPE_CHECKING:\n    from . import near", set()),
        ("if not TYPE_CHECKING:\n    from . import near", {"own/inner/near.py"}),
        ("'''from cf_models.errors import ModelError'''  # import cf_models.samples", set()),
    ],
)  # fmt: skip
def test_imports_are_followed_and_parent_packages_only_counted(reach, source, expected):
    assert reach(source) == PARENTS | expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from cf_resources.home import Home", "cf_resources/storage/home.py"),
        ("from cf_assets.groups.components import DailyFit", "cf_assets/groups/components/assets/announced.py"),
        ('modules_of("cf_resources.demo.sources")', "cf_resources/demo/sources/ibes.py"),
        ("from cf_resources.regressions import declarations", "cf_resources/regressions/papers.toml"),
    ],
    ids=["moved", "became a folder", "loaded whole", "data"],
)
def test_files_that_no_import_spells_out_are_found(reach, source, expected):
    assert expected in reach(source)


def test_a_module_that_still_exists_is_preferred_to_its_successors(monkeypatch):
    monkeypatch.setitem(MOVED, "cf_resources.plurals", ["cf_resources.errors"])

    assert bundled.source_files("cf_resources.plurals") == [ROOT / "cf_resources/plurals.py"]


def test_a_library_is_found_by_the_name_that_imports_it():
    found = library_versions(["numba", "yaml", "dateutil", "not_installed_anywhere"])[1:]

    assert sorted(found) == [f"{name} {version(name)}" for name in ("llvmlite", "numba", "python-dateutil", "pyyaml")]


def test_the_version_of_python_counts(monkeypatch):
    file = ROOT / "cf_models/errors.py"
    before = reached_digest([file])
    monkeypatch.setattr("platform.python_version", lambda: "3.99.0")

    assert reached_digest([file]) != before


def test_the_declared_libraries_are_those_of_the_project():
    names = declared_libraries()

    assert {"duckdb", "numba", "psycopg", "great-expectations"} <= set(names)
    assert [name for name in names if not re.fullmatch(r"[\w-]+", name) or name == "pytest"] == []
