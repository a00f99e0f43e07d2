"""Massive's dividends with the SEC's share counts, against stand-ins for both."""

from datetime import date, timedelta

import pytest

from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.live.downloads import Downloads
from cf_resources.live.sources.massive import SOURCE
from cf_resources.readers import read_file
from cf_resources.settings import ReadingSettings, Settings
from cf_resources.storage.home import Home
from tests.cases import Built
from tests.free_route import CONTACT, World, quarterly_growth, sped_up
from tests.massive_server import KEY, TICKERS
from tests.replay import ReplayServer
from tests.sec_server import BLOCKED

pytestmark = pytest.mark.slow

TODAY = date(2021, 5, 14)
FACTS = "/api/xbrl/companyfacts/"


class Route(World):
    def __init__(self, server, folder):
        super().__init__(server, TODAY, firms=50)
        self.server, self.home, self.said = server, Home(folder), []
        self.downloads = Downloads(self.home, "massive")

    def pull(self, today=TODAY, contact=CONTACT, **changes):
        self.move_to(today)
        self.server.requests.clear()
        urls = dict.fromkeys(("archive_url", "data_url", "search_url"), self.server.url)
        massive = {"url": self.server.url, "counted_by": "sec", "requests_per_second": 10} | changes
        settings = Settings(massive=massive, edgar=urls | {"user_agent": contact, "attempts": 1, "block_minutes": 0})
        SOURCE.refresh(self.home, sped_up(settings, 100), today, self.said.append)
        return self.downloads.outcome["status"]

    def asked(self, prefix):
        return [
            request.path.removeprefix(prefix) for request in self.server.requests if request.path.startswith(prefix)
        ]

    def bases(self):
        """The file that holds each ticker's counts."""
        names = [name for name in self.downloads.names() if "counts" in name]
        tables = {name: read_file(self.downloads.path(name)).tables["raw_shares"] for name in names}
        return {ticker: name for name, table in tables.items() for ticker in table["ticker"].to_pylist()}

    def built(self, files=None):
        tables = read_inputs(self.home, files or self.downloads.data_files(), ReadingSettings(), TODAY)
        return Built(build_index(tables))

    def odd(self, *kinds):
        return [ticker for kind in kinds for ticker in self.oddities[kind]]

    def cik(self, ticker):
        return str(self.market.firms.set_index("ticker").cik[ticker])


@pytest.fixture
def route(tmp_path, monkeypatch):
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with ReplayServer() as server:
        yield Route(server, tmp_path / "home")


def test_massive_is_asked_only_about_the_firms_that_the_sec_cannot_count(route):
    assert route.pull() == "ok"
    last_resort = [*route.odd("ancient", "no_facts", "no_cik", "unequal_class"), route.odd("unequal_class")[0] + ".B"]
    assert set(route.asked(TICKERS + "/")) == set(last_resort)
    bases = route.bases()
    assert {bases[ticker] for ticker in last_resort} == {"share_counts.json"}
    assert {bases[t] for t in route.odd("weighted_average", "equal_class")} == {"sec_counts/weighted_average.json"}
    assert [bases[ticker] for ticker in route.odd("balance_sheet", "wrong_cik")] == [
        "sec_counts/balance_sheet.json",
        "sec_counts/cover_page.json",
    ]
    assert "average count" in read_file(route.downloads.path("sec_counts/weighted_average.json")).notes[0]
    assert any("set aside" in line and route.cik(route.odd("no_facts")[0]) in line for line in route.said)


def test_each_firm_has_the_industry_and_about_the_dollars_that_files_give_it(route, tmp_path):
    route.pull()
    files = [file for file in find_files([route.write_files(tmp_path / "files")]) if "8k" not in file.name]
    downloaded, read = route.built(), route.built(files)

    mine, theirs = (
        built["matched_dividends"].groupby(["security_id", "industry"]).dividends.sum().reset_index("industry")
        for built in (downloaded, read)
    )
    assert mine.industry.to_dict() == theirs.industry.to_dict()
    mine, theirs = (each.dividends.groupby(each.index.str.removesuffix(".B")).sum() for each in (mine, theirs))
    ratios = (mine / theirs).drop(route.odd("weighted_average", "balance_sheet"), errors="ignore")
    assert len(ratios) > 30
    assert ratios.between(0.96, 1.04).all()
    growth = [quarterly_growth(built["dividend_growth_daily"], "announced") for built in (downloaded, read)]
    assert (growth[0] - growth[1]).abs().max() < 0.005

    stopped = [built["suspensions"].set_index("ticker").date.to_dict() for built in (downloaded, read)]
    assert stopped[0] == stopped[1] != {}


def test_counts_are_dated_by_when_they_were_filed(route):
    route.pull()
    ticker = route.odd("wrong_cik")[0]
    facts = route.companies[route.cik(ticker)]["facts"]["dei"]["EntityCommonStockSharesOutstanding"]["units"]["shares"]
    rows = read_file(route.downloads.path("sec_counts/cover_page.json")).tables["raw_shares"].to_pylist()
    counts = {str(row["date"]): row["shares"] for row in rows if row["ticker"] == ticker}
    assert counts == {fact["filed"]: fact["val"] for fact in facts if min(counts) <= fact["filed"] <= str(TODAY)}


def test_a_split_just_before_the_first_day_does_not_shrink_the_first_dividends(route, tmp_path):
    route.pull()
    whole = route.built()["dividend_events"].query("timing == 'announced'")
    early = whole[whole.counted_on < str(route.start)].groupby("security_id").dollars.first()
    (ticker,) = early.drop(route.odd(*route.oddities), errors="ignore").index[:1]
    for fact in route.companies[route.cik(ticker)]["facts"]["dei"]["EntityCommonStockSharesOutstanding"]["units"][
        "shares"
    ]:
        fact["val"] /= 3 if fact["filed"] < str(route.start) else 1
    route.home = Home(tmp_path / "split")
    route.downloads = Downloads(route.home, "massive")
    route.pull()
    paid = route.built()["dividend_events"].query("timing == 'announced' and security_id == @ticker")
    assert paid.dollars.iloc[0] == pytest.approx(early[ticker], rel=0.03)


def test_a_later_night_asks_the_sec_only_about_firms_that_have_declared_or_that_failed(route):
    route.pull()
    later = TODAY + timedelta(6)
    assert route.pull(later) == "ok"
    declared = route.market.dividends.query("@TODAY < declared <= @later").merge(route.market.firms, on="permno")
    expected = {*declared.query("security_type in ('common', 'reit')").ticker, *route.odd("no_facts")}
    assert len(expected) > 1
    assert {name[3:13].lstrip("0") for name in route.asked(FACTS)} == set(
        map(route.cik, expected - {*route.odd("no_cik")})
    )
    assert route.asked("/submissions/") == []


def test_after_a_block_the_largest_firms_are_there_and_nothing_is_asked_twice(route):
    route.server.fail(FACTS + "*", BLOCKED, after=12)
    assert route.pull() == "rate_limited"
    assert route.asked(TICKERS + "/") == []
    counted = set(route.bases())
    largest = [company["tickers"][0] for company in list(route.companies.values())[:25]]
    assert len(counted) > 5 and {ticker.removesuffix(".B") for ticker in counted} <= set(largest)

    route.server.recover()
    assert route.pull() == "ok"
    assert not {f"CIK{int(route.cik(ticker)):010}.json" for ticker in counted} & set(route.asked(FACTS))


def test_a_run_out_of_time_asks_massive_about_the_largest_and_names_the_rest(route, monkeypatch):
    monkeypatch.setattr("cf_resources.live.massive.details.FIRST_DOWNLOAD_COUNTS", 1)
    (largest,) = route.odd("ancient")
    paid = {"start": "2020-01-01", "end": "2020-12-31", "filed": "2021-02-01", "val": 4e9}
    route.companies[route.cik(largest)]["facts"]["us-gaap"] = {"PaymentsOfDividends": {"units": {"USD": [paid]}}}

    assert route.pull(minutes_per_run=1e-9) == "partial"
    assert route.asked(TICKERS + "/") == [largest]
    assert route.odd("no_cik")[0] in route.downloads.outcome["detail"]
    assert route.pull(minutes_per_run=1e-9) == "ok"


def test_beside_crsp_a_count_of_all_classes_does_not_serve(route):
    route.pull(share_counts_from="2021-01-01")
    assert set(route.bases().values()) == {"share_counts.json", "sec_counts/cover_page.json"}
    assert set(route.odd("weighted_average")) <= set(route.asked(TICKERS + "/"))


def test_without_a_name_for_the_sec_no_request_is_spent(route):
    assert (route.pull(contact=""), route.server.requests) == ("not_configured", [])
