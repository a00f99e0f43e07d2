"""A subject is one folder, under one name everywhere."""

import re
from graphlib import TopologicalSorter

import dagster as dg

from cf_assets.definitions import defs
from cf_assets.subjects import subject_modules
from tests.imports import imported_by, is_within
from tests.support import ROOT

ROLES = {"assets", "tables", "inputs", "checks", "report"}
SUBJECTS = {folder.parent.name for folder in ROOT.glob("cf_assets/groups/*/__init__.py")}
GRAPH = defs.resolve_asset_graph()
GROUPS = {node.key.to_user_string(): node.group_name for node in GRAPH.asset_nodes}


def subject_of(module):
    return module.__name__.split(".")[2]


def test_every_subject_has_the_same_file_names():
    files = [file.relative_to(ROOT / "cf_assets/groups") for file in ROOT.glob("cf_assets/groups/**/*.py")]
    names = {re.sub(r"\.py$", "", file.parts[:2][-1]) for file in files}

    assert names == ROLES | {"__init__"}


def test_a_subjects_sql_tests_and_dagster_group_carry_its_name():
    tested = {
        file.parent.name for folder in ("sql", "cf_assets/groups") for file in ROOT.glob(f"tests/{folder}/**/*.py")
    }

    assert set(GROUPS.values()) == SUBJECTS | {"publish"}
    assert [file for file in ROOT.glob("sql/*/*.sql") if GROUPS[file.stem] != file.parent.name] == []
    assert tested <= SUBJECTS


def test_assets_and_checks_lie_in_the_folder_of_their_group():
    assets = [
        (subject_of(module), key.to_user_string())
        for module in subject_modules("assets")
        for value in vars(module).values()
        if isinstance(value, dg.AssetsDefinition)
        for key in value.keys
    ]
    checks = [
        (subject_of(module), table)
        for module in subject_modules("checks")
        for table in (*getattr(module, "CHECKS", ()), *getattr(module, "RANGES", ()))
    ]
    # These are published from parts alone, so no asset has their name.
    owners = GROUPS | dict.fromkeys(("identification", "grid_errors", "residual_quantiles"), "industry")

    assert min(len(assets), len(checks)) > 20
    assert [(subject, name) for subject, name in assets + checks if owners[name] != subject] == []


def test_the_collapsed_graph_runs_one_way_from_the_sources_to_publishing():
    upstream = {group: set() for group in GROUPS.values()}
    for node in GRAPH.asset_nodes:
        upstream[node.group_name] |= {GRAPH.get(key).group_name for key in node.parent_keys} - {node.group_name}
    order = list(TopologicalSorter(upstream).static_order())  # raises if two groups feed each other

    assert (order[0], order[-2:]) == ("sources", ["regressions", "publish"])
    assert all("index" in upstream[model] for model in ("components", "industry", "returns"))


def test_the_runtime_has_no_import_cycle():
    modules = {f"cf_assets.runtime.{file.stem}": file for file in ROOT.glob("cf_assets/runtime/[!_]*.py")}
    imports = {
        name: {other for other in modules for each in imported_by(file) if is_within(each, other)}
        for name, file in modules.items()
    }
    order = list(TopologicalSorter(imports).static_order())  # raises on a cycle, also one of type hints or lazy imports

    assert order.index("cf_assets.runtime.workspace") < order.index("cf_assets.runtime.building")
