import subprocess
import sys

import dagster as dg

from cf_assets.definitions import defs
from cf_assets.runtime.automation import with_freshness
from cf_assets.runtime.tables import LAYER
from cf_resources.storage.sql import tables_read_by
from tests.support import ROOT


def test_the_code_location_loads_and_every_asset_is_described():
    dg.Definitions.validate_loadable(defs)
    specs = defs.resolve_all_asset_specs()

    assert len(specs) > 30
    assert [spec.key for spec in specs if not (spec.description and spec.code_version)] == []
    built = [spec for spec in specs if spec.tags.get(LAYER) != "downloads"]
    assert {spec.key.path[0] for spec in built if "dagster/column_schema" not in spec.metadata} == {
        "alerts",
        "first_results",
        "recorded_days",
        "warehouse",
        "report",
    }


def test_lineage_runs_from_the_sources_to_the_report():
    upstream = dg.AssetSelection.assets("components").upstream().resolve(defs.resolve_asset_graph())
    published = dg.AssetSelection.assets("report").upstream().resolve(defs.resolve_asset_graph())

    assert {"raw_announcements", "raw_shares", "splits", "dividend_growth_daily"} <= {key.path[0] for key in upstream}
    assert {key.path[0] for key in defs.resolve_asset_graph().get_all_asset_keys() - published} == {
        "alerts",
        "first_results",
        "recorded_days",
    }


def test_a_querys_dependencies_are_its_tables_and_not_its_own_names():
    query = "WITH own AS (FROM a) FROM own JOIN b USING (x) WHERE x IN (SELECT x FROM c) AND y = 'FROM d' -- FROM e"

    assert tables_read_by(query) == ("a", "b", "c")


def test_help_and_query_import_nothing_heavy():
    program = (
        "import sys; from cf_assets.cli import main; main(['query', 'SELECT 1', '--home', 'no-such-home']); "
        "print([m for m in ('dagster', 'pandas', 'numba', 'great_expectations') if m in sys.modules])"
    )

    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True).stdout == "[]\n"


def test_a_sql_tables_columns_lead_to_those_that_they_are_computed_from():
    lineage = defs.resolve_assets_def("headline").get_asset_spec().metadata["dagster/column_lineage"]

    assert {(dep.asset_key.path[0], dep.column_name) for dep in lineage.deps_by_column["payers_mu"]} == {
        ("realtime_current", "mu"),
        ("industry_realtime_current", "mu"),
    }


def test_the_sources_and_the_headline_must_be_fresh_and_so_must_a_download_that_is_enabled(cashflow, monkeypatch):
    cashflow.configure("[french]\nenabled = true\n[nightly]\nstale_after_days = 3")
    monkeypatch.setenv("CASHFLOW_HOME", str(cashflow.home.root))

    specs = [spec for asset in with_freshness(defs.assets) for spec in asset.specs if spec.freshness_policy]

    assert {spec.key.path[0]: spec.freshness_policy.fail_window.days for spec in specs} == dict.fromkeys(
        ("french_downloads", "source_files", "raw_announcements", "raw_shares", "headline"), 3
    )
    assert defs.resolve_assets_def("headline").get_asset_spec().freshness_policy
