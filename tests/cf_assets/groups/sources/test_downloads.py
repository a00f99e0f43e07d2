"""A whole run on live sources, of which some are down and one echoes its key."""

import tomlkit

from cf_resources.demo import simulate_market
from cf_resources.settings import DemoSettings
from tests.postgres import postgres_server
from tests.replay import ReplayServer, Reply
from tests.wrds_server import PASSWORD, load_wrds, wrds_settings

KEY = "mK3y-s3cret/9"
VIX = "DATE,OPEN,HIGH,LOW,CLOSE\n01/16/2024,1,1,1,13.84\n01/17/2024,1,1,1,14.79\n"


def test_sources_that_are_down_stop_no_other_and_no_secret_is_kept(cashflow, monkeypatch, stored_history):
    monkeypatch.setenv("WRDS_PASSWORD", PASSWORD)
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with postgres_server() as database, ReplayServer() as web:
        load_wrds(database, simulate_market(DemoSettings(firms=30, first_year=2020)), "wrds")
        web.serve("/massive/*", lambda request: Reply({"error": f"Bad key: {request.headers['authorization']}"}, 401))
        web.serve("/cboe/VIX_History.csv", VIX)
        web.fail("/fred", "error_page")
        quick = {"enabled": True, "attempts": 1, "requests_per_second": 1000}
        settings = {name: quick | {"url": f"{web.url}/{name}"} for name in ("massive", "fred", "cboe")}
        settings["wrds"] = wrds_settings(database, "wrds") | {"enabled": True, "first_year": 2022}
        cashflow.configure(tomlkit.dumps(settings))
        run = cashflow("run", "--select", "*series")
    status = cashflow("status")

    assert run.status == 0, run.err
    health = cashflow.query("FROM live_sources").set_index("source")
    assert health.status.to_dict() == {"cboe": "ok", "fred": "error_page", "massive": "refused", "wrds": "ok"}
    assert len(cashflow.query("FROM raw_announcements WHERE source = 'crsp_ciz'")) > 50
    assert list(cashflow.query("FROM series WHERE name = 'vix' ORDER BY date").value) == [13.84, 14.79]
    for shown in (run.err, status.out, cashflow.home.report.read_text()):
        assert "The download from massive failed (refused)" in shown
        assert "Bad key: Bearer [redacted]" in shown

    # The warehouse is compressed, so its tables are searched as well as its bytes.
    names = cashflow.query("SELECT table_name FROM duckdb_tables()").table_name
    texts = [run.out, run.err, status.out, *(cashflow.query(f'FROM "{name}"').to_csv() for name in names)]
    files = {file: file.read_bytes() for file in cashflow.home.root.rglob("*") if file.is_file()}
    assert any(b"[redacted]" in content for file, content in files.items() if "dagster" in file.parts)
    assert "s3cret" in KEY and "s3cret" in PASSWORD
    assert not any("s3cret" in text for text in texts)
    assert [file for file, content in files.items() if b"s3cret" in content] == []
