"""The product uses none of Dagster's private modules or methods, which any release may change."""

import ast
import re

import dagster as dg
import pytest

from tests.imports import imported_by
from tests.support import ROOT

PRIVATE_MODULE = re.compile(r"\bdagster\w*(\.\w+)*\._[a-z]")


def private_members():
    with dg.DagsterInstance.ephemeral() as instance:
        holders = [instance, instance.event_log_storage, instance.run_storage, dg.AssetExecutionContext]
        holders += [dg.AssetsDefinition, dg.Definitions, dg.JobDefinition]
        return {name for holder in holders for name in dir(holder) if re.match("_[a-z]", name)}


def private_uses(file, members):
    text = file.read_text(encoding="utf-8")
    nodes = list(ast.walk(ast.parse(text)))
    methods = [each for node in nodes if isinstance(node, ast.ClassDef) and node.bases for each in node.body]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self"}
    used |= {each.name for each in methods if isinstance(each, ast.FunctionDef)}
    patches = re.findall(r"(?:vars|setattr)\((?:dg|instance)\b", text)
    modules = [found[0] for found in map(PRIVATE_MODULE.search, [text, *imported_by(file)]) if found]
    return [*modules, *patches, *(used & members if "dagster" in text else ())]


@pytest.mark.parametrize(
    "program",
    [
        "from dagster._core.storage import event_log",
        "from dagster import _check",
        "settings = {'module': 'dagster._core.storage.root'}",
        "import dagster\ncontext.instance._event_storage",
        "import dagster\nclass Log(Base):\n    def _connect(self): ...",
        "vars(instance)['create_run_for_job'] = other",
    ],
)
def test_each_kind_of_private_use_is_found(tmp_path, program):
    (tmp_path / "program.py").write_text(program)

    assert private_uses(tmp_path / "program.py", private_members())


def test_the_product_makes_none():
    members = private_members()
    found = {file: private_uses(file, members) for file in ROOT.glob("cf_*/**/*.py")}

    assert len(found) > 100
    assert {file: uses for file, uses in found.items() if uses} == {}
    assert not PRIVATE_MODULE.search((ROOT / "dagster.yaml").read_text(encoding="utf-8"))
