"""A table is built again when its own code, its inputs or the settings that it reads change, and only then."""

import pickle
import re
import shutil
from types import SimpleNamespace

import pytest

from cf_assets.cli import main
from cf_assets.definitions import defs
from cf_assets.runtime.code_reach import reached_files
from cf_assets.runtime.tables import RECIPES, own_files
from cf_assets.runtime.watching import value_at, watched
from cf_resources.settings import ModelSettings, Settings
from cf_resources.storage.store import Store
from tests.imports import imported_by
from tests.support import QUICK_NIGHT, ROOT

pytestmark = pytest.mark.xdist_group("rebuilding")

RUN = ("run", "--verbose", "--as-of", "2022-12-29", "--select", QUICK_NIGHT)
# They look outside the store, at the files, the date and the note of a held delivery.
ALWAYS = {"read_sources", "reference_tables", "judge_delivery"}


@pytest.fixture(scope="module")
def first(market_files, tmp_path_factory):
    home = tmp_path_factory.mktemp("rebuilding")
    (home / "cashflow.toml").write_text(f"data = ['{market_files}']\n[model]\nmax_sweeps = 200\n")
    assert main([*RUN, "--home", str(home)]) == 0
    return home


@pytest.fixture
def rebuilt(first, cashflow):
    """What a run builds once these settings are added."""
    shutil.copytree(first, cashflow.home.root)

    def run(added=""):
        cashflow.configure((first / "cashflow.toml").read_text() + added)
        outcome = cashflow(*RUN)
        assert outcome.status == 0, outcome.err
        return set(re.findall(r"Built (\w+) in", outcome.err)) - ALWAYS

    return run


def test_the_schedule_and_other_models_settings_rebuild_nothing(rebuilt, cashflow):
    published = cashflow.query("FROM about").run_id.item()

    assert rebuilt("[nightly]\ncron = '0 1 * * *'\n[momentum]\ndraws = 60\n") == set()
    assert cashflow.query("FROM about").run_id.item() == published


def test_a_setting_rebuilds_the_tables_that_read_it(rebuilt):
    added = "chains = 2\n[checks]\nwarn_only = ['dividend_events.share_units']\n"

    assert rebuilt(added) == {"fit_dividend_components", "dividend_events"}


def test_new_code_rebuilds_its_own_tables_and_goes_no_further_if_the_rows_are_the_same(rebuilt, monkeypatch):
    monkeypatch.setitem(vars(RECIPES["share_counts"]), "definition", "edited")

    assert rebuilt() == {"share_counts"}


def test_a_rebuild_builds_and_fits_everything_again_and_rewrites_no_record(first, cashflow):
    shutil.copytree(first, cashflow.home.root)
    before = Store(cashflow.home).entries

    outcome = cashflow(*RUN, "--rebuild")

    assert outcome.status == 0, outcome.err
    assert set(re.findall(r"Built (\w+) in", outcome.err)) == {RECIPES[name].name for name in before}
    after = Store(cashflow.home).entries
    assert {name for name in after if after[name].version != before[name].version} == {"sampler_runs"}
    reasons = cashflow.query("FROM sampler_runs WHERE model = 'baseline' ORDER BY entry").reason
    assert list(reasons) == ["first fit", "a rebuild was asked for"]


def reach(table, *code):
    return {file.relative_to(ROOT).as_posix() for file in reached_files(own_files(RECIPES[table].function, code))}


def test_a_tables_code_is_what_it_can_reach():
    fit, reading = reach("components"), reach("raw_announcements")

    assert {"cf_assets/fitting/refits.py", "cf_models/components/sampler.py", "cf_resources/series.py"} <= fit
    assert {"cf_resources/readers/layouts/crsp_ciz.py", "cf_resources/demo/sources/ibes.py"} <= reading
    assert [file for file in fit if re.search("report|cli|momentum/|layouts", file)] == []


def test_the_reach_follows_every_import():
    """In the files where none is only for types."""
    files = [file for file in ROOT.glob("cf_*/**/*.py") if b"TYPE_CHECKING" not in file.read_bytes()]
    missed = []
    for file in files:
        reached = reached_files([file])
        for name in imported_by(file):
            paths = [ROOT.joinpath(*parts) for parts in (name.split("."), name.split(".")[:-1]) if parts]
            sources = [each for path in paths for each in (path.with_suffix(".py"), path / "__init__.py")]
            source = next((each for each in sources if each.is_file()), None)
            if source and source not in reached:
                missed.append((file.name, name))

    assert len(files) > 300
    assert missed == []


def test_what_a_function_reads_of_the_settings_is_noted():
    workspace = SimpleNamespace(settings=Settings(), run_id="a", today="Monday")

    def reads(function):
        noted = set()
        function(watched(workspace, noted))
        return noted

    assert reads(lambda w: (w.settings.nightly.stale_after_days, w.today, w.run_id)) == {
        "settings.nightly.stale_after_days",
        "today",
    }
    assert reads(lambda w: w.settings.model.stopping) == {"settings.model.stopping"}
    assert reads(lambda w: w.settings.model_dump(include={"seed"})) == {"settings.seed"}
    assert reads(lambda w: isinstance(w.settings.model, ModelSettings) and w.settings.seed) == {"settings.seed"}
    assert reads(lambda w: w.settings.cluster.scheduler) == set()
    for whole in (dict, repr, pickle.dumps, lambda section: section.model_dump(), lambda s: s.model_dump_json()):
        assert reads(lambda w, whole=whole: whole(w.settings.demo)) == {"settings.demo"}
    assert pickle.loads(pickle.dumps(watched(workspace, set()).settings)) == workspace.settings
    assert value_at(workspace, "settings.model.chains") == "4"
    assert value_at(workspace, "settings.gone.away") == "None"


def test_every_table_waits_for_the_sources():
    """Real data pushes a demo's tables out of the store as it is read, and any that came first with them."""
    graph = defs.resolve_asset_graph()
    orphans = [key for key in graph.get_all_asset_keys() if key.path[0] in RECIPES and not graph.get(key).parent_keys]

    assert orphans == []
