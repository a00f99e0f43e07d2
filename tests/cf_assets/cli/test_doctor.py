"""`doctor` on the public series and on made-up probes. WRDS's cases are with its client's tests."""

import socket
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import replace
from typing import get_args

import pytest
import tomlkit

from cf_resources.live import checkup, source
from cf_resources.live.failures import Kind, SourceFailure
from cf_resources.live.remedies import REMEDIES, with_remedy
from tests.cf_resources.live.public.test_public_sources import GDP, ONE_FILE, VIX, Publisher, zipped
from tests.replay import FAULTS, Reply
from tests.support import ROOT


@pytest.fixture
def publisher(cashflow):
    with Publisher(cashflow.home.root) as server:
        for _, path, content in ONE_FILE.values():
            server.serve(path, content)
        configure(cashflow, server)
        yield server


def configure(cashflow, server, **changes):
    tables = {
        name: {"enabled": True, "url": f"{server.url}/{name}", **wanted, **changes.get(name, {})}
        for name, (wanted, *_) in ONE_FILE.items()
    }
    cashflow.configure(tomlkit.dumps(tables))


def statuses(printed):
    return dict(line.split()[:2] for line in printed.splitlines())


def all_ok(**but):
    return dict.fromkeys(("settings", *ONE_FILE), "ok") | but


def tree(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}


def use_probes(monkeypatch, **probes):
    sources = [replace(each, probe=probes.get(each.name, each.probe)) for each in source.live_sources()]
    monkeypatch.setattr(source, "live_sources", lambda: sources)


@pytest.mark.parametrize("has_downloads", [False, True])
def test_healthy_sources_are_ok_and_nothing_is_stored(cashflow, publisher, tmp_path, monkeypatch, has_downloads):
    monkeypatch.chdir(tmp_path)
    if has_downloads:
        assert publisher.pull("fred", series=["GDP"]) is None
    before = tree(tmp_path)

    outcome = cashflow("doctor")

    assert (outcome.status, statuses(outcome.out)) == (0, all_ok())
    assert "GDP.csv (3 rows)" in outcome.out
    assert tree(tmp_path) == before


def test_with_no_source_it_points_to_init_and_makes_no_home(cashflow):
    outcome = cashflow("doctor")

    assert (outcome.status, "cashflow init" in outcome.out, cashflow.home.root.exists()) == (0, True, False)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_after_one_try_and_spares_the_other_sources(cashflow, publisher, monkeypatch, fault):
    monkeypatch.setattr(checkup, "_HTTP_TIMEOUT_SECONDS", 2)
    publisher.fail("/cboe/*", fault)

    outcome = cashflow("doctor")

    assert (outcome.status, statuses(outcome.out), len(publisher.requests)) == (1, all_ok(cboe=fault), 3)
    assert REMEDIES[fault].format(source="cboe") in outcome.out


@pytest.mark.parametrize(
    ("name", "reply", "kind", "words"),
    [
        ("cboe", VIX.replace("CLOSE", "LAST"), "error_page", "no column CLOSE"),
        ("cboe", Reply("<h1>Access Denied</h1>", 403), "refused", "HTTP 403 Access Denied"),
        ("fred", GDP + "2023-10-01,soon\n", "unreadable", "'soon'"),
        ("fred", Reply(hangs=True), "timeout", "Set `fred.user_agent`"),
        ("french", zipped("Two.csv", "Moved,to\nanother,page\n"), "unreadable", "Two_CSV.zip"),
        ("french", Reply("Gone", 404), "not_found", "under [french]"),
    ],
    ids=["renamed column", "block", "changed value", "hang", "changed layout", "unknown name"],
)
def test_replies_meet_the_real_checks_and_readers(cashflow, publisher, monkeypatch, name, reply, kind, words):
    monkeypatch.setattr(checkup, "_HTTP_TIMEOUT_SECONDS", 2)
    publisher.serve(ONE_FILE[name][1], reply)

    outcome = cashflow("doctor")

    assert (outcome.status, statuses(outcome.out)) == (1, all_ok(**{name: kind}))
    assert words in outcome.out


def test_the_sources_are_tried_at_once(cashflow, publisher, monkeypatch):
    everyone = threading.Barrier(len(ONE_FILE), timeout=20)
    use_probes(monkeypatch, **dict.fromkeys(ONE_FILE, lambda _: f"number {everyone.wait()}"))

    assert statuses(cashflow("doctor").out) == all_ok()


def test_no_secret_is_shown_by_a_bug_a_refusal_or_a_success(cashflow, publisher, monkeypatch):
    def bug(pull):
        raise ValueError(f"two\nlines \x1b[2J with {pull.secret('SOME_KEY')}")

    def refused(pull):
        pull.secret("SOME_KEY")
        with pull.http(pull.settings.cboe) as http:
            return http.get(f"{publisher.url}/key")

    monkeypatch.setenv("SOME_KEY", "sEcReT")
    publisher.serve("/key", Reply("Unknown key sEcReT", 401))
    use_probes(monkeypatch, fred=bug, cboe=refused, french=lambda pull: f"saw {pull.secret('SOME_KEY')}")

    outcome = cashflow("doctor")

    assert (outcome.status, statuses(outcome.out)) == (1, all_ok(fred="unexpected", cboe="refused"))
    assert (outcome.out.count("[redacted]"), "sEcReT" in outcome.out + outcome.err) == (3, False)
    assert "ValueError: two lines [2J with" in outcome.out


def test_a_source_without_a_probe_is_not_called_ok(cashflow, publisher, monkeypatch):
    use_probes(monkeypatch, fred=None)

    outcome = cashflow("doctor")

    assert (outcome.status, statuses(outcome.out)) == (0, all_ok(fred="untried"))


def test_the_process_ends_at_the_deadline_although_a_reply_trickles_for_ever(cashflow, publisher):
    def trickle(listener):
        with suppress(OSError), listener.accept()[0] as caller:
            caller.sendall(b"HTTP/1.1 200 OK\r\nX-Padding: ")
            while not finished.wait(0.2):
                caller.sendall(b"x")

    finished = threading.Event()
    program = (
        "import sys, cf_resources.inputs; from cf_assets.cli import main; from cf_assets.cli.commands import doctor; "
        "doctor._SECONDS_ALLOWED = 8; sys.exit(main(sys.argv[1:]))"
    )
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=trickle, args=(listener,), daemon=True).start()
        configure(cashflow, publisher, cboe={"url": f"http://127.0.0.1:{listener.getsockname()[1]}"})
        command = [sys.executable, "-c", program, "doctor", "--home", cashflow.home.root]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
        finished.set()

    assert (done.returncode, statuses(done.stdout)) == (1, all_ok(cboe="timeout"))
    assert "time ran out" in done.stdout


def test_each_data_path_is_checked(cashflow):
    cashflow.configure('data = ["here.csv", "gone.csv"]')
    (cashflow.home.root / "here.csv").write_text(GDP)

    outcome = cashflow("doctor")

    _, here, gone, _ = outcome.out.splitlines()
    assert (outcome.status, here.split()[1], gone.split()[1]) == (1, "ok", "not_found")
    assert "gone.csv does not exist" in gone


def test_settings_that_do_not_load_are_named_without_their_values(cashflow):
    cashflow.configure('[massive]\napi_key = "sEcReT"')

    outcome = cashflow("doctor")

    assert (outcome.status, statuses(outcome.out)) == (1, {"settings": "invalid"})
    assert "massive.api_key" in outcome.out and "sEcReT" not in outcome.out


@pytest.mark.parametrize("own", ["$KEY is not set. Export it", "too old. The plan is short: set a later `acme.start`"])
def test_every_kind_has_a_remedy_which_yields_to_a_messages_own(own):
    echoed = "HTTP 403 You are not entitled to this data. Please upgrade your plan"

    assert set(REMEDIES) == set(get_args(Kind))
    assert with_remedy("acme", SourceFailure("not_configured", own)) == f"{own}."
    assert with_remedy("acme", SourceFailure("refused", echoed)) == f"{echoed}. {REMEDIES['refused']}."
