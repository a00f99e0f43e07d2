"""Up to which day the real-time record may go, by how Massive's declarations arrive."""

from datetime import date

import pandas as pd
import pytest

from cf_resources.live.inventory import declared_through
from cf_resources.live.sources.massive import SOURCE
from cf_resources.settings import Settings
from cf_resources.storage.home import Home
from tests.massive_server import DIVIDENDS, KEY, Massive
from tests.replay import ReplayServer


@pytest.fixture
def night(tmp_path, monkeypatch):
    """Four invented firms declare on each weekday of May 2023. Gives the day of May at which the record stops."""
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with ReplayServer() as server:
        massive = Massive(server, None, "")
        for ticker in "ABCD":
            massive.listings.append({"ticker": ticker, "type": "CS", "primary_exchange": "XNYS"})
            massive.counts[ticker] = [{"date": "2023-01-01", "shares": 1e6}]
            for day in pd.bdate_range("2023-05-01", "2023-05-26").strftime("%Y-%m-%d"):
                dates = {"declaration_date": day, "ex_dividend_date": "2023-06-15"}
                massive.dividends.append({"ticker": ticker, "cash_amount": 0.1} | dates)
        quick = {"requests_per_second": 1000, "attempts": 1, "prices": False}
        settings = Settings(massive={"enabled": True, "url": server.url} | quick)

        def run(day, late=""):
            today = date(2023, 5, day)
            massive.today, massive.is_late = str(today), lambda row: row["ticker"] in late
            SOURCE.refresh(Home(tmp_path), settings, today)
            return declared_through(Home(tmp_path), settings, today).day

        run.server = server
        yield run


@pytest.mark.parametrize(
    ("late", "stops"), [("", [11, 12, 13, 15]), ("ABCD", [10, 11, 11, 12]), ("A", [11, 11, 11, 12])]
)
def test_the_record_waits_a_trading_day_once_declarations_are_seen_to_come_late(night, late, stops):
    assert [night(day, late) for day in (11, 12, 13, 15)] == stops


def test_the_record_waits_for_a_download_that_failed_until_that_is_stale(night):
    night(8)
    night.server.fail(DIVIDENDS, "server_error")
    assert [night(9), night(15), night(16)] == [8, 8, 16]
