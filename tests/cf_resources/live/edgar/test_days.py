"""The EDGAR client, against a loopback server."""

import json
import re
from datetime import date, timedelta
from itertools import pairwise

import pandas as pd
import pytest
from pydantic import ValidationError

from cf_resources.live.downloads import Downloads
from cf_resources.live.edgar.api import parse_index
from cf_resources.live.edgar.journal import DAYS_OF_TRYING
from cf_resources.live.failures import SourceFailure
from cf_resources.live.source import Pull
from cf_resources.live.sources.edgar import SOURCE
from cf_resources.readers import read_file
from cf_resources.settings import Settings
from cf_resources.settings.edgar import EdgarSettings
from cf_resources.storage.home import Home
from tests.filings import SUSPENDS, accession, company, declares, document, submission
from tests.replay import FAULTS, ReplayServer, Reply
from tests.sec_server import BLOCKED, NO_SUCH_FILE
from tests.sec_server import INDEX_HEADER as HEADER

pytestmark = pytest.mark.slow

IDENTITY = "Test Suite tests@example.org"
MONDAY, TUESDAY = date(2020, 3, 16), date(2020, 3, 17)
ARCHIVE = "/Archives/edgar"


def index_path(day):
    return f"{ARCHIVE}/daily-index/{day.year}/QTR{(day.month + 2) // 3}/master.{day:%Y%m%d}.idx"


def filing_path(cik, day):
    return f"{ARCHIVE}/data/{cik}/{accession(cik, day)}.txt"


def row(cik, day, form="8-K"):
    return f"{cik}|FIRM {cik}|{form}|{day:%Y%m%d}|{filing_path(cik, day).removeprefix('/Archives/')}\n"


class Client:
    def __init__(self, server, folder):
        self.server, self.home, self.said = server, Home(folder), []
        self.downloads = Downloads(self.home, "edgar")

    def settings(self, **changes):
        urls = dict.fromkeys(("archive_url", "data_url", "search_url"), self.server.url)
        quick = {"attempts": 2, "retry_wait_seconds": 0, "requests_per_second": 1000, "block_minutes": 0}
        # Copied without validation, which would hold the tests to the SEC's rate.
        edgar = EdgarSettings(enabled=True, user_agent=IDENTITY, start=MONDAY, **urls)
        return Settings(edgar=edgar.model_copy(update=quick | changes))

    def refresh(self, today=TUESDAY, **changes):
        self.server.requests.clear()
        SOURCE.refresh(self.home, self.settings(**changes), today, self.said.append)
        return self.downloads.outcome["status"]

    def rows(self, table, *names):
        tables = [read_file(file).tables.get(table) for file in self.downloads.data_files()]
        return [tuple(row[name] for name in names) for rows in tables if rows for row in rows.to_pylist()]

    @property
    def labels(self):
        return self.rows("raw_filings", "cik", "label")

    @property
    def asked(self):
        return [request.path for request in self.server.requests]

    @property
    def detail(self):
        return self.downloads.outcome["detail"]


class Edgar(Client):
    """On Monday firm 1 declares and firm 2 names an auditor. On Tuesday firm 3 suspends."""

    def __init__(self, server, folder):
        super().__init__(server, folder)
        server.serve(f"{ARCHIVE}/*", NO_SUCH_FILE)
        self.publish(MONDAY, {1: declares(0.25), 2: "The Company has a new auditor."})
        self.publish(TUESDAY, {3: SUSPENDS})

    def publish(self, day, texts):
        rows = "".join(row(cik, day) * 2 for cik in texts) + row(9, day, "10-K")
        self.server.serve(index_path(day), HEADER + rows)
        for cik, text in texts.items():
            contract = document("EX-10.1", "No dividend shall be paid.")
            self.server.serve(filing_path(cik, day), submission(text, day, cik, more=contract))
            reply = company(cik, {"2020-02-03": 1000 * cik})
            self.server.serve(f"/api/xbrl/companyfacts/CIK{cik:010}.json", {"facts": reply.pop("facts")})
            self.server.serve(f"/submissions/CIK{cik:010}.json", reply)


BOTH_DAYS = [("1", "declaration"), ("3", "suspension")]


@pytest.fixture
def edgar(tmp_path):
    with ReplayServer() as server:
        yield Edgar(server, tmp_path)


def test_a_pull_keeps_dividend_filings_with_their_filers_and_asks_for_nothing_twice(edgar):
    assert edgar.refresh() == "ok"
    assert edgar.labels == BOTH_DAYS
    assert edgar.rows("raw_shares", "security_id", "shares") == [("cik:1", 1000), ("cik:3", 3000)]
    assert set(edgar.rows("raw_securities", "cik", "sic")) == {("1", 2080), ("3", 2080)}
    assert len(edgar.asked) == len(set(edgar.asked)) == 9
    assert (edgar.refresh(), edgar.asked) == ("ok", [])


def test_share_counts_are_kept_when_a_later_reply_has_none(edgar):
    edgar.refresh()
    later = date(2020, 6, 16)
    edgar.publish(later, {1: declares(0.25)})
    edgar.server.serve(f"/api/xbrl/companyfacts/CIK{1:010}.json", Reply("<Code>NoSuchKey</Code>", 404))

    assert edgar.refresh(later, start=later) == "ok"
    assert f"/api/xbrl/companyfacts/CIK{1:010}.json" in edgar.asked
    assert edgar.rows("raw_shares", "security_id", "shares") == [("cik:1", 1000), ("cik:3", 3000)]


def test_requests_say_who_asks_and_keep_to_the_rate(edgar):
    edgar.refresh(requests_per_second=10)
    times = [request.time for request in edgar.server.requests]
    assert {request.headers["user-agent"] for request in edgar.server.requests} == {IDENTITY}
    # The first request may reach the server late, which only shortens the gap after it.
    assert sum(later - earlier for earlier, later in pairwise(times)) >= 0.1 * (len(times) - 3)


@pytest.mark.parametrize("wrong", [{"requests_per_second": 11}, {"user_agent": "Mozilla/5.0"}, {"user_agent": "a@b.c"}])
def test_settings_outside_the_secs_rules_are_refused(wrong):
    with pytest.raises(ValidationError):
        EdgarSettings(**wrong)


def test_nothing_is_asked_without_an_identity(edgar):
    assert (edgar.refresh(user_agent=""), edgar.asked) == ("not_configured", [])


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    "path", [index_path(TUESDAY), filing_path(3, TUESDAY), "/api/xbrl/companyfacts/CIK0000000003.json"]
)
def test_a_failure_is_named_and_only_what_failed_is_made_up_later(edgar, path, fault):
    assert edgar.refresh(MONDAY) == "ok"
    edgar.server.fail(path, fault)
    # A failure with no answer beside it is an outage.
    expected = fault if fault == "rate_limited" or path == index_path(TUESDAY) else "partial"
    assert edgar.refresh(timeout_seconds=1 if fault == "timeout" else 30, attempts=1) == expected
    assert path in edgar.detail
    assert BOTH_DAYS[0] in edgar.labels
    answered = set(edgar.asked) - {path}
    edgar.server.recover()
    assert (edgar.refresh(), edgar.labels) == ("ok", BOTH_DAYS)
    assert edgar.rows("raw_shares", "shares") == [(1000,), (3000,)]
    assert not {index_path(MONDAY), *answered} & set(edgar.asked)


@pytest.mark.parametrize(
    ("path", "reply"),
    [
        (filing_path(3, TUESDAY), "server_error"),
        (filing_path(3, TUESDAY), Reply(submission(SUSPENDS)[:-60])),
        (filing_path(3, TUESDAY), Reply("Down for maintenance")),
        (index_path(TUESDAY), Reply(HEADER + row(3, TUESDAY)[:-9])),
        (index_path(TUESDAY), Reply(HEADER)),
        ("/submissions/CIK0000000003.json", Reply({"message": "Internal error"})),
    ],
)
def test_a_reply_that_is_not_whole_is_asked_for_again(edgar, path, reply):
    edgar.server.fail(path, reply, times=1)
    assert (edgar.refresh(), edgar.labels, edgar.asked.count(path)) == ("ok", BOTH_DAYS, 2)


@pytest.mark.parametrize("status", [200, 403, 429])
@pytest.mark.parametrize("page", ["<html><h1>Request Rate Threshold Exceeded</h1></html>", BLOCKED.body])
def test_a_block_ends_all_requests_until_it_has_passed(edgar, page, status):
    edgar.server.fail("/*", Reply(page, status), times=1)
    assert (edgar.refresh(MONDAY, block_minutes=10), len(edgar.asked)) == ("rate_limited", 1)
    assert (edgar.refresh(), edgar.asked) == ("rate_limited", [])


def test_threads_that_wait_for_the_limiter_or_a_retry_send_nothing_into_a_block(edgar):
    edgar.publish(MONDAY, dict.fromkeys(range(1, 20), SUSPENDS))
    edgar.server.fail(f"{ARCHIVE}/data/*", "server_error", times=1)
    edgar.server.fail(f"{ARCHIVE}/data/*", BLOCKED)
    assert edgar.refresh(MONDAY, requests_per_second=3, retry_wait_seconds=1) == "rate_limited"
    assert len(edgar.asked) == 3


def test_a_refused_identity_is_not_taken_for_a_missing_index(edgar):
    edgar.server.fail("/*", Reply("<html>Your Request Originates from an Undeclared Automated Tool</html>", 403))
    assert (edgar.refresh(), edgar.downloads.names()) == ("refused", [])


def test_an_index_that_is_not_out_yet_is_fetched_the_next_night(edgar):
    edgar.server.fail(index_path(TUESDAY), NO_SUCH_FILE, times=1)
    assert (edgar.refresh(), edgar.labels) == ("ok", BOTH_DAYS[:1])
    assert (edgar.refresh(), edgar.labels) == ("ok", BOTH_DAYS)


def test_an_old_day_without_an_index_comes_from_the_quarterly_one(edgar):
    edgar.server.serve(index_path(TUESDAY), NO_SUCH_FILE)
    assert edgar.refresh(date(2020, 3, 27)) == "partial"
    assert "2020-03-17 to 2020-03-20) cannot be had" in edgar.detail
    quarter = HEADER + row(1, MONDAY) + row(3, TUESDAY).replace("20200317", "2020-03-17")
    edgar.server.serve(f"{ARCHIVE}/full-index/2020/QTR1/master.idx", quarter)
    assert (edgar.refresh(date(2020, 3, 27)), edgar.labels) == ("ok", BOTH_DAYS)
    assert sum("full-index" in path for path in edgar.asked) == 1


def test_weekends_and_holidays_are_done_without_an_index(edgar):
    holiday = date(2020, 2, 17)
    assert (edgar.refresh(holiday, start=date(2020, 2, 15)), edgar.asked) == ("ok", [index_path(holiday)])
    assert (edgar.refresh(holiday, start=date(2020, 2, 15)), edgar.asked) == ("ok", [])


def test_a_listed_filing_that_is_missing_is_named_and_sought_again(edgar):
    edgar.server.fail(filing_path(3, TUESDAY), NO_SUCH_FILE, times=1)
    assert (edgar.refresh(), edgar.labels) == ("partial", BOTH_DAYS[:1])
    assert any("1 of the 8-Ks listed for 2020-03-17" in line for line in edgar.said)
    assert (edgar.refresh(), edgar.labels) == ("ok", BOTH_DAYS)


def test_a_backfill_by_months_stops_at_an_outage_and_stores_what_one_pull_does(edgar, tmp_path):
    today, apart = date(2020, 4, 1), Home(tmp_path / "apart")
    for day in pd.bdate_range("2020-03-18", today).date:
        edgar.publish(day, {4: declares(0.5)} if day == today else {})
    edgar.refresh(today)
    downloads = Downloads(apart, "edgar")

    def backfill():
        months = SOURCE.backfill(Pull(edgar.settings(), downloads, today, print))
        for month in months.values():
            SOURCE.refresh(apart, edgar.settings(), today, piece=month)
        return list(months)

    edgar.server.fail(index_path(today), "server_error", times=2)
    assert backfill() == ["month_2020_04", "month_2020_03"]
    assert downloads.names("filings") == []
    backfill()
    assert backfill() == []
    assert [file.name for file in downloads.data_files()] == [file.name for file in edgar.downloads.data_files()]


def test_the_default_start_stays_put_through_an_outage(edgar):
    edgar.server.fail("/*", "server_error")
    edgar.refresh(date(2020, 3, 23), start=None)
    edgar.refresh(date(2020, 6, 1), start=None)
    assert "(2020-03-16 to 2020-06-01) are not fetched yet" in edgar.detail


def test_a_damaged_download_alone_is_fetched_again(edgar):
    edgar.refresh()
    for name in ("filings/2020/2020-03-17.txt.gz", "companies/1.json"):
        edgar.downloads.path(name).write_bytes(b"damaged")
    assert (edgar.refresh(), edgar.labels, edgar.downloads.damaged()) == ("ok", BOTH_DAYS, [])
    assert index_path(MONDAY) not in edgar.asked


def test_a_later_declaration_refreshes_the_share_count(edgar):
    edgar.refresh()
    june = date(2020, 6, 15)
    edgar.publish(june, {1: declares(0.25)})
    edgar.server.serve("/api/xbrl/companyfacts/CIK0000000001.json", company(1, {"2020-02-03": 1000, "2020-05-04": 990}))
    assert edgar.refresh(june, start=june) == "ok"
    assert ("cik:1", 990) in edgar.rows("raw_shares", "security_id", "shares")


@pytest.mark.parametrize("recording", ["efts_0_hits.json", "efts_10000_hits_capped.json"])
def test_an_empty_or_capped_search_narrows_nothing(edgar, shared_data, recording):
    edgar.server.serve("/LATEST/search-index", shared_data / "replies" / recording)
    assert (edgar.refresh(narrow_by_search=True), edgar.labels) == ("ok", BOTH_DAYS)


def test_recorded_replies_go_through_the_client(edgar, shared_data):
    replies, day = shared_data / "replies", date(2018, 12, 31)
    filing = shared_data / "filings" / "8k_1002682_2008_0000939057-08-000221.txt"
    edgar.server.serve(index_path(day), replies / "edgar_daily_master.20181231_short.idx")
    edgar.server.serve(index_path(date(2019, 1, 1)), Reply(replies / "edgar_403_missing_index.xml", 403))
    edgar.server.serve(f"{ARCHIVE}/data/1000694/0001144204-18-066755.txt", filing)
    edgar.server.serve("/submissions/*", replies / "edgar_submissions_CIK0001009672.json")
    edgar.server.serve("/api/*", replies / "edgar_companyfacts_CIK0001835632.json")
    assert edgar.refresh(date(2019, 1, 1), start=day) == "ok"
    assert edgar.rows("raw_announcements", "security_id", "amount") == [("cik:1002682", 0.135)]
    assert edgar.rows("raw_shares", "date", "shares")[0] == (date(2021, 6, 9), 819_500_000)
    assert json.loads(edgar.downloads.read("companies/1002682.json"))["sic"] == "3290"
    assert len(parse_index((replies / "edgar_quarterly_master_1993q4.idx").read_bytes())) > 10


def test_a_filer_without_xbrl_keeps_its_profile(edgar, shared_data):
    edgar.server.fail("/api/*", Reply(shared_data / "replies" / "edgar_404_unknown_cik.xml", 404))
    assert (edgar.refresh(), edgar.labels, edgar.rows("raw_shares")) == ("ok", BOTH_DAYS, [])
    assert edgar.downloads.names("companies") == ["companies/1.json", "companies/3.json"]


def test_a_whole_recorded_day_asks_once_for_each_8k_and_is_not_done_if_they_are_missing(edgar, shared_data):
    text = (shared_data / "replies" / "edgar_daily_form.20200318.idx").read_text("latin-1")
    listed = re.findall(r"^(.{12})(.{62})(\d+) +(\d{8}) +(\S+)", text, re.MULTILINE)
    day = date(2020, 3, 18)
    rows = "".join(f"{cik}|{name}|{form.strip()}|{filed}|{path}\n" for form, name, cik, filed, path in listed)
    edgar.server.serve(index_path(day), HEADER + rows)
    assert (edgar.refresh(day, start=day), edgar.downloads.names()) == ("partial", [])
    assert len(edgar.asked) - 1 == len({path[-24:] for form, *_, path in listed if form.strip() == "8-K"}) > 200


@pytest.mark.parametrize(
    "written",
    ["20200317|data/3/", "200317|edgar/data/3/", "03/17/2020|edgar/data/3/", "2020-03-17 |/edgar/data/3/", "20200317|"],
)
def test_an_old_style_row_is_read(written):
    (entry,) = parse_index(f"{HEADER}3|A|B INC|8-K|{written}{accession(3, TUESDAY)}.txt\r\n".encode())
    assert (entry.cik, entry.form, entry.filed, entry.accession) == ("3", "8-K", TUESDAY, accession(3, TUESDAY))


def test_an_index_cut_within_a_row_never_passes_for_a_whole_one():
    last = row(3, TUESDAY)
    for length in range(1, len(last) - 1):
        with pytest.raises(SourceFailure, match="stops within a row"):
            parse_index((HEADER + row(1, TUESDAY) + last[:length]).encode())


def test_an_index_in_another_layout_is_refused():
    with pytest.raises(SourceFailure, match="unknown layout"):
        parse_index((HEADER + row(1, TUESDAY) + row(3, TUESDAY).replace("|", ";") * 2).encode())


def test_a_malformed_row_of_another_form_is_of_no_concern(edgar):
    edgar.server.serve(index_path(TUESDAY), HEADER + "7|FIRM|10-K|20201399|nowhere\n" + row(3, TUESDAY))
    assert (edgar.refresh(), edgar.labels) == ("ok", BOTH_DAYS)


@pytest.mark.parametrize(
    ("path", "reply", "named"),
    [
        (index_path(MONDAY), HEADER + row(1, MONDAY) + "2|FIRM 2|8-K|2020\n", "the index row '2|FIRM 2|8-K|2020'"),
        (filing_path(2, MONDAY), Reply("", 500), f"filing {accession(2, MONDAY)}"),
        (filing_path(2, MONDAY), submission(SUSPENDS).replace("20200318", "never"), "is not a date"),
        ("/api/xbrl/companyfacts/CIK0000000001.json", {"cik": 1}, "has no `facts`"),
        ("/api/xbrl/companyfacts/CIK0000000001.json", {"facts": None}, "has no `facts`"),
    ],
    ids=["row", "filing", "header", "no_facts", "null_facts"],
)
def test_what_stays_broken_is_set_aside_tried_alone_and_at_last_given_up(edgar, path, reply, named):
    nights = pd.bdate_range(TUESDAY, periods=DAYS_OF_TRYING + 2).date
    for night in nights[1:]:
        edgar.publish(night, {})
    edgar.server.serve(path, reply)
    for night in nights[:-2]:
        assert (edgar.refresh(night, attempts=1), edgar.labels) == ("partial", BOTH_DAYS)
        assert named in edgar.detail
        assert night == TUESDAY or sorted(edgar.asked) == sorted([path, index_path(night)])
    assert (edgar.refresh(nights[-2]), edgar.labels) == ("ok", BOTH_DAYS)
    assert any("gave up" in line and named in line for line in edgar.said)
    assert (edgar.refresh(nights[-1]), edgar.asked) == ("ok", [index_path(nights[-1])])


def test_an_outage_ends_the_run_early_and_gives_nothing_up(edgar):
    edgar.publish(MONDAY, dict.fromkeys(range(1, 200), SUSPENDS))
    edgar.server.fail(f"{ARCHIVE}/data/*", "server_error")
    for night in range(DAYS_OF_TRYING + 1):
        assert edgar.refresh(MONDAY + timedelta(night), attempts=1, looks_for="suspensions") == "server_error"
        assert night or len(edgar.asked) < 25
    edgar.server.recover()
    edgar.refresh(looks_for="suspensions")
    assert len(edgar.labels) == 200


def test_many_broken_filings_in_a_row_do_not_stall_the_days_before_them(edgar):
    edgar.publish(TUESDAY, dict.fromkeys(range(10, 40), SUSPENDS))
    for cik in range(10, 40):
        edgar.server.serve(filing_path(cik, TUESDAY), "Gone")
    statuses = [edgar.refresh(attempts=1) for _ in range(4)]
    assert (statuses[-1], edgar.labels) == ("partial", BOTH_DAYS[:1])


def test_a_day_that_cannot_be_had_stays_reported_with_a_remedy_and_is_seldom_asked_for(edgar):
    edgar.server.fail(index_path(MONDAY), Reply(HEADER + row(1, MONDAY)[:-9]))
    asked = []
    for night in pd.bdate_range(TUESDAY, periods=DAYS_OF_TRYING + 5).date:
        edgar.publish(night, {})
        assert edgar.refresh(night, attempts=1) == "partial"
        assert re.search("2020-03-16 cannot be had .* `edgar.start`", edgar.detail)
        asked.append(index_path(MONDAY) in edgar.asked)
    assert asked == [True] * DAYS_OF_TRYING + [False] * 4 + [True]


def test_a_late_index_before_a_stored_day_is_a_hole(edgar):
    edgar.server.fail(index_path(MONDAY), NO_SUCH_FILE)
    for _ in range(2):
        assert edgar.refresh() == "partial"
        assert "2020-03-16 are not fetched yet" in edgar.detail


def test_a_hole_before_a_later_start_is_named(edgar):
    edgar.refresh(MONDAY)
    edgar.publish(date(2020, 3, 19), {})
    edgar.refresh(date(2020, 3, 19), start=date(2020, 3, 19))
    assert any("lack 2 days (2020-03-17 to 2020-03-18)" in line for line in edgar.said)


def test_a_damaged_journal_starts_anew(edgar):
    edgar.refresh(MONDAY)
    (edgar.downloads.folder / "journal.sqlite").write_bytes(b"damaged" * 1000)
    assert (edgar.refresh(), edgar.labels) == ("ok", BOTH_DAYS)


def test_a_day_listed_as_the_first_release_listed_it_stays_done(edgar):
    with edgar.downloads.batch() as batch:
        batch.save(f"listings/2020/{MONDAY}.csv", b"accession,outcome\n0000000002-20-000316,not_in_search\n", False)
    for looks_for in ("dividends", "suspensions"):
        assert (edgar.refresh(MONDAY, looks_for=looks_for, narrow_by_search=True), edgar.asked) == ("ok", [])
