"""Programs that drove the builder or used the function resource still get their tables, and a warning."""

import os

import dagster as dg
import pytest
from cf_assets.runtime.builder import Builder, blocking_failures
from cf_assets.runtime.first_results import FirstResults
from cf_assets.runtime.helper import Helper, end_helper, started_helper
from cf_assets.runtime.helping import serve

from cf_assets.definitions import defs
from cf_assets.runtime.stages import by_urgency
from cf_assets.runtime.tables import RECIPES
from cf_assets.runtime.workspace import Workspace, workspace
from cf_resources.settings import load_settings
from cf_resources.storage.store import Store


def test_a_builder_stores_tables_and_first_results_publishes_them(cashflow, market_files):
    cashflow.configure(f"data = ['{market_files}']")
    opened = Workspace(cashflow.home, load_settings(cashflow.home), Store(cashflow.home), "own")
    recipes = [RECIPES["raw_announcements"], RECIPES["calendar"]]
    with pytest.deprecated_call(match="Builder is retired"):
        builder = Builder(opened, recipes)
    with pytest.deprecated_call(match="FirstResults is retired"):
        first = FirstResults(opened)

    assert [(blocking_failures(builder.outcome(each)), builder.was_cut_short) for each in recipes] == [
        ({}, True),
        ({}, False),
    ]
    first.consider([RECIPES["components"]], 0)

    assert len(cashflow.query("FROM calendar")) > 365
    assert "components" in set(cashflow.query("FROM pending").asset)


def test_the_function_resource_takes_its_old_config(cashflow):
    seen = []

    @dg.asset(required_resource_keys={"workspace"})
    def own(context):
        seen.append((context.resources.workspace.home, str(context.resources.workspace.as_of)))

    config = {"home": str(cashflow.home.root), "as_of": "2024-01-02", "restate": {"from": ""}}
    with pytest.deprecated_call(match="`workspace` is retired"):
        dg.materialize([own], {"resources": {"workspace": {"config": config}}}, resources={"workspace": workspace})

    assert seen == [(cashflow.home, "2024-01-02")]


def test_no_helper_is_started_and_one_that_is_asked_to_serve_hangs_up():
    ours, theirs = os.pipe()
    with pytest.deprecated_call() as warned:
        assert started_helper() is None
        Helper().end()
        end_helper()
        serve(theirs)

    assert len(warned) == 4
    with os.fdopen(ours) as line:
        assert line.read() == ""


def test_the_longest_chain_of_models_is_the_most_urgent():
    assert defs.resolve_all_asset_specs()
    recipes = {name: RECIPES[name] for name in ("momentum_states", "components", "returns_components", "headline")}
    upstream = dict.fromkeys(recipes, ()) | {"returns_components": ["components"]}

    with pytest.deprecated_call():
        assert by_urgency(recipes, upstream) == ["headline", "components", "returns_components", "momentum_states"]
