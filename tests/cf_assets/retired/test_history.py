import importlib

import dagster as dg
import pytest

from cf_assets.history.instance import open_instance
from cf_resources.storage.home import Home


@dg.asset
def one():
    return dg.MaterializeResult()


@pytest.mark.parametrize("module", ["cf_assets.event_log", "cf_assets.runtime.event_log"])
def test_an_instance_that_names_the_old_event_log_is_warned_and_writes_what_the_default_reads(tmp_path, module):
    folder = Home(tmp_path).dagster_home()
    named = {"module": module, "class": "OpenEventLog", "config": {"base_dir": str(folder / "history" / "runs")}}
    with pytest.deprecated_call(match="OpenEventLog is retired"):
        old = dg.DagsterInstance.local_temp(str(folder), {"event_log_storage": named})
    with old:
        run_id = dg.materialize([one], instance=old).run_id

    with open_instance(Home(tmp_path)) as instance:
        assert instance.get_latest_materialization_event(one.key).run_id == run_id


def test_crediting_runs_warns_and_leaves_the_instance_working():
    with dg.DagsterInstance.ephemeral() as instance:
        with pytest.deprecated_call(match="credit_runs_to is retired"):
            importlib.import_module("cf_assets.runtime.instance").credit_runs_to(instance, "repository", "main")

        assert dg.materialize([one], instance=instance).success
