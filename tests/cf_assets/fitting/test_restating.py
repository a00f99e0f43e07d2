"""A simulated market's record after a bad delivery: the warning, the restatement, kills, and a restored store."""

import json
import os
import shlex
import shutil
import signal
from dataclasses import replace
from datetime import date
from functools import partial
from html import escape
from unittest.mock import patch

import pandas as pd
import pytest

from cf_assets.cli import jobs
from cf_assets.cli.commands import restate as command
from cf_assets.fitting.realtime import RealtimeModel, realtime_asset
from cf_assets.fitting.record import VALUES
from cf_assets.running import run_job
from cf_assets.runtime import tables
from cf_assets.runtime.building import build_tables
from cf_assets.runtime.restatement import checked_restatement
from cf_assets.runtime.workspace import Workspace
from cf_resources.deliveries.held import held_delivery
from cf_resources.errors import CashflowError
from cf_resources.settings import load_settings
from cf_resources.storage.home import Home
from cf_resources.storage.store import Store
from cf_resources.tables.schema import to_frame
from tests.faults import PROCESSES
from tests.support import ROOT, Cashflow, query

pytestmark = pytest.mark.xdist_group("restating")

RECORDS = "*record_drift,+group:realtime"
# The bad night is a year's first, which also draws the parameters.
FIRST, BAD, MENDED = date(2022, 12, 30), date(2023, 1, 3), date(2023, 1, 4)
TABLES = ("components_realtime", "growth_forecasts", "realtime_parameters", "dividend_outlook", "headline")
REASON = "O'Neil's <script>alert(1)</script> {file} was cut; DROP TABLE about"
ORDER = {"restate": {"from": str(BAD), "reason": REASON}}


def night(home, day=None, orders=None, select=RECORDS):
    run_job(Home(home), "nightly", as_of=day, select=select, orders=orders)


def deliver(home, files, day):
    """A night on these files, whatever the gate thinks of them."""
    shutil.copytree(files, home / "data", dirs_exist_ok=True)
    (home / "cashflow.toml").write_text("data = ['data']\n")
    try:
        night(home, day)
    except CashflowError:
        assert held_delivery(Home(home))
        night(home, day, {"accept": "A test"})
    return home


def rows(home, table, without=()):
    return query(home, f"FROM {table} ORDER BY ALL").drop(columns=list(without), errors="ignore")


def assert_same_rows(home, other, without=()):
    for table in TABLES:
        pd.testing.assert_frame_equal(*(rows(h, table, without) for h in (home, other)), check_exact=True, obj=table)


def record_versions(home):
    """Logs are left out."""
    entries = Store(Home(home)).entries.items()
    return {name: e.version for name, e in entries if (e.spec.published_in or name) in (*TABLES, "record_revisions")}


def drift_warning(home):
    return query(home, "FROM checks WHERE asset = 'record_drift' AND NOT passed").detail.sum() or ""


@pytest.fixture(scope="module")
def spoiled_files(market_files, tmp_path_factory):
    """From August 2022, every third firm's amounts are halved."""
    files = shutil.copytree(market_files, tmp_path_factory.mktemp("spoiled") / "files")
    paid = pd.read_csv(files / "simulated_stkdistributions.csv", keep_default_na=False, dtype=str)
    chosen = (paid.DisDeclareDt > "2022-08") & (paid.PERMNO.astype(int) % 3 == 0) & (paid.DisDivAmt != "")
    paid.loc[chosen, "DisDivAmt"] = (paid.DisDivAmt[chosen].astype(float) / 2).astype(str)
    paid.to_csv(files / "simulated_stkdistributions.csv", index=False)
    return files


@pytest.fixture(scope="module")
def first(market_files, tmp_path_factory):
    return deliver(tmp_path_factory.mktemp("first"), market_files, FIRST)


@pytest.fixture(scope="module")
def clean(first, market_files, tmp_path_factory):
    return deliver(shutil.copytree(first, tmp_path_factory.mktemp("clean") / "home"), market_files, MENDED)


@pytest.fixture(scope="module")
def mended(first, market_files, spoiled_files, tmp_path_factory):
    home = shutil.copytree(first, tmp_path_factory.mktemp("mended") / "home")
    return deliver(deliver(home, spoiled_files, BAD), market_files, MENDED)


@pytest.fixture(scope="module")
def restated(mended, tmp_path_factory):
    home = shutil.copytree(mended, tmp_path_factory.mktemp("restated") / "home")
    night(home, orders=ORDER)
    return home


@pytest.fixture
def copied(tmp_path, capfd, monkeypatch):
    """The command line on a copy of a home. `restate` leaves out the fits, which take the time."""
    monkeypatch.setattr(command, "run_and_report", partial(jobs.run_and_report, select=RECORDS))
    return lambda home: Cashflow(shutil.copytree(home, tmp_path / "home"), capfd)


def test_mended_files_change_no_row_but_the_run_names_the_day_and_the_command(clean, mended, copied):
    day = f"SELECT mu FROM headline WHERE scope = 'market' AND date = '{BAD}'"
    gap = 100 * abs(query(mended, day).mu.item() - query(clean, day).mu.item())
    cashflow = copied(mended)

    status = cashflow("status").out

    assert f"from {BAD} to {BAD}, by up to {gap:.2f} points on {BAD}" in status
    assert "outlook_year on 1 of" in status
    assert status.count("cashflow restate --from 2022-12-28 ") == 1  # the day after the last announcement
    assert cashflow.home.report.read_text().count("files give another") == 2
    assert query(mended, "FROM record_revisions").empty
    assert drift_warning(clean) == ""


def test_restating_a_bad_night_gives_the_clean_record_and_spares_the_rows_that_were_right(clean, restated):
    origins = "SELECT DISTINCT date, origin FROM headline WHERE scope = 'market' ORDER BY date DESC LIMIT 3"

    assert_same_rows(restated, clean, without=["origin"])
    assert list(query(restated, origins).origin) == ["live", "restated", "backfilled"]
    assert set(query(restated, "FROM record_revisions").table_name) == set(TABLES) - {"headline"}
    assert query(restated, "FROM sample_rules").as_of.item().date() == MENDED
    assert drift_warning(restated) == ""


def test_the_old_rows_can_be_queried_as_the_manual_says(mended, restated):
    manual = (ROOT / "docs" / "nightly.md").read_text()
    (documented,) = (block.partition("```")[0] for block in manual.split("```sql")[1:] if "old_values" in block[:400])
    revisions = query(restated, "FROM record_revisions WHERE table_name = 'dividend_outlook' ORDER BY row_key")
    old = pd.DataFrame([json.loads(row.row_key) | json.loads(row.old_values) for row in revisions.itertuples()])
    said = query(mended, f"FROM dividend_outlook WHERE date = '{BAD}'").assign(date=str(BAD))

    was = query(restated, documented).iloc[0]

    assert was.old_mu == query(mended, f"FROM headline WHERE scope = 'market' AND date = '{BAD}'").mu.item()
    assert (was.old_origin, was.reason) == ("live", REASON)
    assert len(old.merge(said)) == len(old) > 0


def test_the_report_marks_the_days_with_the_reason_as_text(mended, restated):
    page = Home(restated).report.read_text()

    assert "Restated days of the headline" in page
    assert "Restated days of the outlook" in page
    assert page.count(escape(REASON).replace("&#x27;", "&#39;")) == 2
    assert "<script>alert(1)" not in page
    assert "Restated" not in Home(mended).report.read_text()


def test_neither_the_same_command_nor_a_later_night_restates_anything_more(restated, copied):
    cashflow, before = copied(restated), rows(restated, "record_revisions")

    again = cashflow("restate", "--from", FIRST, "--reason", "Once more")
    versions = record_versions(cashflow.home.root)
    night(cashflow.home.root, date(2023, 1, 5))

    assert "Nothing was restated" in again.out
    assert versions == record_versions(restated)
    pd.testing.assert_frame_equal(rows(cashflow.home.root, "record_revisions"), before)
    pd.testing.assert_frame_equal(rows(cashflow.home.root, "headline")[:-6], rows(restated, "headline"))


def test_the_printed_command_mends_a_bad_first_run(clean, market_files, spoiled_files, tmp_path, copied):
    files = shutil.copytree(spoiled_files, tmp_path / "files")
    paid = pd.read_csv(files / "simulated_stkdistributions.csv", keep_default_na=False, dtype=str)
    # Without its first months the record starts later, and draws its first parameters on another day.
    paid[paid.DisExDt > "2020-03"].to_csv(files / "simulated_stkdistributions.csv", index=False)
    cashflow = copied(deliver(deliver(tmp_path / "bad", files, MENDED), market_files, MENDED))

    outcome = cashflow(*shlex.split(drift_warning(cashflow.home.root).split("`")[1])[1:])

    assert outcome.status == 0, outcome.err
    assert_same_rows(cashflow.home.root, clean, without=["origin"])
    assert set(cashflow.query("FROM record_revisions").change) == {"replaced", "removed", "added"}
    assert "A row that came out the same was left as it was" in outcome.out
    assert "record_drift" not in outcome.err


def test_a_users_yearly_model_is_restated_with_its_draws_and_only_within_the_range(first, tmp_path):
    def estimate(history, settings, seed):
        return pd.DataFrame({"level": [history.log_growth.mean()]})

    def filtered(days, draws, seed):
        mu = (days.log_growth.fillna(0) + draws.level.item()) / 2
        return pd.DataFrame(dict.fromkeys(VALUES, 0.1) | dict.fromkeys(("mu", "mu_p05", "mu_p95"), mu))

    def recorded(store, *days):
        restatement = checked_restatement(store, *days, "Doubled") if days else None
        opened = Workspace(home, load_settings(home), store, str(days), FIRST, restatement=restatement)
        store.stage(build_tables(opened, recipe).entries)
        return [to_frame(store.read(spec.name)).sort_values(list(spec.key)) for spec in recipe.outputs[:3:2]]

    with patch.object(tables, "SPECS", {}), patch.object(tables, "RECIPES", {}), patch.dict(tables.SUBJECTS):
        realtime_asset(RealtimeModel("own", 1, "announced", estimate, filtered))
        recipe = tables.RECIPES["own_components_realtime"]
    home = Home(shutil.copytree(first, tmp_path / "home"))
    store, fresh = Store(home), Store(home)
    said, _ = recorded(store)
    index, growth = store.entry("dividend_growth_daily"), to_frame(store.read("dividend_growth_daily"))
    doubled = store.write(index.spec, index.spec.conform(growth.assign(log_growth=2 * growth.log_growth)))
    for each in (store, fresh):
        each.stage([replace(index, version=doubled)])

    june, _ = recorded(store, date(2022, 6, 1), date(2022, 6, 30))
    whole = recorded(store, date(2020, 1, 1), None)

    assert set(june.date[june.mu.to_numpy() != said.mu.to_numpy()].dt.strftime("%Y-%m")) == {"2022-06"}
    for ours, theirs in zip(whole, recorded(fresh), strict=True):
        assert ours.filter(["mu", "value"]).to_numpy().tolist() == theirs.filter(["mu", "value"]).to_numpy().tolist()


def killed_restatement(home, moment):
    from cf_assets.runtime import building, workspace

    def kill(*_):
        os.kill(os.getpid(), signal.SIGKILL)

    def build_or_kill(opened, recipe, log):
        return (kill if recipe.name == "record_headline" else build_tables)(opened, recipe, log)

    if moment == "before the headline":
        building.build_tables = build_or_kill
    else:
        workspace.publish = kill
    night(home, orders=ORDER)


def test_a_kill_leaves_every_record_restated_or_none_and_the_command_can_be_repeated(mended, restated, tmp_path):
    home = shutil.copytree(mended, tmp_path / "home")
    changed = []
    for moment in ("before the headline", "before the warehouse is swapped"):
        process = PROCESSES.Process(target=killed_restatement, args=(home, moment))
        process.start()
        process.join()
        assert process.exitcode == -signal.SIGKILL
        assert Home(home).warehouse.read_bytes() == Home(mended).warehouse.read_bytes()
        changed.append({name for name, _ in record_versions(home).items() - record_versions(mended).items()})

    night(home, orders=ORDER)

    assert changed == [set(), {name for name, _ in record_versions(restated).items() - record_versions(mended).items()}]
    assert_same_rows(home, restated)
    pd.testing.assert_frame_equal(*(rows(h, "record_revisions", ["restated_at", "run_id"]) for h in (home, restated)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--from", BAD, "--reason", " "), "needs a reason"),
        (("--from", MENDED, "--to", BAD, "--reason", "x"), "Swap the two dates"),
        (("--from", "2022-12-31", "--to", "2023-01-02", "--reason", "x"), "No day from 2022-12-31 to 2023-01-02"),
        (("--from", "2023-01-05", "--reason", "x"), f"to {MENDED}."),
        (("--from", FIRST, "--as-of", BAD, "--reason", "x"), f"Give --as-of {MENDED}"),
    ],
)
def test_a_mistaken_command_names_its_cause(mended, capfd, arguments, message):
    outcome = Cashflow(mended, capfd)("restate", *arguments)

    assert (outcome.status, outcome.out) == (1, "")
    assert message in outcome.err


def test_an_empty_home_has_nothing_to_restate(cashflow):
    assert "has no recorded day" in cashflow("restate", "--from", BAD, "--reason", "x").err
    assert not cashflow.home.root.exists()


@pytest.mark.parametrize(
    ("orders", "select", "message"),
    [
        ({"as_of": "2023-13-01"}, "calendar", "`as_of` is '2023-13-01', which is not a date. Write it as YYYY-MM-DD."),
        ({"restate": {"from": "3 Jan", "reason": "x"}}, "calendar", "`restate.from` is '3 Jan', which is not a date"),
        ({"restate": {"reason": "x"}}, "calendar", "`restate.from` is missing"),
        (ORDER, "components_realtime", "Nothing was restated: this run leaves out"),
    ],
)
def test_a_mistake_in_the_launchpad_fails_in_one_line(mended, tmp_path, orders, select, message):
    home = shutil.copytree(mended, tmp_path / "home")

    with pytest.raises(CashflowError) as failure:
        night(home, orders=orders, select=select)

    assert str(failure.value).startswith(message)
    assert "\n" not in str(failure.value)
    assert record_versions(home) == record_versions(mended)


def test_an_earlier_as_of_compares_nothing(mended, tmp_path):
    home = shutil.copytree(mended, tmp_path / "home")

    night(home, BAD, select="record_drift")

    assert query(home, "FROM record_gaps").empty
    assert drift_warning(home) == ""


@pytest.mark.parametrize(("backup", "published"), [("first", "clean"), ("mended", "restated")])
def test_an_older_store_is_refused_before_it_is_extended(request, tmp_path, backup, published):
    home, backup = (
        shutil.copytree(request.getfixturevalue(published), tmp_path / "home"),
        request.getfixturevalue(backup),
    )
    shutil.rmtree(home / "store")
    shutil.copytree(backup / "store", home / "store")

    with pytest.raises(CashflowError, match=r"^The warehouse has recorded rows that .* in dividend_outlook"):
        night(home, MENDED)

    assert Store(Home(home)).entries == Store(Home(backup)).entries
    Home(home).warehouse.rename(tmp_path / "kept.duckdb")
    night(home, select="warehouse")
    assert_same_rows(home, backup)
