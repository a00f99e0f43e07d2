"""Two processes build what one would, and the first results say what is still to come."""

import re
import shutil
from threading import Timer

import pytest
from cf_assets.runtime.first_results import FirstResults

from cf_assets.definitions import defs
from cf_assets.readings import cautions
from cf_assets.runtime import builder, helper
from cf_assets.runtime.stages import MODELS_STAGE, Timings, by_urgency, stage_of
from cf_assets.runtime.tables import RECIPES
from cf_assets.runtime.workspace import Workspace
from cf_resources.settings import Settings
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from tests.support import Cashflow

pytestmark = pytest.mark.xdist_group("builder")

RUN = ("run", "--select", "*headline,*components,*paid_components")
VERSIONS = "SELECT asset, version FROM lineage WHERE NOT regexp_matches(asset, '(_runs|_log)$') ORDER BY asset"


def configured(cashflow, market_files):
    cashflow.configure(f"data = ['{market_files}']\n[model]\nmax_sweeps = 200\n")
    return cashflow


@pytest.fixture(scope="module")
def alone(market_files, tmp_path_factory):
    from cf_assets.cli import main

    cashflow = configured(Cashflow(tmp_path_factory.mktemp("alone"), None), market_files)
    assert main([*RUN, "--home", str(cashflow.home.root)]) == 0
    return cashflow


def test_a_helper_gives_the_same_tables_and_the_run_outlives_it(alone, cashflow, market_files, monkeypatch):
    monkeypatch.setattr(helper.os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.delenv(helper.PROCESSES_VARIABLE)
    answer, next_here, brought = builder.Builder._answer, builder.Builder._next_here, []

    def until_the_first_fit(self, process):
        if any("components" in name for name in self._begun):
            Timer(0.05, process.end).start()
        brought.append(answer(self, process))
        return brought[-1]

    def slower_than_the_helper(self, wanted):
        with self._change:
            while not self._recipes[wanted].always and wanted not in self._begun and self._threads[-1].is_alive():
                self._change.wait(0.1)
        return next_here(self, wanted)

    monkeypatch.setattr(builder.Builder, "_answer", until_the_first_fit)
    monkeypatch.setattr(builder.Builder, "_next_here", slower_than_the_helper)

    outcome = configured(cashflow, market_files)(*RUN, "--verbose")

    built = re.findall(r"Built (\w+) in", outcome.err)
    assert outcome.status == 0, outcome.err
    assert 10 < len(list(filter(None, brought))) < len(built)
    assert cashflow.query(VERSIONS).equals(alone.query(VERSIONS))


def test_first_results_mark_what_is_to_come_and_delete_no_rows_under_way(alone, cashflow, capfd):
    shutil.copytree(alone.home.root, cashflow.home.root)
    store = Store(cashflow.home)
    under_way = store.path("components").with_name("0123456789abcdef.parquet")
    under_way.write_bytes(b"rows that are not yet current")
    workspace = Workspace(cashflow.home, Settings(), store, "early")
    first = FirstResults(workspace)

    first.begin([RECIPES["components"], RECIPES["industry_components"]])
    first.finish()

    assert "Persistent dividend growth on" in capfd.readouterr().err
    pending = cashflow.query("FROM pending").set_index("asset")
    assert list(pending.loc["industry_components"]) == ["components", "industry"]
    assert "first results" in cashflow("query", "SELECT 1").err
    assert "first results" in cashflow.home.report.read_text()
    assert under_way.exists()

    workspace.publish()

    assert cashflow.query("FROM pending").empty
    assert not under_way.exists()


def test_a_fit_that_stopped_short_names_the_setting_that_governs_it(alone):
    with open_warehouse(alone.home) as warehouse:
        warehouse.execute("""CREATE TEMP TABLE checks AS SELECT 'converged' AS name, false AS passed,
            unnest(['momentum_parameters', 'paid_parameters', 'aggregate_parameters', 'parameters']) AS asset""")
        advice = [re.findall(r"in (.*)\. Raise `(.*)`", caution) for caution in cautions(warehouse)]

    assert advice == [
        [("the market's suspension model", "industry.max_sweeps")],
        [("the model by payment date, the components model", "model.max_sweeps")],
        [("the momentum model", "momentum.draws")],
    ]


def test_the_first_results_wait_for_no_model():
    assert defs.resolve_all_asset_specs()
    first = [recipe for recipe in RECIPES.values() if stage_of(recipe) < MODELS_STAGE]
    read = {name for recipe in first for name in (*recipe.inputs, *recipe.after) if name in RECIPES}

    assert {"headline", "dividend_outlook", "review_queue"} <= {spec.name for r in first for spec in r.outputs}
    assert [name for name in read if stage_of(RECIPES[name]) >= MODELS_STAGE] == []


def test_the_longest_chain_of_models_starts_first():
    recipes = {name: RECIPES[name] for name in ("momentum_states", "components", "returns_components", "headline")}
    upstream = dict.fromkeys(recipes, ()) | {"returns_components": ["components"]}

    assert by_urgency(recipes, upstream) == ["headline", "components", "returns_components", "momentum_states"]


def test_the_time_left_follows_the_last_run_and_this_ones_pace(tmp_path):
    home, recipes = Home(tmp_path), {"a": RECIPES["headline"], "b": RECIPES["headline"]}
    Timings(home, recipes).keep(True, {"a": 1000, "b": 1000})
    timings = Timings(home, recipes)

    assert timings.left(True, 1000, ["a"], {"b": 0}) == pytest.approx(1000, rel=0.02)
    assert timings.left(True, 2000, ["a"], {"b": 0}) == pytest.approx(2000, rel=0.02)
    assert timings.left(True, 1400, ["a"], {"b": 400}) == pytest.approx(600, rel=0.02)
    assert timings.left(False, 0, [], {"a": 0, "b": 0}) < 10

    (home.cache / "timings.json").write_text("[damaged]")
    assert Timings(home, recipes).left(True, 0, [], {"a": 0}) < 10
