"""`init`. Its homes name the real services, so nothing is run on one until its addresses are replaced."""

import io
import shlex
import tomllib
from dataclasses import replace
from datetime import timedelta

import pytest

from cf_assets.cli import main
from cf_resources.calendar import last_closed_day
from cf_resources.live import source
from cf_resources.live.progress import Estimate
from cf_resources.settings import load_settings, remember_data
from tests.cf_resources.live.public.test_public_sources import GDP, ONE_FILE
from tests.replay import ReplayServer

CONTACT = "Test Suite tests@example.org"
PUBLIC = {"french", "fred", "cboe"}


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def readline(self):
        line = super().readline()
        if line == "^C\n":
            raise KeyboardInterrupt
        return line


@pytest.fixture
def typing(monkeypatch):
    return lambda *lines: monkeypatch.setattr("sys.stdin", Terminal("".join(f"{line}\n" for line in lines)))


@pytest.fixture(autouse=True)
def no_terminal_or_secrets(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())
    for name in ("MASSIVE_API_KEY", "WRDS_USERNAME", "WRDS_PASSWORD"):
        monkeypatch.delenv(name, raising=False)


def enabled(cashflow):
    return {each.name for each in source.enabled_sources(load_settings(cashflow.home))}


def test_the_free_route(cashflow):
    outcome = cashflow("init", "--massive", "--contact", CONTACT)

    written = tomllib.loads(cashflow.home.settings_file.read_text())
    assert (outcome.status, enabled(cashflow)) == (0, {"massive", "edgar", *PUBLIC})
    assert written["massive"] == {
        "enabled": True,
        "counted_by": "sec",
        "minutes_per_run": 7,
        "requests_per_second": 0.08,
    }
    assert last_closed_day() - written["edgar"].pop("start") in (timedelta(730), timedelta(731))
    assert written["edgar"] == {
        "enabled": True,
        "user_agent": CONTACT,
        "looks_for": "suspensions",
        "narrow_by_search": True,
        "requests_per_second": 8,
        "minutes_per_run": 7,
    }
    assert "$MASSIVE_API_KEY is missing" in outcome.out
    assert "On a paid plan" in cashflow.home.settings_file.read_text()


def test_edgar_alone_reads_declarations_and_warns(cashflow):
    outcome = cashflow("init", "--edgar", "--contact", CONTACT)

    edgar = load_settings(cashflow.home).edgar
    assert (enabled(cashflow), edgar.looks_for, edgar.minutes_per_run) == ({"edgar", *PUBLIC}, "dividends", 45)
    assert "only about half" in outcome.err


@pytest.mark.parametrize(
    ("flags", "sources", "missing"),
    [
        (["--wrds"], {"wrds"}, ["WRDS_USERNAME", "WRDS_PASSWORD"]),
        (["--wrds", "reader", "--contact", CONTACT], {"wrds", "edgar"}, ["WRDS_PASSWORD"]),
        (
            ["--wrds", "reader", "--massive", "--contact", CONTACT],
            {"wrds", "massive", "edgar"},
            ["MASSIVE_API_KEY", "WRDS_PASSWORD"],
        ),
    ],
)
def test_wrds_alone_and_combined(cashflow, flags, sources, missing):
    lines = cashflow("init", *flags).out.splitlines()

    assert enabled(cashflow) == sources | PUBLIC
    assert [line.split()[0][1:] for line in lines if "is missing" in line] == missing


def test_secrets_are_neither_written_nor_printed(cashflow, monkeypatch):
    monkeypatch.setenv("MASSIVE_API_KEY", "sEcReT1")
    monkeypatch.setenv("WRDS_PASSWORD", "sEcReT2")

    outcome = cashflow("init", "--massive", "--wrds", "reader", "--contact", CONTACT)

    assert outcome.out.count(" is set.") == 2
    assert "sEcReT" not in outcome.out + outcome.err + cashflow.home.settings_file.read_text()


def test_users_text_stays_text_and_paths_are_written_in_full(cashflow, tmp_path, monkeypatch):
    awkward = 'é "x" \\ #\n[massive]\nenabled = true'
    (tmp_path / awkward).write_text(GDP)
    monkeypatch.chdir(tmp_path)

    cashflow("init", "--wrds", awkward, "--data", awkward, "--set", f"wrds.database={awkward}")

    settings = load_settings(cashflow.home)
    assert (settings.wrds.user, settings.wrds.database, settings.data) == (awkward, awkward, [str(tmp_path / awkward)])
    assert enabled(cashflow) == {"wrds", *PUBLIC}


def test_set_takes_any_setting_and_overrides_the_routes(cashflow):
    assignments = [
        *("seed=7", "preset=paper", "wrds.user=1234", 'wrds.host="quoted"', "fred.enabled=false"),
        *('cboe.indexes=["VIX", "VVIX"]', "massive.start=2025-01-02", "reading.columns.My date=ex_date"),
    ]

    cashflow("init", "--wrds", "reader", *(f"--set={each}" for each in assignments))

    found = load_settings(cashflow.home)
    assert (found.seed, found.preset, found.wrds.user, found.wrds.host) == (7, "paper", "1234", "quoted")
    assert (found.fred.enabled, found.cboe.indexes, str(found.massive.start)) == (False, ["VIX", "VVIX"], "2025-01-02")
    assert found.reading.columns == {"My date": "ex_date"}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ([], "no terminal"),
        (["--contact", CONTACT], "say what you have"),
        (["--massive"], "--contact"),
        (["--edgar"], "--contact"),
        (["--massive", "--contact", "nobody"], "a name and then an email"),
        (["--massive", "--edgar", "--contact", CONTACT], "EDGAR alone"),
        (["--data", "no-such-folder"], "does not exist"),
        (["--wrds", "caf\udce9"], "UTF-8"),
        (["--wrds", "--set", "sEcReT"], "table.key=value"),
        (["--wrds", "--set", "massive.api_key=sEcReT"], "`massive.api_key`: there is no such setting"),
        (["--wrds", "--set", "massive.url=https://example.org?key=sEcReT"], "no password or key"),
        (["--wrds", "--set", "wrds.user.name=x"], "no such setting"),
        (["--wrds", "--set", "wrds.port=0"], "`wrds.port`"),
        (["--wrds", "--set", "seed=1\npreset='paper'"], "`seed`"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(cashflow, flags, words):
    outcome = cashflow("init", *flags)

    assert (outcome.status, cashflow.home.root.exists()) == (1, False)
    assert words in outcome.err and "sEcReT" not in outcome.err


def test_settings_are_replaced_only_when_asked_and_every_old_file_is_kept(cashflow, typing):
    def held():
        return {file.name: file.read_text() for file in cashflow.home.root.iterdir()}

    cashflow.configure("not even TOML")
    refused = cashflow("init", "--wrds", "first")
    assert (refused.status, "--force" in refused.err) == (1, True)
    assert cashflow("init", "--wrds", "first", "--force", "--set", "seed=-1").status == 1
    typing("")
    assert cashflow("init", "--wrds", "first").status == 1
    assert held() == {"cashflow.toml": "not even TOML"}

    typing("y")
    assert [cashflow("init", "--wrds", "first").status, cashflow("init", "--wrds", "second", "--force").status] == [
        0,
        0,
    ]
    assert (held()["cashflow.toml.1.bak"], '"first"' in held()["cashflow.toml.2.bak"]) == ("not even TOML", True)
    assert load_settings(cashflow.home).wrds.user == "second"


@pytest.mark.parametrize(("addition", "status"), [("", 0), ("# mine\n", 1)])
def test_what_the_demo_left_gives_way_unless_it_was_edited(cashflow, addition, status):
    remember_data(cashflow.home, [])
    cashflow.configure(cashflow.home.settings_file.read_text() + addition)

    outcome = cashflow("init", "--wrds")

    assert (outcome.status, "Kept the demo's settings" in outcome.out) == (status, not status)


@pytest.mark.parametrize(
    ("answers", "flags"),
    [
        (["2", CONTACT], ["--massive", "--contact", CONTACT]),
        (["4", "1", CONTACT], ["--massive", "--contact", CONTACT]),
        (["", "5", "2 4", "4", "1 2", "2", "", "nobody", CONTACT], ["--edgar", "--contact", CONTACT]),
        (["3, 1", "reader", "", "gone", "GDP.csv", "", ""], ["--wrds", "reader", "--data", "GDP.csv"]),
    ],
)
def test_answers_give_what_flags_give_and_a_wrong_one_is_asked_again(
    cashflow, typing, tmp_path, monkeypatch, answers, flags
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "GDP.csv").write_text(GDP)
    assert main(["init", "--home", "flagged", *flags]) == 0
    typing(*answers)

    outcome = cashflow("init")

    assert cashflow.home.settings_file.read_text() == (tmp_path / "flagged" / "cashflow.toml").read_text()
    assert ("is the quick route" in outcome.out) == ("4" in answers)


@pytest.mark.parametrize(("answers", "status"), [([], 1), (["1", "reader"], 1), (["2", "^C"], 130)])
def test_leaving_the_questions_writes_nothing(cashflow, typing, answers, status):
    typing(*answers)

    outcome = cashflow("init")

    assert (outcome.status, "Nothing was written" in outcome.err, cashflow.home.root.exists()) == (status, True, False)


def test_the_enabled_sources_estimates_are_listed_and_summed(cashflow, monkeypatch):
    parts = {"wrds": [Estimate("pages", 1200, 10), Estimate("counts", 30, 2.5)], "massive": [Estimate("off", 9, 9)]}
    parts["cboe"] = [Estimate("files", 4, 0.5)]
    sources = [replace(each, estimate=lambda *_, n=each.name: parts.get(n, [])) for each in source.live_sources()]
    monkeypatch.setattr(source, "live_sources", lambda: sources)

    printed = " ".join(cashflow("init", "--wrds").out.split())

    assert "wrds pages 1,200 10.0 wrds counts 30 2.5 fred no estimate" in printed
    assert "about 1,234 requests in about 13 minutes. The fits add" in printed


def test_the_next_command_works_as_printed(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CASHFLOW_HOME", raising=False)
    (tmp_path / "GDP.csv").write_text(GDP)
    main(["init", "--data", "GDP.csv"])
    assert capsys.readouterr().out.endswith("cashflow doctor\n  cashflow run\n")

    with ReplayServer() as server:
        flags = []
        for name, (wanted, path, content) in ONE_FILE.items():
            server.serve(path, content)
            flags += [f"--set={name}.{key}={value}" for key, value in {"url": f"{server.url}/{name}", **wanted}.items()]
        main(["init", "--home", "my home", "--data", "GDP.csv", *flags])
        doctor = shlex.split(capsys.readouterr().out.splitlines()[-2])
        assert doctor == ["cashflow", "doctor", "--home", str(tmp_path / "my home")]
        assert (main(doctor[1:]), len(server.requests)) == (0, 3)
