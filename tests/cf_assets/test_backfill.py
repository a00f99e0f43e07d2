"""A range of days, launched as the UI launches it, is filled or restated in one run."""

import shutil

import dagster as dg
import pytest

from cf_assets import backfill
from cf_assets.definitions import defs
from cf_assets.runtime.failures import causes_of
from cf_assets.runtime.selection import selected_assets
from cf_resources.storage.home import Home
from tests.support import Cashflow, launch, query

pytestmark = pytest.mark.xdist_group("backfill")

RECORDS = "*headline,*components_realtime,*dividend_outlook"
MARKET = "SELECT date::VARCHAR AS day, mu, origin FROM headline WHERE scope = 'market' ORDER BY date"
WEEK = ["2024-07-01", "2024-07-02", "2024-07-03", "2024-07-05"]  # the exchange was closed on the 4th


@pytest.fixture(scope="module")
def recorded(market_files, tmp_path_factory):
    cashflow = Cashflow(tmp_path_factory.mktemp("recorded"), None)
    cashflow.configure(f"data = ['{market_files}']")
    assert launch(cashflow.home, select=RECORDS, as_of="2024-06-28").success
    return cashflow.home


@pytest.fixture
def home(recorded, tmp_path):
    return Home(shutil.copytree(recorded.root, tmp_path / "home"))


def backfilled(home, first, last, select=f"{RECORDS},recorded_days", **config):
    tags = {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}
    return launch(home, "backfill", select, tags=tags, **config)


def marked(result):
    events = result.get_asset_materialization_events()
    return sorted(event.partition for event in events if event.asset_key == backfill.recorded_days.key)


def test_the_job_takes_a_range_in_one_run_and_the_nightly_job_needs_none():
    assert defs.resolve_job_def("backfill").backfill_policy == dg.BackfillPolicy.single_run()
    assert [defs.resolve_job_def(job).partitions_def for job in ("main", "nightly")] == [None, None]


def test_a_week_is_filled_and_none_of_its_days_is_live(home):
    before = query(home.root, MARKET)

    result = backfilled(home, WEEK[0], WEEK[-1])

    after = query(home.root, MARKET)
    assert marked(result) == list(after.day[len(before) :]) == WEEK
    assert after[: len(before)].equals(before)
    assert set(after.origin) == set(query(home.root, "FROM dividend_outlook").origin) == {"backfilled"}


def test_recorded_days_change_only_with_a_reason_and_only_in_the_range(home):
    before, days = query(home.root, MARKET), ("2024-06-10", "2024-06-14")
    paid = "FROM matched_dividends WHERE timing = 'announced' AND date BETWEEN '{}' AND '{}' ORDER BY date, security_id"
    event = query(home.root, paid.format(*days)).iloc[0]
    day = f"{event.date:%F}"
    correction = f"action,record,security_id,date\ndrop,announcement,{event.security_id},{event.event_date:%F}\n"
    (home.root / "corrections.csv").write_text(correction)

    assert backfilled(home, *days).success
    assert query(home.root, MARKET).equals(before)

    assert backfilled(home, *days, restate={"reason": "Never declared"}).success
    after = query(home.root, MARKET)
    assert list(after.day) == list(before.day)
    assert list(after.day[after.mu != before.mu]) == list(before.day[before.day.between(day, days[1])])
    assert set(query(home.root, "FROM record_revisions").reason) == {"Never declared"}


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ({}, "The record lacks 4 of these days, from 2024-07-01 to 2024-07-05. It runs from 202"),
        ({"restate": {"from": "2024-06-03", "reason": "x"}}, "A backfill restates its own days."),
        ({"restate": {"reason": "x"}}, "No day from 2024-07-01 to 2024-07-05 is recorded."),
    ],
)
def test_days_that_were_not_recorded_are_not_marked(home, config, cause):
    result = backfilled(home, WEEK[0], WEEK[-1], "recorded_days", **config)

    assert cause in causes_of(result)
    assert marked(result) == []


def test_the_days_alone_cannot_be_restated(home):
    result = backfilled(home, "2024-06-10", "2024-06-14", "recorded_days", restate={"reason": "x"})

    assert "Nothing was restated" in causes_of(result)


def test_a_day_beyond_the_files_fails_a_backfill_but_not_a_run_of_the_whole_graph(home):
    late = "2026-06-01"
    tags, select = {"dagster/partition": late}, "raw_announcements,recorded_days"
    config = {"resources": {"workspace": {"config": {"home": str(home.root)}}}}
    graph = defs.resolve_implicit_global_asset_job_def()

    whole = graph.execute_in_process(config, asset_selection=selected_assets(defs, select), tags=tags)
    asked = backfilled(home, late, late, select)

    assert whole.success
    assert "The files give no other days" in causes_of(asked)
    assert marked(whole) == marked(asked) == []


def test_the_sensor_marks_just_the_published_days_the_newest_first(recorded, monkeypatch):
    monkeypatch.setenv("CASHFLOW_HOME", str(recorded.root))
    monkeypatch.setattr(backfill, "_DAYS_A_TICK", 200)
    instance, key = dg.DagsterInstance.ephemeral(), backfill.recorded_days.key
    days = list(query(recorded.root, MARKET).day)
    instance.report_runless_asset_event(dg.AssetMaterialization(key, partition="2010-01-04"))  # as a demo's
    ticks = []

    while (tick := backfill.mark_recorded_days(dg.build_sensor_context(instance))).asset_events:
        ticks.append([event.partition for event in tick.asset_events])
        for event in tick.asset_events:
            instance.report_runless_asset_event(event)

    assert ticks[0] == days[-200:]
    assert instance.get_materialized_partitions(key) == set(days)
    assert isinstance(backfill.mark_recorded_days(dg.build_sensor_context(instance, tick.cursor)), dg.SkipReason)
