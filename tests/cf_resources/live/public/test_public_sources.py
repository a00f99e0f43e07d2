"""The downloaders for French, FRED and Cboe against a local server."""

import io
import zipfile
from datetime import date

import pytest

from cf_resources.live.downloads import Downloads
from cf_resources.live.source import live_sources
from cf_resources.readers import read_file
from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from tests.replay import FAULTS, ReplayServer, Reply

GDP = "observation_date,GDP\n2023-01-01,100.5\n2023-04-01,101.5\n2023-07-01,102.5\n"
VIX = "DATE,OPEN,HIGH,LOW,CLOSE\n01/16/2024,1,1,1,13.84\n01/17/2024,1,1,1,14.79\n01/18/2024,1,1,1,14.13\n"


def zipped(name, content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as writing:
        writing.writestr(name, content)
    return archive.getvalue()


def portfolios(name, release="202412"):
    opening = f"This file was created using the {release} CRSP database layout. Its figures are simulated."
    return zipped(f"{name}.csv", f"{opening}\n\n  Average Value Weighted Returns -- Monthly\n,Lo,Hi\n202401,1.5,2.5\n")


# Each source's one file: the settings that ask for it, its path and its content.
ONE_FILE = {
    "fred": ({"series": ["GDP"]}, "/fred", GDP),
    "cboe": ({"indexes": ["VIX"]}, "/cboe/VIX_History.csv", VIX),
    "french": ({"datasets": ["Two"]}, "/french/Two_CSV.zip", portfolios("Two")),
}


class Publisher(ReplayServer):
    def __init__(self, home):
        super().__init__()
        self.home = Home(home)

    def pull(self, name, **changes):
        quick = {"url": f"{self.url}/{name}", "requests_per_second": 1000, "attempts": 2, "retry_wait_seconds": 0}
        source = next(source for source in live_sources() if source.name == name)
        return source.refresh(self.home, Settings(**{name: quick | changes}), date(2025, 1, 2))

    def files(self, name):
        return Downloads(self.home, name).data_files()

    def series(self, name):
        return read_file(self.files(name)[0]).tables["raw_series"].to_pydict()


@pytest.fixture
def publisher(tmp_path):
    with Publisher(tmp_path) as server:
        for _, path, content in ONE_FILE.values():
            server.serve(path, content)
        yield server


@pytest.mark.parametrize("name", ONE_FILE)
def test_no_failure_changes_what_is_held(publisher, name):
    settings, path, _ = ONE_FILE[name]
    assert publisher.pull(name, **settings) is None
    held = publisher.files(name)
    for fault in FAULTS:
        publisher.recover()
        publisher.fail(path, fault)
        assert publisher.pull(name, **settings, timeout_seconds=0.2 if fault == "timeout" else 30).kind == fault
        assert publisher.files(name) == held


@pytest.mark.parametrize(
    ("body", "kind"),
    [
        (GDP + "2023-10-01,10", "cut_off"),
        (GDP.replace("2023-07-01,102.5\n", ""), "cut_off"),
        ("observation_date,GDP\n", "empty_reply"),
        (GDP.replace("GDP", "GNP"), "error_page"),
        ("Service unavailable\n", "error_page"),
        (GDP + "2023-10-01,soon\n", "unreadable"),
    ],
)
def test_a_faulty_series_sent_as_if_whole_is_not_kept(publisher, body, kind):
    publisher.pull("fred", series=["GDP"])
    publisher.serve("/fred", body)
    assert publisher.pull("fred", series=["GDP"]).kind == kind
    assert publisher.series("fred")["value"] == [100.5, 101.5, 102.5]


def test_a_revised_series_replaces_the_one_held(publisher):
    publisher.pull("fred", series=["gdp"])
    publisher.serve("/fred", GDP.replace("101.5", "99.5") + "2023-10-01,103.5\n")
    assert publisher.pull("fred", series=["gdp"]) is None
    assert publisher.series("fred")["value"] == [100.5, 99.5, 102.5, 103.5]
    assert [request.query for request in publisher.requests] == [{"id": "GDP"}] * 2


def test_an_unchanged_file_is_not_sent_again_unless_the_one_held_is_damaged(publisher):
    def answer(request):
        return Reply(status=304) if request.headers.get("if-none-match") == "v1" else Reply(VIX, 200, {"ETag": "v1"})

    publisher.serve("/cboe/VIX_History.csv", answer)
    assert [publisher.pull("cboe"), publisher.pull("cboe")] == [None, None]
    publisher.files("cboe")[0].write_text("damaged")
    assert publisher.pull("cboe") is None
    assert [request.headers.get("if-none-match") for request in publisher.requests] == [None, "v1", None]
    assert publisher.series("cboe")["name"] == ["vix"] * 3


def test_an_unknown_series_does_not_stop_the_others_and_a_dropped_one_leaves(publisher):
    publisher.serve("/fred", lambda request: GDP if request.query["id"] == "GDP" else Reply("Not found", 404))
    failure = publisher.pull("fred", series=["GPD", "GDP"])
    assert (failure.kind, "GPD" in str(failure), len(publisher.files("fred"))) == ("not_found", True, 1)
    publisher.pull("fred", series=[])
    assert publisher.files("fred") == []


def test_a_rate_limit_ends_the_nights_requests(publisher):
    publisher.fail("/fred", "rate_limited")
    assert publisher.pull("fred").kind == "rate_limited"
    assert len(publisher.requests) == 2


@pytest.mark.parametrize(("name", "changes"), [("fred", {}), ("french", {}), ("cboe", {"indexes": ["VIX", "VIX9D"]})])
def test_a_silent_server_costs_two_time_outs_however_many_files_are_wanted(publisher, name, changes):
    publisher.fail("/*", "timeout")
    failure = publisher.pull(name, **changes, attempts=4, timeout_seconds=0.5)
    assert (failure.kind, len(publisher.requests)) == ("timeout", 2)
    assert ("`fred.user_agent`" in str(failure)) == (name == "fred")


@pytest.mark.parametrize("name", ONE_FILE)
def test_the_user_agent_can_be_set(publisher, name):
    settings = ONE_FILE[name][0]
    assert [publisher.pull(name, **settings), publisher.pull(name, **settings, user_agent="other/1.0")] == [None, None]
    default, chosen = (request.headers["user-agent"] for request in publisher.requests)
    assert ([name.partition("/")[0] for name in default.split()], chosen) == (["python-httpx", "cashflow"], "other/1.0")
    with pytest.raises(ValueError, match="one line of plain ASCII"):
        Settings(**{name: {"user_agent": "two\nlines"}})


def test_twins_move_to_a_new_release_together(publisher):
    twins = ["Two", "Two_Wout_Div"]
    publisher.serve("/french/Two_Wout_Div_CSV.zip", portfolios("Two_Wout_Div"))
    publisher.pull("french", datasets=twins)
    held = publisher.files("french")

    publisher.serve("/french/Two_CSV.zip", portfolios("Two", "202501"))
    assert "202412, 202501" in str(publisher.pull("french", datasets=twins))
    assert publisher.files("french") == held

    publisher.serve("/french/Two_Wout_Div_CSV.zip", portfolios("Two_Wout_Div", "202501"))
    assert publisher.pull("french", datasets=twins) is None
    read = [read_file(file).tables["raw_french"].to_pylist()[0] for file in publisher.files("french")]
    assert [(row["vintage"], row["with_dividends"]) for row in read] == [("202501", True), ("202501", False)]


def test_the_publishers_own_files_are_downloaded_by_default_and_pass_doctor(publisher, shared_data, cashflow):
    files = {file.name: file for folder in ("public", "layouts") for file in (shared_data / folder).iterdir()}

    def french(request):
        name = request.path.rpartition("/")[2]
        if name in files:
            return files[name]
        plain = next(file for each, file in files.items() if each.lower() == name.lower().replace("_csv.zip", ".csv"))
        return zipped(plain.name, plain.read_bytes())

    publisher.serve("/fred", lambda request: files[f"{request.query['id']}.csv"])
    publisher.serve("/cboe/VIX_History.csv", files["VIX_History.csv"])
    publisher.serve("/french/*", french)
    assert [publisher.pull("fred"), publisher.pull("cboe")] == [None, None]
    # The recorded pair of 25 portfolios is of two releases.
    assert str(publisher.pull("french")).startswith("25_Portfolios_5x5_CSV.zip and 25_Portfolios_5x5_Wout_Div_CSV.zip")
    assert [len(publisher.files(name)) for name in ("fred", "cboe", "french")] == [6, 1, 6]
    estimates = (source.estimate(Settings(), date(2025, 1, 2)) for source in live_sources() if source.name in ONE_FILE)
    assert sum(part.requests for parts in estimates for part in parts) == len(publisher.requests)

    cashflow.configure("".join(f'[{name}]\nenabled = true\nurl = "{publisher.url}/{name}"\n' for name in ONE_FILE))
    outcome = cashflow("doctor")
    assert (outcome.status, outcome.out.count(" rows)")) == (0, 7)
