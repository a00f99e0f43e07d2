"""Massive's closing prices, against a stand-in that serves a simulated market on the free plan's history."""

from datetime import date, timedelta

import pandas as pd
import pytest

from cf_resources.demo import simulate_market
from cf_resources.inputs import read_inputs
from cf_resources.live.inventory import describe_outages, source_health, unfinished_sources
from cf_resources.live.massive.api import MassiveApi
from cf_resources.live.sources.massive import SOURCE
from cf_resources.settings import DemoSettings, ReadingSettings, Settings
from tests.cf_resources.live.massive.test_massive import MAY, Feed, steady_payer
from tests.massive_server import CLOSES, DIVIDENDS, FREE_HISTORY, KEY, PLAN_LIMIT
from tests.replay import FAULTS, ReplayServer, Reply

pytestmark = pytest.mark.slow

ENABLED = Settings(massive={"enabled": True})
NOTHING = Reply({"status": "OK", "adjusted": False, "resultsCount": 0})


@pytest.fixture(scope="module")
def market():
    return simulate_market(DemoSettings(firms=40, first_year=2019))


class PricedFeed(Feed):
    def night(self, today=MAY, **changes):
        """The days whose closes were asked for. Whatever becomes of those, the dividends must arrive."""
        assert self.pull(today, **{"prices": True, "share_counts_from": "2030-01-01"} | changes) is None
        assert (self.downloads.outcome["status"], self.downloads.watermark("through")) == ("ok", str(today))
        assert unfinished_sources(self.home, ENABLED) == []
        return [request.path.removeprefix(CLOSES) for request in self.asked(CLOSES)]

    def prices(self, as_of=None):
        rows = read_inputs(self.home, self.downloads.data_files(), ReadingSettings(), as_of)["raw_prices"].to_pandas()
        assert set(rows.source) == {"polygon"}
        return rows.astype({"date": "str"}).set_index(["date", "ticker"]).price.sort_index()

    def days(self):
        return [name[7:17] for name in self.downloads.names("closes/")]

    @property
    def warning(self):
        return " ".join(describe_outages(source_health(self.home, ENABLED)))


@pytest.fixture
def feed(market, tmp_path, monkeypatch):
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with ReplayServer() as server:
        feed = PricedFeed(server, market, tmp_path / "home")
        feed.history = FREE_HISTORY
        yield feed


def test_a_first_download_has_each_month_end_as_traded_and_the_latest_close(feed, market):
    asked = feed.night()
    assert {request.query["adjusted"] for request in feed.asked(CLOSES)} == {"false"}
    # Good Friday ended March.
    assert (asked[:3], asked[-1], len(asked)) == (["2024-05-15", "2024-04-30", "2024-03-28"], "2022-05-31", 25)
    rows = market.months.merge(market.firms.query("security_type in ('common', 'reit')"))
    expected = rows.astype({"date": "str"}).set_index(["date", "ticker"]).price.sort_index().loc[sorted(asked[1:])]
    pd.testing.assert_series_equal(feed.prices().drop(str(MAY)), expected)
    assert feed.warning == ""


@pytest.mark.parametrize(
    ("today", "changes"),
    [(MAY, {}), (date(2024, 3, 31), {"start": None}), (MAY, {"start": "2021-01-01"}), (MAY, {"prices": False})],
)
def test_the_estimate_counts_the_requests_for_prices(feed, today, changes):
    feed.history = None
    estimates = SOURCE.estimate(Settings(massive=changes), today)
    assert len(feed.night(today, **changes)) == sum(each.requests for each in estimates if "prices" in each.what)


def test_nights_add_the_latest_close_and_missed_month_ends_and_change_nothing(feed):
    feed.night()
    held = feed.prices()
    for rows in feed.counts.values():
        for row in rows:
            row["price"] *= 2
    assert feed.night() == []
    assert feed.night(date(2024, 5, 16)) == ["2024-05-16"]
    assert feed.night(date(2024, 7, 4)) == ["2024-07-03", "2024-06-28", "2024-05-31"]
    assert feed.night(date(2024, 7, 5), prices=False) == []
    pd.testing.assert_series_equal(feed.prices().loc[: str(MAY)], held)


def test_a_run_as_of_an_earlier_day_sees_no_later_close_and_adds_none(feed):
    assert feed.night(date(2024, 4, 17))[0] == "2024-04-17"
    feed.night()
    assert feed.night(date(2024, 5, 8)) == []
    assert feed.prices(as_of=date(2024, 5, 8)).index[-1][0] == "2024-04-30"


def test_a_session_that_is_not_served_yet_gives_way_to_the_one_before(feed):
    feed.withholds_today = True
    assert feed.night(date(2024, 5, 31))[:2] == ["2024-05-31", "2024-05-30"]
    assert (feed.days()[-1], feed.warning) == ("2024-05-30", "")
    assert feed.night(date(2024, 6, 3)) == ["2024-06-03", "2024-05-31"]
    assert (feed.days()[-1], feed.warning) == ("2024-05-31", "")


def test_an_empty_month_end_gives_way_to_the_day_before_and_is_asked_for_again(feed):
    feed.server.fail(CLOSES + "2024-01-31", NOTHING, times=1)
    feed.night()
    assert ("2024-01-30" in feed.days(), "2024-01-31" in feed.days(), feed.warning) == (True, False, "")
    assert feed.night() == ["2024-01-31"]


def test_only_stocks_that_matter_are_kept_each_under_its_own_ticker(feed):
    stock = {"type": "CS", "primary_exchange": "XNYS"}
    feed.listings += [stock | {"ticker": ticker} for ticker in ("BCPC", "BRK.B", "NA", "TWICE")]
    feed.listings.append(stock | {"ticker": "GONE", "delisted_utc": "2012-06-01T04:00:00Z"})
    closes = {"BCpC": 25, "KIMpL": 25, "GONE": 25, "FUND": 25, "TWICE": 25, "\x00JUNK": 9e11, "BRK.B": None, "NA": 0}
    feed.other_bars = [{"T": ticker, "c": close} for ticker, close in closes.items()]
    feed.night()
    month_end, latest = (feed.prices()[day] for day in ("2024-04-30", str(MAY)))
    assert month_end[~month_end.index.str.startswith("Z")].to_dict() == {"BCPC": 10, "BRK.B": 10, "NA": 10}
    assert set(latest.index) == set(feed.announcements().ticker)


def test_a_wider_list_of_tickers_gains_its_month_ends(feed, market):
    ticker = steady_payer(market).ticker
    feed.night(tickers=[ticker], start="2024-01-01")
    held = feed.prices()
    assert set(held.index.get_level_values("ticker")) == {ticker}
    for row in feed.counts[ticker]:
        row["price"] *= 2
    assert len(feed.night()) == 25
    assert len(feed.prices()) > 20 * len(held)
    pd.testing.assert_series_equal(feed.prices()[held.index], held)


BAR = {"T": "ZAAAA", "c": 1}


@pytest.mark.parametrize(
    ("fault", "kind", "requests"),
    [
        *((fault, fault, 2 if fault in ("timeout", "rate_limited") else 6) for fault in FAULTS),
        (PLAN_LIMIT, "refused", 2),
        (Reply("Not found", 404), "not_found", 3),
        (NOTHING, "empty_reply", 6),
        (Reply({"status": "OK", "adjusted": True, "results": [BAR]}), "unreadable", 3),
        (Reply({"status": "OK", "results": [{"T": "ZAAAA", "close": 1}]}), "unreadable", 3),
        (Reply({"status": "OK", "resultsCount": 9000, "results": [BAR]}), "cut_off", 6),
    ],
)
def test_a_failure_of_prices_is_a_warning_after_few_requests(feed, fault, kind, requests):
    feed.server.fail(CLOSES + "*", fault)
    assert len(feed.night(timeout_seconds=1 if kind == "timeout" else 30)) == requests
    assert f"some prices are missing ({kind})" in feed.warning and "`massive.prices = false`" in feed.warning
    assert "massive.start" not in feed.warning
    assert (feed.days(), len(feed.announcements()) > 10) == ([], True)


def test_a_reply_that_lacks_most_payers_is_not_kept_and_stops_no_other_day(feed):
    feed.server.fail(CLOSES + "2024-04-30", Reply({"status": "OK", "results": [BAR]}), times=1)
    assert len(feed.night(start="2024-01-01")) == 25
    assert "the closes of 2024-04-30 have only" in feed.warning
    assert (feed.night(start="2024-01-01"), feed.warning) == (["2024-04-30"], "")


def test_a_plan_with_a_shorter_history_of_prices_costs_one_request(feed):
    feed.history = None
    feed.server.fail(CLOSES + "2021*", PLAN_LIMIT)
    assert feed.night(start="2021-01-01")[-2:] == ["2022-01-31", "2021-12-31"]
    assert (feed.night(start="2021-01-01"), feed.warning) == (["2021-12-31"], "")


def test_a_run_out_of_time_takes_two_years_and_a_later_run_the_rest(feed):
    feed.history = None
    assert len(feed.night(start="2022-03-01", minutes_per_run=1e-9)) == 25
    assert "prices up to 2022-04-29 are left to later runs" in feed.warning
    assert (feed.night(start="2022-03-01"), feed.warning) == (["2022-04-29", "2022-03-31"], "")


def test_a_killed_download_goes_on_from_the_last_day_kept(feed, monkeypatch):
    def killed_in_2023(api, day, closes=MassiveApi.closes):
        if day.year == 2023:
            raise KeyboardInterrupt
        return closes(api, day)

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(MassiveApi, "closes", killed_in_2023)
        feed.night()
    assert len(feed.announcements()) > 10
    assert feed.night()[0] == "2023-12-29"
    assert len(feed.days()) == 25


def test_damaged_closes_are_fetched_again_or_dropped_and_the_dividends_go_on(feed):
    feed.night(start=None)
    for day in ("2022-05-31", str(MAY)):
        feed.downloads.path(f"closes/{day}.csv").write_text("damaged")
    later = MAY + timedelta(30)
    assert feed.night(later, start=None) == [str(later), "2024-05-31", str(MAY)]
    assert feed.asked(DIVIDENDS)[0].query["ex_dividend_date.gte"] == "2024-03-01"
    assert "closes/2022-05-31.csv and 1 more" in feed.warning
    assert feed.prices().index[0][0] == "2022-06-30"
