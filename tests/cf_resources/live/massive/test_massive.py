"""The Massive client against a local server, and its downloads spliced onto CRSP."""

from dataclasses import replace
from datetime import date, timedelta

import pandas as pd
import pyarrow as pa
import pytest

from cf_assets.checks import checks_for
from cf_assets.checks.engine import evaluate
from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.live.downloads import Downloads
from cf_resources.live.sources.massive import SOURCE
from cf_resources.readers import read_file
from cf_resources.settings import DemoSettings, ReadingSettings, Settings
from cf_resources.storage.home import Home
from cf_resources.storage.sql import select
from cf_resources.tables.raw import ANNOUNCEMENTS
from cf_resources.tables.schema import to_frame
from tests.cases import Built
from tests.massive_server import DIVIDENDS, FREE_HISTORY, KEY, SPLITS, TICKERS, Massive
from tests.replay import FAULTS, ReplayServer, Reply

pytestmark = [pytest.mark.xdist_group("massive"), pytest.mark.slow]

MAY, JUNE = date(2024, 5, 15), date(2024, 6, 14)


@pytest.fixture(scope="module")
def market():
    return simulate_market(DemoSettings(firms=40, first_year=2019))


class Feed(Massive):
    def __init__(self, server, market, home):
        super().__init__(server, market, MAY, page_size=25)
        self.market = market
        self.home, self.downloads = Home(home), Downloads(Home(home), "massive")

    def pull(self, today=MAY, **changes):
        self.today = str(today)
        self.server.requests.clear()
        quick = {"requests_per_second": 1000, "attempts": 2, "retry_wait_seconds": 0, "start": "2024-04-01"}
        settings = Settings(massive={"url": self.server.url, "prices": False} | quick | changes)
        return SOURCE.refresh(self.home, settings, today)

    def stored(self):
        return {file.name: file.read_bytes() for file in self.downloads.data_files()}

    def announcements(self):
        return read_file(self.downloads.path("dividends.json")).tables["raw_announcements"].to_pandas()

    def counted(self):
        return read_file(self.downloads.path("share_counts.json")).tables["raw_shares"].to_pandas()

    def index(self, *folders):
        files = [*find_files(folders), *self.downloads.data_files()]
        return Built(build_index(read_inputs(self.home, files, ReadingSettings())))

    def asked(self, prefix):
        return [request for request in self.server.requests if request.path.startswith(prefix)]

    def counts_asked(self):
        return [(request.path, request.query["date"]) for request in self.asked(TICKERS + "/")]


@pytest.fixture
def feed(market, tmp_path, monkeypatch):
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with ReplayServer() as server:
        yield Feed(server, market, tmp_path / "home")


def test_every_page_is_read_and_the_next_night_asks_only_for_what_is_new(feed):
    common = {listing["ticker"] for listing in feed.listings if listing["type"] == "CS"}
    assert feed.pull(start="2024-01-01") is None
    assert len(feed.asked(DIVIDENDS)) > 1
    counted = set(feed.counts_asked())

    assert feed.pull(JUNE, start="2024-01-01") is None
    assert feed.asked(DIVIDENDS)[0].query["ex_dividend_date.gte"] == "2024-03-01"
    assert not counted & set(feed.counts_asked())
    expected = [
        row
        for row in feed.dividends
        if row["ticker"] in common
        and row["ex_dividend_date"] >= "2024-01-01"
        and row.get("declaration_date", row["ex_dividend_date"]) <= str(JUNE)
    ]
    assert sorted(feed.announcements().amount) == sorted(row["cash_amount"] for row in expected)


def test_a_withdrawn_dividend_leaves_and_a_moved_one_counts_once(feed):
    feed.pull()
    before = feed.announcements().drop_duplicates("ticker", keep=False)
    withdrawn, moved = (
        next(r for r in feed.dividends if (r["ticker"], r["ex_dividend_date"]) == (row.ticker, str(row.ex_date)))
        for row in before.head(2).itertuples()
    )
    feed.dividends.remove(withdrawn)
    moved["ex_dividend_date"] = "2024-08-01"

    assert feed.pull() is None
    after = feed.announcements()
    assert withdrawn["ticker"] not in set(after.ticker)
    assert list(after.ex_date[after.ticker == moved["ticker"]]) == [date(2024, 8, 1)]


def test_no_failure_changes_what_is_held(feed):
    feed.pull(start="2024-03-01")
    held = feed.stored()
    faults = [(DIVIDENDS, fault, fault) for fault in FAULTS] + [
        (DIVIDENDS, Reply({"status": "ERROR", "error": "try later"}), "error_page"),
        (DIVIDENDS, Reply({"status": "OK", "results": []}), "empty_reply"),
        (SPLITS, Reply({"status": "OK", "results": []}), "empty_reply"),
        (SPLITS, Reply({"status": "NOT_AUTHORIZED", "message": "Upgrade your plan."}, 403), "refused"),
        (TICKERS, Reply({"status": "OK"}), "empty_reply"),
    ]
    for path, fault, kind in faults:
        feed.server.recover()
        feed.downloads.keep_only(lambda name: not name.startswith("pages/"))
        feed.server.fail(path, fault, after=int(fault in list(FAULTS)))  # on the second page
        failure = feed.pull(JUNE, start="2024-03-01", timeout_seconds=1 if kind == "timeout" else 30)
        assert failure.kind == kind
        assert (feed.stored(), feed.downloads.watermark("through")) == (held, str(MAY))


def test_a_first_download_that_stops_shows_what_it_has_and_goes_on_from_there(feed):
    feed.server.fail(TICKERS + "/*", "rate_limited", after=5)
    assert feed.pull().kind == "rate_limited"
    answered = set(feed.counts_asked()[:5])
    assert len(feed.counted()) == 5

    feed.server.recover()
    assert feed.pull() is None
    assert len(feed.counted()) > 20
    assert not answered & set(feed.counts_asked())


@pytest.mark.parametrize("resumed", [MAY, date(2024, 5, 17)])
def test_lists_that_break_off_show_nothing_and_no_page_is_asked_for_twice(feed, resumed):
    feed.server.fail(DIVIDENDS, "server_error", after=3)
    assert (feed.pull(start="2023-01-01").kind, feed.stored()) == ("server_error", {})
    answered = [request.query for request in feed.asked(DIVIDENDS)[:3]]

    feed.server.recover()
    assert feed.pull(resumed, start="2023-01-01") is None
    assert [request.query for request in feed.asked(DIVIDENDS) if request.query in answered] == []
    assert (feed.downloads.watermark("through"), feed.downloads.names("pages/")) == (str(resumed), [])
    assert feed.announcements().declaration_date.max() > date(2024, 5, 1)


def test_pages_that_proved_wrong_are_not_used_again(feed):
    feed.pull(start="2024-01-01")
    feed.server.fail(DIVIDENDS, Reply({"status": "OK", "results": feed.dividends[-1:]}), times=1)
    assert feed.pull(JUNE, start="2024-01-01").kind in ("cut_off", "empty_reply")
    assert feed.pull(JUNE, start="2024-01-01") is None


@pytest.mark.parametrize(("start", "refusals"), [(None, 0), ("2022-05-17", 1)])
def test_the_free_plan_is_not_asked_for_counts_older_than_its_history(feed, start, refusals):
    feed.history = FREE_HISTORY
    assert feed.pull(start=start) is None
    oldest = str(MAY - FREE_HISTORY)
    assert str(feed.announcements().declaration_date.dropna().min()) < oldest
    assert sum(day < oldest for _, day in feed.counts_asked()) == refusals
    assert feed.downloads.outcome["status"] == "ok"


def test_one_ticker_that_always_fails_is_set_aside_and_named(feed):
    ticker = steady_payer(feed.market).ticker
    feed.server.fail(f"{TICKERS}/{ticker}", "server_error")
    assert feed.pull() is None
    assert feed.downloads.outcome["status"] == "partial"
    assert ticker in feed.downloads.outcome["detail"]

    feed.server.recover()
    feed.pull()
    assert {path for path, _ in feed.counts_asked()} == {f"{TICKERS}/{ticker}"}
    assert feed.downloads.outcome["status"] == "ok"


def test_a_run_out_of_time_gets_each_payers_latest_count_and_later_runs_the_rest(feed):
    assert feed.pull(start="2023-01-01", minutes_per_run=1e-9) is None
    counts, declared = feed.counted(), feed.announcements().groupby("ticker").ex_date.max()
    assert sorted(counts.ticker) == sorted(declared.index)
    assert (counts.date >= counts.ticker.map(declared) - timedelta(100)).all()
    assert feed.downloads.outcome["status"] == "partial"

    assert feed.pull(start="2023-01-01") is None
    assert (len(feed.counted()) > 3 * len(counts), feed.downloads.outcome["status"]) == (True, "ok")


def test_the_key_stays_on_the_address_that_is_set(feed):
    with ReplayServer() as other:
        following = f"{other.url}{DIVIDENDS}?ex_dividend_date.gte=2024-04-01"
        feed.server.fail(DIVIDENDS, Reply({"status": "OK", "results": [{}], "next_url": following}), times=1)
        assert feed.pull() is None
        assert other.requests == []


def test_the_vendors_own_sample_reply_is_read(feed, shared_data):
    feed.server.serve(DIVIDENDS, shared_data / "replies" / "polygon_v3_dividends.json")
    feed.listings.append({"ticker": "AIRTP", "type": "CS", "primary_exchange": "XNAS"})
    feed.counts["AIRTP"] = [{"date": "2020-01-01", "shares": 1000}]
    assert feed.pull(start="2023-01-01") is None
    assert feed.announcements()[["ticker", "amount"]].to_numpy().tolist() == [["AIRTP", 0.5]] * 2


def test_requests_keep_to_the_rate_that_is_set(feed):
    assert feed.pull(start="2024-01-01", tickers=[steady_payer(feed.market).ticker], requests_per_second=20) is None
    times = [request.time for request in feed.server.requests[1:]]
    assert len(times) > 4
    assert times[-1] - times[0] >= (len(times) - 2) / 20


def test_a_payer_that_stops_is_seen_to_be_still_listed(feed):
    payer = steady_payer(feed.market)
    feed.dividends = [r for r in feed.dividends if r["ticker"] != payer.ticker or r["ex_dividend_date"] < "2024"]
    for row in feed.dividends:
        del row["frequency"]
    assert feed.pull(date(2024, 12, 31), start="2022-01-01", share_counts_from="2023-10-01") is None
    cases = feed.index()["suspensions"].query("ticker == @payer.ticker")
    assert [(row.status, row.date.year) for row in cases.itertuples()] == [("inferred", 2024)]


@pytest.mark.parametrize(("start", "passes"), [("2023-01-03", True), ("2023-03-01", False)])
def test_a_gap_between_crsp_and_the_feed_fails_a_check(start, passes):
    days = map(date.fromisoformat, ("2019-01-02", "2022-12-30", start, "2024-01-02"))
    rows = pa.table({"source": ["crsp_ciz"] * 2 + ["polygon"] * 2, "ex_date": list(days)})
    check = next(check for check in checks_for(ANNOUNCEMENTS) if check.name == "sources_meet")
    assert evaluate(check, to_frame(select(check.view, {"checked": rows}))).passed == passes


def test_a_damaged_download_is_fetched_again_from_the_first_start(feed):
    assert feed.pull(tickers=[steady_payer(feed.market).ticker], start=None) is None
    first = feed.announcements().ex_date.min()
    feed.downloads.path("dividends.json").write_text("damaged")

    assert feed.pull(date(2024, 12, 2), tickers=[steady_payer(feed.market).ticker], start=None) is None
    assert feed.announcements().ex_date.min() == first


def steady_payer(market):
    payers = market.firms.query("frequency == 4 and security_type == 'common' and exchange == 'nyse'")
    return payers[(payers.end == payers.end.max()) & ~payers.permno.isin(market.suspensions.permno)].iloc[0]


def crsp_until(market, last, folder):
    """CRSP as released on that day: it holds a dividend only once its ex-date has come."""
    firms = market.firms[market.firms.start <= last]
    released = replace(
        market,
        firms=firms.assign(end=firms.end.clip(upper=pd.Timestamp(last))),
        dividends=market.dividends[market.dividends.ex <= last],
        splits=market.splits[market.splits.date <= last],
        months=market.months[market.months.date <= last],
    )
    write_ciz(released, folder)
    return folder


def test_the_feed_continues_crsp_as_the_next_release_would(feed, market, tmp_path):
    whole = feed.index(crsp_until(market, "2030-01-01", tmp_path / "whole")).index()
    assert (market.splits.date > "2022-12-30").any()

    settings = {"start": "2022-07-01", "share_counts_from": "2022-12-01", "share_count_days": 20}
    assert feed.pull(date(2025, 6, 30), **settings) is None
    spliced = feed.index(crsp_until(market, "2022-12-30", tmp_path / "early"))

    assert set(spliced["matched_dividends"].security_id) <= set(market.firms.permno.astype("str"))
    pd.testing.assert_frame_equal(spliced.index(), whole, rtol=1e-9)


@pytest.mark.parametrize(("with_crsp", "vendor_lists_the_old_use"), [(True, False), (False, True)])
def test_a_ticker_taken_by_another_firm_is_not_matched_to_the_old_one(
    feed, market, tmp_path, with_crsp, vendor_lists_the_old_use
):
    folders = [crsp_until(market, "2022-12-30", tmp_path / "crsp")] if with_crsp else []
    payer = steady_payer(market)
    only = {"start": "2022-01-01", "tickers": [payer.ticker]}
    old = next(listing for listing in feed.listings if listing["ticker"] == payer.ticker)
    feed.pull(date(2023, 6, 30), **only)

    feed.listings.append(old | {"cik": "0000000007", "name": "Another Simulated Firm"})
    for count in feed.counts[payer.ticker]:
        count["shares"] *= 1.5 if count["date"] >= "2023-06-30" else 1
    if vendor_lists_the_old_use:
        old["delisted_utc"] = "2023-06-30T04:00:00Z"
    else:
        feed.listings.remove(old)
    assert feed.pull(date(2024, 12, 31), **only) is None

    matched = feed.index(*folders)["matched_dividends"].query("timing == 'announced' and ticker == @payer.ticker")
    before, after = matched[matched.date <= "2023-06-30"], matched[matched.date > "2023-06-30"]
    assert before.date.max() > pd.Timestamp("2023-01-01")
    assert set(before.security_id) == {str(payer.permno) if with_crsp else f"{payer.ticker}@2023-06-30"}
    assert set(after.security_id) == {payer.ticker}
    assert after.prior_date.min() > pd.Timestamp("2023-06-30")
