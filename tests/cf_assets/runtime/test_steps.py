"""Each table is built in its own step, and Dagster's log says what became of it."""

import re
import shutil
from base64 import b64decode

import dagster as dg
import pytest

from cf_assets.definitions import defs
from cf_assets.readings import cautions
from cf_assets.runtime import building
from cf_assets.runtime.stages import MODELS_STAGE, Timings, stage_of
from cf_assets.runtime.tables import RECIPES
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from tests.support import Cashflow, launch, query

pytestmark = pytest.mark.xdist_group("steps")

SELECT = "*headline,*components,*paid_components,*reported_actuals,first_results"


def shown(result):
    """By asset, the metadata of its materialization."""
    events = (event.materialization for event in result.get_asset_materialization_events())
    return {each.asset_key.path[0]: {name: v.value for name, v in each.metadata.items()} for each in events}


def checks_shown(result):
    return {(each.asset_key.path[0], each.check_name): each for each in result.get_asset_check_evaluations()}


@pytest.fixture(scope="module")
def first_run(market_files, tmp_path_factory):
    """The home, the run's result, what each step built, and the warehouse and page that the models' fits found."""
    cashflow, built, early = Cashflow(tmp_path_factory.mktemp("steps"), None), [], tmp_path_factory.mktemp("early")
    cashflow.configure(f"data = ['{market_files}']\n[model]\nmax_sweeps = 200\n")
    build_tables = building.build_tables

    def watched(workspace, recipe, log):
        built.append((dg.AssetExecutionContext.get().op_def.name, recipe.name))
        if recipe.name == RECIPES["components"].name:
            shutil.copy(cashflow.home.warehouse, early)
            shutil.copy(cashflow.home.report, early)
        return build_tables(workspace, recipe, log)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(building, "build_tables", watched)
        result = launch(cashflow.home, select=SELECT)
    assert result.success
    return cashflow.home, result, built, early


@pytest.fixture
def home(first_run, tmp_path):
    return Home(shutil.copytree(first_run[0].root, tmp_path / "home"))


def test_a_step_builds_its_own_tables_and_no_others(first_run):
    steps, recipes = zip(*first_run[2], strict=True)

    assert len(steps) > 40
    assert steps == recipes


def test_the_first_results_come_before_the_fits_and_mark_what_is_to_come(first_run):
    home, result, _, early = first_run

    assert {"components", "paid_components"} <= set(query(early, "FROM pending").asset)
    assert query(early, "FROM headline").equals(query(home.root, "FROM headline"))
    assert "first results" in (early / "index.html").read_text()
    assert "Persistent dividend growth on" in shown(result)["first_results"]["reading"]
    assert query(home.root, "FROM pending").empty


def test_a_second_run_says_that_it_reused_tables_and_checks(first_run, home, capfd):
    before, again = first_run[1], launch(home, select=SELECT)

    assert [shown(run)["components"]["status"] for run in (before, again)] == ["built", "reused"]
    assert {name for name, each in shown(again).items() if each["status"] == "built"} <= {
        name for name, recipe in RECIPES.items() if recipe.always
    }
    assert shown(again)["first_results"]["skipped"] == "No model in this run has new inputs."
    assert {each.metadata["status"].value for each in checks_shown(before).values()} == {"run"}
    assert checks_shown(again)["components", "key"].metadata["status"].value.startswith("reused")
    assert f"Reused {RECIPES['components'].name} in" in capfd.readouterr().err


def test_a_skipped_table_gives_its_reason_and_no_unrun_check_is_passed(first_run):
    result = first_run[1]
    skipped = {name: each["skipped"] for name, each in shown(result).items() if each["status"] == "skipped"}

    assert "IBES" in skipped["reported_actuals"]
    assert "not enabled" in skipped["wrds_downloads"]
    assert {asset for asset, _ in checks_shown(result)}.isdisjoint(skipped)


def test_a_check_with_too_few_rows_to_judge_gives_no_result(cashflow, tmp_path):
    (tmp_path / "dividends.csv").write_text("ticker,declaration_date,amount\nA,2019-03-05,1\nA,2020-03-05,1.1\n")
    (tmp_path / "shares.csv").write_text("ticker,date,shares\nA,2019-01-02,1000\n")

    result = launch(cashflow.home, select="*raw_announcements", data=list(map(str, tmp_path.glob("*.csv"))))

    too_few = cashflow.query("SELECT asset, name FROM checks WHERE detail LIKE 'Only % rows to judge.'")
    assert "raw_announcements" in set(too_few.asset)
    assert ("raw_announcements", "key") in checks_shown(result)
    assert checks_shown(result).keys().isdisjoint(too_few.itertuples(index=False))


def test_the_headline_shows_its_reading_and_a_plot_with_axes(first_run):
    home, result, *_ = first_run
    last = query(home.root, "FROM headline WHERE scope = 'market' ORDER BY date DESC LIMIT 1").iloc[0]
    headline = shown(result)["headline"]
    svg = b64decode(re.search(r"base64,(.*)\)", headline["plot"])[1]).decode()

    assert headline["reading"].startswith(f"{last.mu:.2%} a year on {last.date:%F}")
    assert "mu, market" in svg and ">0%<" in svg and f">{last.date.year}" in svg


def test_dagsters_code_version_is_the_one_that_the_cache_stored(first_run):
    versions = {spec.key.path[0]: spec.code_version for spec in defs.resolve_all_asset_specs()}
    stored = {name: entry.provenance.code_version for name, entry in Store(first_run[0]).entries.items()}

    assert stored == {name: versions[name] for name in stored} == {name: RECIPES[name].definition for name in stored}


def test_a_partial_run_shows_when_it_published(home):
    home.warehouse.unlink()
    instance = dg.DagsterInstance.ephemeral()

    run = launch(home, select="headline", instance=instance)

    for name in ("warehouse", "report"):
        latest = instance.get_latest_materialization_event(dg.AssetKey(name))
        assert run.run_id in latest.asset_materialization.description


def test_a_table_that_is_rebuilt_beside_the_selected_one_is_shown_too(home):
    instance, key = dg.DagsterInstance.ephemeral(), dg.AssetKey("calendar")

    run = launch(home, select="sample_rules", instance=instance, rebuild=True)

    latest = instance.get_latest_materialization_event(key)
    assert latest.run_id == run.run_id == Store(home).entry("calendar").provenance.run_id
    assert latest.asset_materialization.tags["dagster/data_version"] == Store(home).entry("calendar").version
    assert checks_shown(run)["calendar", "key"].passed


def test_rebuild_trusts_no_cache_and_keeps_the_record(home, capfd):
    cashflow, planted = Cashflow(home.root, capfd), home.cache / "parsed" / "planted"
    planted.write_text("")
    record = cashflow.query("FROM components_realtime")

    outcome = cashflow("run", "--select", "*headline", "--rebuild", "--verbose")

    assert outcome.status == 0, outcome.err
    assert "Built dividend_growth_daily" in outcome.err and "Reused" not in outcome.err
    assert not planted.exists()
    assert cashflow.query("FROM components_realtime").equals(record)


def test_the_launchpad_refuses_a_value_of_the_wrong_type(home):
    with pytest.raises(dg.DagsterInvalidConfigError, match="rebuild"):
        launch(home, select="headline", rebuild="yes")


def test_a_fit_that_stopped_short_names_the_setting_that_governs_it(first_run):
    with open_warehouse(first_run[0]) as warehouse:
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
