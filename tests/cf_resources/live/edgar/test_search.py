"""Downloads through the full-text search, and long ones, against a stand-in for the SEC with simulated filings."""

import gzip
import json
import pickle
import subprocess
import sys
import threading
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from urllib.parse import urlencode

import pandas as pd
import pytest

from benchmarks.edgar_search import samples
from cf_models.filings import classify
from cf_resources.demo import filings as demo
from cf_resources.edgar.submissions import parse_filings
from cf_resources.live.edgar import estimate
from cf_resources.live.edgar.hits import envelope, parse_page
from cf_resources.live.edgar.phrases import ANY_DIVIDEND, CONTROL, QUERIES
from cf_resources.live.edgar.search import all_hits
from cf_resources.live.edgar.session import edgar_client
from cf_resources.live.source import Pull
from cf_resources.live.sources.edgar import SOURCE
from tests import sec_server
from tests.cf_resources.live.edgar.test_days import Client
from tests.filings import SUSPENDS, accession, company, declares, document, submission
from tests.replay import ERROR_PAGE, ReplayServer, Reply
from tests.sec_server import Sec, matcher, words

pytestmark = pytest.mark.slow

SEARCH = "/LATEST/search-index"
START, TODAY = date(2020, 1, 27), date(2020, 3, 18)
SUSPENDED = [("3", "S3", date(2020, 2, 4)), ("4", "S4", TODAY)]
finds_suspension = matcher(" OR ".join(QUERIES["suspensions"]))


def filing(cik, day, text, **header):
    return demo.SimulatedFiling(pd.Timestamp(day), cik, accession(cik, day), submission(text, day, cik, **header))


def ordinary_filings(start=START):
    """Each day firm 1 declares and firm 2 names an auditor. Firms 3 and 4 suspend."""
    contract = document("EX-10.1", "The borrower has suspended the dividend.")
    days = pd.bdate_range(start, TODAY + timedelta(14)).date
    filings = [filing(1, day, declares(0.25)) for day in days] + [filing(2, day, "A new auditor.") for day in days]
    return filings + [filing(int(cik), day, SUSPENDS, more=contract) for cik, _, day in SUSPENDED]


class Searcher(Client):
    def __init__(self, server, folder, filings=None):
        super().__init__(server, folder)
        companies = {str(cik): company(cik, {"2020-01-02": 1000}, tickers=[f"S{cik}"]) for cik in range(1, 6)}
        self.sec = Sec(server, filings or ordinary_filings(), companies, TODAY, scale=1000)

    def settings(self, **changes):
        return super().settings(**{"start": START, "narrow_by_search": True, "looks_for": "suspensions"} | changes)

    def refresh(self, today=TODAY, **changes):
        self.sec.today = today
        self.sec.counts.clear()
        return super().refresh(today, **changes)

    def pull(self, **changes):
        return Pull(self.settings(**changes), self.downloads, TODAY, self.said.append)

    def rewrite(self, path, change):
        """Edit the JSON text of the stand-in's replies."""
        healthy = self.server._routes[path]
        self.server.serve(path, lambda request: change(json.dumps(healthy(request))))

    @property
    def suspensions(self):
        return self.rows("raw_suspensions", "cik", "date")

    @property
    def documents(self):
        return [path for path in self.asked if "/data/" in path]


BOTH = [(cik, day) for cik, _, day in SUSPENDED]


@pytest.fixture
def server():
    with ReplayServer() as server:
        yield server


@pytest.fixture
def edgar(server, tmp_path):
    return Searcher(server, tmp_path)


def test_suspensions_come_on_their_day_from_the_named_documents_alone(edgar):
    edgar.sec.indexed_through = TODAY - timedelta(1)
    assert edgar.refresh() == "ok"
    assert edgar.rows("raw_suspensions", "cik", "ticker", "date") == SUSPENDED
    assert edgar.rows("raw_filings", "name", "form", "accession")[1] == ("ACME CORP", "8-K", accession(4, TODAY))
    assert edgar.rows("raw_securities", "sic") == [(2080,)] * 2
    recent_declarations = [f"/Archives/edgar/data/1/0000000001200003{day}/d2.htm" for day in (16, 17, 18)]
    assert sorted(edgar.documents) == [
        *recent_declarations,
        "/Archives/edgar/data/3/000000000320000204/d3.htm",
        "/Archives/edgar/data/4/000000000420000318/d3.htm",
    ]
    assert set(edgar.sec.counts) == {"search", "archive"}


def test_a_wording_that_the_phrases_miss_is_found_while_it_is_recent_and_stays(server, tmp_path):
    unusual = "The Board has scrapped the dividend."
    assert not finds_suspension(words(unusual))
    edgar = Searcher(server, tmp_path, [*ordinary_filings(), filing(5, TODAY, unusual)])
    for night in (TODAY, TODAY + timedelta(6)):
        assert (edgar.refresh(night), edgar.suspensions) == ("ok", [*BOTH, ("5", TODAY)])
    assert {label for _, label in edgar.labels} == {"suspension"}


def test_a_recent_day_is_asked_again_until_it_has_settled(server, tmp_path):
    edgar = Searcher(server, tmp_path, [*ordinary_filings(), filing(5, TODAY, SUSPENDS)])
    edgar.rewrite(SEARCH, lambda reply: without_filer(reply, 5))
    assert (edgar.refresh(), edgar.suspensions) == ("ok", BOTH)

    edgar = Searcher(server, tmp_path, [*ordinary_filings(), filing(5, TODAY, SUSPENDS)])
    edgar.rewrite(SEARCH, lambda reply: without_filer(reply, 4))
    assert (edgar.refresh(), edgar.suspensions, len(edgar.documents)) == ("ok", [*BOTH, ("5", TODAY)], 1)

    edgar.refresh(TODAY + timedelta(5))
    edgar.refresh(TODAY + timedelta(6))
    assert min(request.query["startdt"] for request in server.requests if request.query) > str(TODAY)
    assert edgar.documents == ["/Archives/edgar/data/1/000000000120000324/d2.htm"]


def without_filer(text, cik):
    reply = json.loads(text)
    hits = [hit for hit in reply["hits"]["hits"] if int(hit["_source"]["ciks"][0]) != cik]
    return reply | {"hits": {"total": {"value": len(hits), "relation": "eq"}, "hits": hits}}


def test_days_that_the_search_has_not_reached_come_from_the_index(edgar):
    edgar.sec.searched_through = date(2020, 3, 10)
    assert (edgar.refresh(), edgar.suspensions, edgar.sec.counts["daily_index"]) == ("ok", BOTH, 6)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda _: Reply(ERROR_PAGE, 500),
        lambda _: Reply("Forbidden", 403),
        lambda reply: reply.replace('"timed_out": false', '"timed_out": true'),
        lambda reply: reply.replace('"failed": 0', '"failed": 3'),
        lambda reply: reply.replace('"file_date"', '"filed"'),
        lambda reply: reply.replace('"file_date": "2020', '"file_date": "2019'),
        lambda reply: reply.replace('"value": ', '"value": 9'),
        lambda _: {"hits": {"total": {"value": 0, "relation": "eq"}, "hits": []}},
    ],
    ids=["down", "refused", "timed_out", "shards", "renamed", "other_days", "short", "empty"],
)
def test_a_search_that_cannot_be_trusted_gives_way_to_the_index(edgar, spoil):
    edgar.rewrite(SEARCH, spoil)
    assert (edgar.refresh(), edgar.suspensions) == ("ok", BOTH)
    assert all(path.endswith(".txt") for path in edgar.documents)
    assert edgar.downloads.names("companies") == []


def test_a_failing_search_is_reported_while_the_index_cannot_stand_in(edgar):
    edgar.sec.indexed_through = TODAY - timedelta(1)
    edgar.server.fail(SEARCH, "server_error")
    assert (edgar.refresh(), edgar.suspensions) == ("partial", BOTH[:1])
    assert "2020-03-18 are not fetched yet" in edgar.detail
    assert "the search failed" in edgar.detail
    edgar.server.recover()
    assert (edgar.refresh(), edgar.suspensions) == ("ok", BOTH)
    assert all("20000318/" in path for path in edgar.documents)


@pytest.mark.parametrize(
    "reply", [Reply(ERROR_PAGE), Reply(f"<html>{SUSPENDS}"), Reply(f"<DOCUMENT><TEXT>{SUSPENDS}"), Reply("", 404)]
)
def test_a_document_that_is_not_whole_is_set_aside_and_alone_fetched_again(edgar, reply):
    edgar.server.fail("/Archives/edgar/data/3/*", reply)
    assert (edgar.refresh(), edgar.suspensions) == ("partial", BOTH[1:])
    assert accession(3, "2020-02-04") in edgar.detail
    edgar.server.recover()
    assert (edgar.refresh(), edgar.suspensions, len(edgar.documents)) == ("ok", BOTH, 1)
    assert all(request.query.get("startdt", "9") > "2020-03" for request in edgar.server.requests)


def test_days_fetched_for_suspensions_are_fetched_again_for_dividends_and_give_what_the_index_does(edgar, tmp_path):
    edgar.refresh()
    assert edgar.refresh(looks_for="dividends") == "ok"
    assert not any(path.endswith(".txt") or "/data/2/" in path for path in edgar.documents)
    by_index = Searcher(edgar.server, tmp_path / "index")
    by_index.refresh(looks_for="dividends", narrow_by_search=False)
    for table, *names in [("raw_filings", "accession", "date", "label", "amount"), ("raw_shares", "security_id")]:
        assert edgar.rows(table, *names) == by_index.rows(table, *names) != []
    edgar.refresh()
    assert edgar.labels == by_index.labels


def test_a_capped_range_is_halved_and_paged(server, tmp_path, monkeypatch):
    monkeypatch.setattr(sec_server, "MOST_HITS", 300)
    days = pd.bdate_range("2020-03-09", periods=5).date
    edgar = Searcher(server, tmp_path, [filing(cik, day, declares(1)) for day in days for cik in range(1, 131)])
    with edgar_client(edgar.pull()) as api:
        assert len({hit.accession for hit in all_hits(api.search, ANY_DIVIDEND, days[0], days[-1])}) == 650
        assert {request.query["from"] for request in server.requests} == {"0", "100", "200"}
        assert len(api.mentioning_dividends(days[0])) == 130


def test_out_of_time_a_run_fetches_the_newest_days_and_names_the_rest(edgar):
    assert (edgar.refresh(minutes_per_run=1e-9), edgar.suspensions) == ("partial", BOTH[1:])
    assert "32 days (2020-01-27 to 2020-03-10) are not fetched yet" in edgar.detail
    assert SOURCE.backfill(edgar.pull(minutes_per_run=5)) == {}
    assert (edgar.refresh(minutes_per_run=5), edgar.suspensions) == ("ok", BOTH)


def test_edgar_alone_never_puts_off_the_year_and_more_that_an_index_needs(server, tmp_path):
    edgar = Searcher(server, tmp_path, ordinary_filings(date(2018, 11, 1)))
    assert edgar.refresh(start=date(2018, 11, 1), looks_for="dividends", minutes_per_run=1e-9) == "partial"
    assert "(2018-11-01 to 2018-11-16) are not fetched yet" in edgar.detail
    assert min(edgar.rows("raw_filings", "date")) == (date(2018, 11, 19),)


def test_a_long_download_goes_from_the_newest_day_back_and_shows_its_progress(edgar, monkeypatch):
    monkeypatch.setattr("cf_resources.live.overlap._AT_ONCE", 1)
    monkeypatch.setattr("cf_resources.live.progress._SECONDS_BETWEEN_LINES", 0)
    edgar.refresh(narrow_by_search=False)
    indexes = [path for path in edgar.asked if path.endswith(".idx")]
    assert indexes == sorted(indexes, reverse=True)
    assert any(line.startswith("edgar: days: 20 of 38, about") for line in edgar.said)


def test_requests_of_different_days_are_under_way_together(edgar):
    both, healthy = threading.Barrier(2, timeout=20), edgar.server._routes["/Archives/edgar/data/*"]

    def when_both_are_asked_for(request):
        if "/data/1/" not in request.path:
            both.wait()
        return healthy(request)

    edgar.server.serve("/Archives/edgar/data/*", when_both_are_asked_for)
    assert (edgar.refresh(attempts=1), edgar.suspensions) == ("ok", BOTH)


@pytest.mark.parametrize(("looks_for", "answered"), [("suspensions", 17), ("dividends", 25)])
def test_after_a_kill_no_finished_request_is_repeated(edgar, tmp_path, looks_for, answered):
    whole = Searcher(edgar.server, tmp_path / "whole")
    whole.refresh(looks_for=looks_for)
    needed = sent(edgar.server.requests)
    edgar.server.requests.clear()
    edgar.server.fail("/*", "timeout", after=answered)
    # One thread, so that the request which hangs shows that all before it have finished.
    program = (
        "import pickle, sys; from cf_resources.live import overlap; from cf_resources.live.sources import edgar; "
        "overlap._AT_ONCE = 1; edgar.SOURCE.refresh(*pickle.load(sys.stdin.buffer))"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE) as run:
        run.stdin.write(pickle.dumps((edgar.home, edgar.settings(looks_for=looks_for), TODAY)))
        run.stdin.close()
        while len(edgar.server.requests) <= answered and run.poll() is None:
            threading.Event().wait(0.05)
        run.kill()
    finished = sent(edgar.server.requests[:answered])
    edgar.server.recover()

    assert edgar.refresh(looks_for=looks_for) == "ok"
    assert finished.total() == answered
    assert finished + sent(edgar.server.requests) == needed
    assert [file.name for file in edgar.downloads.data_files()] == [file.name for file in whole.downloads.data_files()]


def sent(requests):
    return Counter(f"{request.path}?{urlencode(request.query)}" for request in requests)


def test_the_estimate_is_near_the_count_on_a_market_that_meets_its_assumptions(server, tmp_path):
    days, a_day = pd.bdate_range(START, TODAY).date, estimate._DOCUMENTS_A_DAY["suspensions"]
    mentions = range(a_day, estimate._DOCUMENTS_A_DAY["dividends"])
    filings = [filing(cik + 1, day, SUSPENDS) for day in days for cik in range(a_day)]
    edgar = Searcher(server, tmp_path, filings + [filing(c + 1, day, declares(1)) for day in days for c in mentions])
    edgar.refresh(thursday := TODAY - timedelta(6))
    parts = SOURCE.estimate(edgar.settings(requests_per_second=8), thursday)
    assert sum(part.requests for part in parts) == pytest.approx(len(edgar.asked), rel=0.1)
    assert sum(part.minutes for part in parts) == pytest.approx(len(edgar.asked) / 480, rel=0.1)


def test_the_estimate_keeps_to_the_time_limit_only_where_days_can_wait(edgar):
    def minutes(**changes):
        settings = edgar.settings(start=date(2015, 1, 1), requests_per_second=8, **changes)
        return sum(part.minutes for part in SOURCE.estimate(settings, TODAY))

    assert minutes(minutes_per_run=5) == 5 < minutes()
    assert 30 < minutes(looks_for="dividends", minutes_per_run=5) < minutes(looks_for="dividends")


def test_the_phrases_find_the_demos_news_and_not_the_usual_warning():
    news = [text.format(period=period) for text in demo._SUSPENSIONS for period in demo._PERIODS.values()]
    assert [text for text in [*news, *demo._RESUMPTIONS] if not finds_suspension(words(text))] == []
    assert not finds_suspension(words("The Board may reduce or suspend future dividends at any time."))
    assert max(len(urlencode({"q": query})) for query in (*QUERIES["suspensions"], CONTROL)) < 1850


def test_the_phrases_find_the_real_suspensions_and_few_ordinary_reports(shared_data):
    found = {name: [finds_suspension(words(text)) for text in texts] for name, texts in samples(shared_data).items()}
    assert found["real, suspension"] == [True] * 11
    assert sum(found["real, ordinary 8-K"]) <= 1


def test_recorded_hits_make_envelopes_that_the_reader_takes(shared_data):
    page = parse_page(json.loads((shared_data / "replies" / "efts_10000_hits_capped.json").read_bytes()))
    assert (len(page.hits), page.is_capped) == (100, True)
    hit = page.hits[2]
    (read,) = parse_filings(envelope({hit: SUSPENDS}))
    assert (read.cik, read.name, read.ticker, read.sic, read.state) == ("37996", "FORD MOTOR CO", "F", 3711, "DE")
    assert (read.accession, read.filed, read.text.strip()) == ("0000037996-22-000015", hit.filed, SUSPENDS)
    cover = '<p><ix:nonNumeric name="dei:TradingSymbol">OLD</ix:nonNumeric></p>'
    for own in ({replace(hit, kind="8-K"): cover}, {hit: "Ford (NYSE: OLD) pays a dividend."}):
        assert next(parse_filings(envelope(own))).ticker == "OLD"


def test_real_filings_read_the_same_from_their_documents_as_whole(server, tmp_path, shared_data):
    texts = [gzip.decompress(file.read_bytes()).decode() for file in (shared_data / "sec/8k").iterdir()]
    real = [(text, read) for text in texts if (read := next(parse_filings(text))).form == "8-K"]
    filings = [demo.SimulatedFiling(read.filed, int(read.cik), read.accession, text) for text, read in real]
    edgar = Searcher(server, tmp_path, filings)
    edgar.sec.today = date.max
    with edgar_client(edgar.pull()) as api:
        for _, whole in real:
            hits = [hit for hit in all_hits(api.search, ANY_DIVIDEND, whole.filed, whole.filed) if hit.is_read]
            (read,) = parse_filings(envelope({h: api.document(h) for h in hits if h.accession == whole.accession}))
            found, expected = (classify(each.text, each.filed) for each in (read, whole))
            assert (read.cik, read.sic, found.label, found.amount) == (
                whole.cik,
                whole.sic,
                expected.label,
                expected.amount,
            )
    assert len(real) > 60
