"""Real source files are edited in a copy of the packages, and another process says which keys changed."""

import json
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import cf_assets.definitions  # noqa: F401 (it fills RECIPES)
from cf_assets.runtime.tables import RECIPES
from cf_resources.bundled import PACKAGES
from tests.support import ROOT, query

pytestmark = pytest.mark.xdist_group("cache_key")

SHORTCUT, GATE = "the shortcut", "the gate's waiver"
PRINT_KEYS = f"""
import json, cf_assets.definitions
from cf_assets.groups.deliveries.assets import _reading_code
from cf_assets.runtime.receipts import _shipped_digest
from cf_assets.runtime.tables import RECIPES
keys = {{name: recipe.definition for name, recipe in RECIPES.items()}}
print(json.dumps(keys | {{{SHORTCUT!r}: _shipped_digest(), {GATE!r}: _reading_code({{"share_counts"}})}}))
"""


class Copy:
    def __init__(self, root):
        self.root = root
        # With __pycache__, which holds the compiled kernels.
        for folder in (*PACKAGES, "sql"):
            shutil.copytree(ROOT / folder, root / folder)
        shutil.copy(ROOT / "dagster.yaml", root)

    def append(self, name, text="# edited\n"):
        (file,) = self.root.glob(name)
        file.write_text(file.read_text(encoding="utf-8") + text, encoding="utf-8")

    def replace(self, name, old, new):
        text = (self.root / name).read_text(encoding="utf-8")
        assert text.count(old) == 1
        (self.root / name).write_text(text.replace(old, new), encoding="utf-8")

    def python(self, *arguments):
        environment = os.environ | {"PYTHONPATH": str(self.root)}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.root, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def keys(self):
        return json.loads(self.python("-c", PRINT_KEYS))

    def changed_since(self, before):
        return {name for name, key in self.keys().items() if key != before[name]}


@pytest.fixture(scope="module")
def unedited(tmp_path_factory):
    return Copy(tmp_path_factory.mktemp("unedited")).keys()


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path / "copy")


def tables_of(subject, keys):
    return {name for name in keys.keys() & RECIPES.keys() if RECIPES[name].subject == subject}


def test_keys_are_the_same_wherever_the_package_lies(unedited):
    tables = unedited.keys() - {SHORTCUT, GATE}

    assert len(tables) > 100
    assert {name for name in tables if RECIPES[name].definition != unedited[name]} == set()


def test_the_report_and_the_command_line_are_in_no_tables_key(copy, unedited):
    for pattern in ("report/**/*.py", "groups/*/report.py", "groups/*/report/*.py", "cli/**/*.py", "report/*.toml"):
        for file in copy.root.glob(f"cf_assets/{pattern}"):
            copy.append(file.relative_to(copy.root).as_posix())

    assert copy.changed_since(unedited) == {SHORTCUT}


def test_a_relatively_imported_module_changes_its_own_subject_and_no_other(copy):
    (copy.root / "cf_assets/groups/kelly_pruitt/added.py").write_text("WINDOW = 1\n")
    copy.append("cf_assets/groups/kelly_pruitt/inputs.py", "from .added import WINDOW\n")
    before = copy.keys()

    copy.replace("cf_assets/groups/kelly_pruitt/added.py", "1", "20")

    assert copy.changed_since(before) == {SHORTCUT, *tables_of("kelly_pruitt", before)} != {SHORTCUT}


def test_a_runtime_module_changes_every_table_and_waives_nothing(copy, unedited):
    copy.append("cf_assets/runtime/building.py")

    assert copy.changed_since(unedited) == unedited.keys() - {GATE}


def test_a_query_changes_its_own_table_and_declarations_those_that_read_them(copy, unedited):
    copy.append("sql/*/share_counts.sql", "-- edited\n")
    copy.append("cf_resources/regressions/papers.toml")

    changed = copy.changed_since(unedited)

    assert changed - tables_of("regressions", unedited) == {"share_counts", SHORTCUT, GATE}
    assert "pst_2" in changed


def test_a_reader_changes_the_raw_tables_and_waives_the_comparison(copy, unedited):
    copy.append("cf_resources/readers/layouts/crsp_ciz.py")

    changed = copy.changed_since(unedited)

    assert {"raw_announcements", GATE} <= changed
    assert not changed & {"components", "share_counts"}


def test_a_library_changes_the_tables_that_import_it_and_waives_nothing(copy, unedited):
    """The copy comes first on the path, so its note of a version hides the installed one."""
    note = copy.root / "llvmlite-99.0.dist-info"
    note.mkdir()
    (note / "METADATA").write_text("Metadata-Version: 2.1\nName: llvmlite\nVersion: 99.0\n")

    changed = copy.changed_since(unedited)

    assert {"components", "industry_parameters", "returns_parameters", SHORTCUT} <= changed
    assert not changed & {"share_counts", GATE}


def test_another_baseline_changes_the_estimates_and_leaves_the_record(copy, market_files, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    (home / "cashflow.toml").write_text(f"data = ['{market_files}']\n[model]\nmax_sweeps = 200\n")

    def run():
        selected = ("--as-of", "2022-12-29", "--select", "*components,*components_realtime")
        copy.python("-m", "cf_assets.cli", "run", "--home", home, *selected)
        tables = ("parameters WHERE model = 'baseline'", "components_realtime", "realtime_log")
        return [query(home, f"FROM {table} ORDER BY ALL") for table in tables]

    before, *record = run()
    copy.replace("cf_assets/groups/components/assets/announced.py", "baseline, Model()", "baseline, Model(sv=False)")
    # So that the record's own key changes too.
    copy.append("cf_assets/fitting/record.py")
    after, *record_after = run()

    assert set(before.parameter) - set(after.parameter) == {"phi_h", "sigma_h"}
    assert not set(before["mean"]) & set(after["mean"])
    assert list(query(home, "FROM sampler_runs WHERE model = 'baseline' ORDER BY entry").kind) == ["full", "full"]
    for was, now in zip(record, record_after, strict=True):
        assert len(was)
        pd.testing.assert_frame_equal(was, now)
