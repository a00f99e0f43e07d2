"""A bad night on a small simulated market, as a user meets it."""

import json
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest

from cf_assets.running import run_job
from cf_assets.runtime.tables import RECIPES
from cf_resources.alerts import WEBHOOK_VARIABLE
from cf_resources.bundled import bundled
from cf_resources.deliveries.gate import JUDGED
from cf_resources.storage.home import Home

pytestmark = pytest.mark.xdist_group("deliveries")

DIVIDENDS = "simulated_stkdistributions.csv"
EVE, NIGHT = "2023-09-28", "2023-09-29"
ASSETS = "*components_realtime,*announcement_changes"


@pytest.fixture(scope="module")
def eve(market_files, tmp_path_factory):
    home = tmp_path_factory.mktemp("eve") / "home"
    shutil.copytree(market_files, home / "data")
    (home / "cashflow.toml").write_text("data = ['data']\n")
    run_job(Home(home), as_of=pd.Timestamp(EVE).date(), select=ASSETS)
    return home


@pytest.fixture
def cashflow(cashflow, eve):
    shutil.copytree(eve, cashflow.home.root)
    return cashflow


@pytest.fixture
def posts(monkeypatch):
    received = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv(WEBHOOK_VARIABLE, f"http://127.0.0.1:{server.server_port}/")
        yield received
        server.shutdown()


def edit(folder, change):
    rows = pd.read_csv(folder / DIVIDENDS, dtype=str, keep_default_na=False)
    change(rows).to_csv(folder / DIVIDENDS, index=False)


def without_every_third_firm(rows, since="2023"):
    return rows[(rows.DisDeclareDt < since) | (rows.PERMNO.astype(int) % 3 > 0)]


def tripled_since_may(rows):
    amounts = (3 * pd.to_numeric(rows.DisDivAmt)).round(5).astype(str)
    return rows.assign(DisDivAmt=rows.DisDivAmt.mask(rows.DisDeclareDt > "2023-05", amounts))


def night(cashflow, *options, as_of=NIGHT):
    return cashflow("run", "--as-of", as_of, "--select", ASSETS, *options)


def accept(cashflow, reason="The vendor confirms it"):
    return cashflow("accept", "--reason", reason, "--select", ASSETS)


def mend(cashflow, market_files):
    shutil.copy(market_files / DIVIDENDS, cashflow.home.root / "data")


def test_a_bad_delivery_is_held_and_told_and_a_mended_one_goes_through(cashflow, market_files, posts):
    home, published = cashflow.home, cashflow.home.warehouse.read_bytes()
    edit(home.root / "data", without_every_third_firm)

    held, status = cashflow("update", "--as-of", NIGHT), cashflow("status")

    assert held.status == 1
    assert home.warehouse.read_bytes() == published
    for told in (held.err, status.out, posts[0]["cause"]):
        assert all(text in told for text in ("were withdrawn", f"data/{DIVIDENDS}", "cashflow accept --reason"))
    listed = pd.read_csv(home.root / "held_delivery.csv")
    assert set(listed.rule) == {"withdrawn", "silent_payers"}
    assert set(listed.security_id % 3) == {0}
    assert "withdrawn" in "".join(page.read_text() for page in (home.root / "data_docs").rglob("*delivery_gate*.html"))

    mend(cashflow, market_files)

    assert night(cashflow).status == 0
    assert not (home.root / "held_delivery.csv").exists()
    assert cashflow.query("FROM delivery_log").empty
    assert cashflow.query("FROM announcement_changes").empty
    assert set(cashflow.query("FROM checks WHERE asset = 'delivery_gate'").engine) == {"great_expectations"}
    assert "No delivery is being held" in accept(cashflow).err


def test_an_accepted_fault_is_logged_stays_accepted_and_may_be_mended_but_not_repeated(cashflow, market_files):
    data, reason = cashflow.home.root / "data", "=Boards' <b>own</b> word"
    edit(data, tripled_since_may)
    assert night(cashflow).status == 1

    assert "--reason is empty" in accept(cashflow, " ").err
    accepted = accept(cashflow, reason)

    assert accepted.status == 0, accepted.err
    log = cashflow.query("FROM delivery_log")
    assert (set(log.outcome), set(log.reason)) == ({"accepted"}, {reason})
    assert {"amounts_changed", "amounts_in_step"} <= set(log.rule)
    assert f"{cashflow.query('FROM components_realtime').date.max():%F}" == NIGHT
    assert [night(cashflow, as_of=day).status for day in ("2023-01-31", "2023-10-02")] == [0, 0]
    mend(cashflow, market_files)
    mended = night(cashflow)
    assert mended.status == 0, mended.err
    edit(data, tripled_since_may)
    assert "changed in amount" in night(cashflow).err


def test_accepting_covers_only_what_was_shown(cashflow):
    data = cashflow.home.root / "data"
    edit(data, without_every_third_firm)
    assert night(cashflow).status == 1
    edit(data, tripled_since_may)

    again = accept(cashflow)

    assert again.status == 1
    assert "changed in amount" in again.err
    assert "were withdrawn" not in again.err
    assert accept(cashflow).status == 0
    assert {"withdrawn", "amounts_changed"} <= set(cashflow.query("FROM delivery_log").rule)


def test_a_first_delivery_is_held_and_accepted_with_the_paths_that_it_was_given(cashflow, tmp_path):
    data = shutil.move(cashflow.home.root / "data", tmp_path / "data")
    shutil.rmtree(cashflow.home.root)
    edit(data, without_every_third_firm)

    held = night(cashflow, "--data", data)

    assert (held.status, cashflow.home.warehouse.exists()) == (1, False)
    assert "regular payers missed the dividend" in held.err
    assert accept(cashflow).status == 0
    assert not cashflow.query("FROM about").simulated.item()
    assert str(data) in cashflow.home.settings_file.read_text()


def test_other_sources_are_not_compared_with_the_last_but_must_be_plausible(cashflow, market_files, tmp_path):
    fewer, broken = (shutil.copytree(market_files, tmp_path / name) for name in ("fewer", "broken"))
    edit(fewer, lambda rows: without_every_third_firm(rows, since=""))
    edit(broken, without_every_third_firm)

    assert night(cashflow, "--data", broken).status == 1
    assert night(cashflow, "--data", fewer).status == 0
    log = cashflow.query("SELECT outcome, reason, rule FROM delivery_log")
    assert log.to_numpy().tolist() == [["waived", "the sources were changed", "firms_gone"]]


def test_moving_held_files_does_not_release_them_and_mended_ones_need_no_acceptance(cashflow, market_files, tmp_path):
    edit(cashflow.home.root / "data", lambda rows: without_every_third_firm(rows, since="2023-08"))
    assert night(cashflow).status == 1
    moved = shutil.copytree(cashflow.home.root / "data", tmp_path / "moved")

    assert "were withdrawn" in night(cashflow, "--data", moved).err
    shutil.copy(market_files / DIVIDENDS, moved)
    assert "nothing was accepted" in accept(cashflow).err
    assert cashflow.query("FROM delivery_log").empty


def test_an_earlier_day_passes_and_lets_no_later_fault_slip_by(cashflow):
    edit(cashflow.home.root / "data", lambda rows: without_every_third_firm(rows, since="2023-07"))

    assert night(cashflow, as_of="2022-12-30").status == 0
    assert "were withdrawn" in night(cashflow).err


def test_no_selection_takes_a_held_or_unjudged_delivery_to_the_record(cashflow):
    edit(cashflow.home.root / "data", without_every_third_firm)

    around = cashflow("run", "--select", "subject:sources,subject:suspensions,subject:index")
    below = cashflow("run", "--select", "components_realtime")

    assert "were withdrawn" in around.err
    assert (below.status, "delivery_gate" in below.err) == (1, True)


def test_new_cache_keys_do_not_let_a_bad_delivery_through(cashflow, monkeypatch):
    """As after an upgrade of a library."""
    for recipe in RECIPES.values():
        for name in vars(recipe).keys() & {"definition", "code_version"}:
            monkeypatch.setitem(vars(recipe), name, "upgraded")
    edit(cashflow.home.root / "data", lambda rows: without_every_third_firm(rows, since=""))

    outcome = night(cashflow)

    assert outcome.status == 1
    assert "firms_gone" in outcome.err


def test_a_new_query_behind_the_payments_waives_the_comparison(cashflow, monkeypatch, tmp_path):
    (query,) = shutil.copytree(bundled("sql"), tmp_path / "sql").glob(f"*/{JUDGED[0]}.sql")
    query.write_text(query.read_text() + "-- edited\n")
    monkeypatch.setattr("cf_assets.groups.deliveries.assets.bundled", lambda name: tmp_path / name)
    edit(cashflow.home.root / "data", lambda rows: without_every_third_firm(rows, since=""))

    assert night(cashflow).status == 0
    log = cashflow.query("SELECT outcome, reason, rule FROM delivery_log")
    assert log.to_numpy().tolist() == [["waived", "another version of cashflow read the last delivery", "firms_gone"]]
