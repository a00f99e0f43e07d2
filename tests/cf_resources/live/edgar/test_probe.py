"""The probe of EDGAR, against a stand-in for the SEC with simulated filings."""

import gzip
from datetime import timedelta

import pytest

from cf_resources.live.failures import SourceFailure
from cf_resources.live.sources.edgar import SOURCE
from tests.cf_resources.live.edgar.test_search import SEARCH, TODAY, Searcher
from tests.replay import ReplayServer
from tests.sec_server import BLOCKED, UNDECLARED

TICKERS, FACTS = "/files/company_tickers_exchange.json", "/api/xbrl/companyfacts/*"


@pytest.fixture
def edgar(tmp_path):
    with ReplayServer() as server:
        yield Searcher(server, tmp_path)


def probe(edgar, **changes):
    return SOURCE.probe(edgar.pull(**{"looks_for": "dividends", "attempts": 1} | changes))


def test_the_probe_says_what_it_saw_and_stores_nothing(edgar):
    edgar.sec.indexed_through = TODAY - timedelta(1)
    assert probe(edgar) == "2 8-Ks in the index for 2020-03-17, 42 hits of the search, 5 tickers, 1 share counts of S1"
    assert len(edgar.asked) == 8
    assert not edgar.downloads.folder.exists()


def test_hosts_that_the_settings_do_not_use_are_not_asked(edgar):
    probe(edgar, looks_for="suspensions", narrow_by_search=False)
    assert set(edgar.sec.counts) == {"daily_index", "archive"}


@pytest.mark.parametrize(
    ("fault", "kind", "remedy"),
    [
        (BLOCKED, "rate_limited", "ten minutes"),
        (UNDECLARED, "refused", "edgar.user_agent"),
        ("timeout", "timeout", "network"),
    ],
)
def test_a_failure_comes_with_its_remedy(edgar, fault, kind, remedy):
    edgar.server.fail("/*", fault)
    with pytest.raises(SourceFailure, match=remedy) as raised:
        probe(edgar, timeout_seconds=1)
    assert (raised.value.kind, len(edgar.asked), edgar.downloads.folder.exists()) == (kind, 1, False)


@pytest.mark.parametrize(
    ("path", "field"),
    [
        *((SEARCH, field) for field in ("hits", "_id", "file_date", "file_type", "ciks", "sics", "display_names")),
        *(("/submissions/*", field) for field in ("entityType", "sic", "tickers")),
        *((FACTS, field) for field in ("facts", "val", "filed")),
        (TICKERS, "ticker"),
    ],
)
def test_a_renamed_field_is_named(edgar, path, field):
    edgar.rewrite(path, lambda reply: reply.replace(f'"{field}"', '"renamed"'))
    with pytest.raises(SourceFailure, match=f"`{field}`"):
        probe(edgar)


def test_recorded_replies_pass(edgar, shared_data):
    replies = shared_data / "replies"
    edgar.server.serve("/Archives/edgar/daily-index/*", replies / "edgar_daily_master.20181231_short.idx")
    edgar.server.serve("/Archives/edgar/data/1000694/*", replies / "edgar_complete_submission_aapl_8k_20191115.txt")
    edgar.server.serve(TICKERS, shared_data / "sec" / "company_tickers_exchange.json")
    edgar.server.serve("/submissions/*", replies / "edgar_submissions_CIK0000320193.json")
    edgar.server.serve(FACTS, gzip.decompress((shared_data / "sec/companyfacts/CIK0001045810.json.gz").read_bytes()))
    assert probe(edgar, narrow_by_search=False).endswith("share counts of NVDA")
