"""A home that a release wrote opens whole and goes on. Its firms are simulated; freeze.py says how it was made."""

import tarfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from cf_resources.storage.store import FORMAT_VERSION, Store

HOMES = sorted(Path(__file__).parent.glob("*/home.tar.xz"))
NEXT_NIGHT = "2021-12-31"
NEW_YEAR = "2022-01-03"


@pytest.fixture(params=HOMES, ids=lambda file: file.parent.name)
def cashflow(request, cashflow):
    with tarfile.open(request.param) as archive:
        for member in archive:
            if member.isfile():
                file = cashflow.home.root / member.name
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(archive.extractfile(member).read())
    return cashflow


def published(home):
    """Read with DuckDB alone, as a user's own client does."""
    with duckdb.connect(home.warehouse, read_only=True) as warehouse:
        return {name: warehouse.table(name).df() for (name,) in warehouse.sql("SHOW TABLES").fetchall()}


def test_it_opens_whole_before_any_run(cashflow):
    lineage, store = published(cashflow.home)["lineage"], Store(cashflow.home)
    live = cashflow("query", "SELECT DISTINCT date FROM components_realtime WHERE origin = 'live' ORDER BY 1", "--csv")
    status = cashflow("status")

    assert {name: len(store.read(name)) for name in store.entries} == dict(
        zip(lineage.asset, lineage.rows, strict=True)
    )
    assert all(map(store.is_intact, store.entries))
    assert (live.status, live.out) == (0, "date\n2021-12-29\n2021-12-30\n")
    assert status.status == 0
    assert "crsp_ciz" in status.out


def test_nights_go_on_from_it_with_every_recorded_row_unchanged(cashflow):
    before, settings = published(cashflow.home), cashflow.home.settings_file.read_text()
    records = set(before["lineage"].query("append_only and rows > 0").table_name)

    first, second = (cashflow("update", "--as-of", day) for day in (NEXT_NIGHT, NEW_YEAR))

    assert (first.status, second.status) == (0, 0), first.err + second.err
    after = published(cashflow.home)
    assert records >= {"components_realtime", "growth_forecasts", "realtime_parameters", "realtime_log", "sampler_runs"}
    for name in records:
        kept = before[name].merge(after[name][before[name].columns].drop_duplicates())
        pd.testing.assert_frame_equal(kept, before[name], check_exact=True, obj=name)
    assert [name for name, rows in before.items() if not set(rows) <= set(after[name])] == []
    assert [name for name, rows in before.items() if len(rows) and after[name].empty] == []
    assert cashflow.home.settings_file.read_text() == settings

    assert after["delivery_log"].empty
    assert "withdrawn" not in set(after["announcement_changes"].change)
    assert (before["about"].format_version.item(), after["about"].format_version.item()) == (1, FORMAT_VERSION)
    assert "changed" not in second.err
    if "headline" in before:
        assert_each_record_goes_on_live(before, after, first)
    else:
        assert_each_record_starts_a_new_series(cashflow, before, after, first)


def assert_each_record_goes_on_live(before, after, first):
    (notice,) = (line for line in first.err.splitlines() if "changed" in line)
    assert "The method of the outlook changed. Its rows up to 2021-12-30 stay as they were said" in notice
    assert set(after["components_realtime"].model) == set(before["components_realtime"].model)
    for table in ("headline", "dividend_outlook"):
        was, now = (set(t[table].query("origin == 'live'").date.dt.strftime("%F")) for t in (before, after))
        assert was == {"2021-12-29", "2021-12-30"}
        assert now == was | {NEXT_NIGHT, NEW_YEAR}
        assert len(before[table].merge(after[table][before[table].columns])) == len(before[table])


def assert_each_record_starts_a_new_series(cashflow, before, after, first):
    """The records' method has changed since the release that had no headline."""
    assert "components_realtime keeps the earlier ones: baseline" in cashflow.home.report.read_text()
    for model in set(before["components_realtime"].model):
        old, rows = (t[t.model == model] for t in (after["components_realtime"], after["realtime_current"]))
        assert f"The method of {model} changed" in first.err
        assert old.date.max() < pd.Timestamp(NEXT_NIGHT)
        assert set(rows.series) == {f"{model}_v2"}
        assert set(old.date) < set(rows.date)
        assert list(rows.date[rows.origin == "live"].dt.strftime("%F")) == [NEW_YEAR]
