"""Whose share counts a ticker gets on the free route, night after night. All firms are invented."""

import json
from datetime import date, timedelta

import pandas as pd
import pytest

from cf_resources.index import build_index
from cf_resources.inputs import read_inputs
from cf_resources.live.downloads import Downloads
from cf_resources.live.massive.lists import as_json
from cf_resources.live.sources.massive import SOURCE
from cf_resources.settings import ReadingSettings, Settings
from cf_resources.storage.home import Home
from tests.cases import Built
from tests.free_route import CONTACT, sped_up
from tests.massive_server import FREE_HISTORY, KEY, TICKERS, Massive
from tests.replay import ReplayServer
from tests.sec_server import Sec

pytestmark = pytest.mark.slow

FIRST_NIGHT = date(2024, 7, 8)
# Each firm files on the 5th and declares on the 20th.
QUARTERS = [f"{month:%Y-%m}" for month in pd.date_range("2021-02", "2025-12", freq="3MS")]
BUYBACKS = 0.98
ALDER = {"ticker": "ALD", "name": "Alder Mills Corporation", "cik": "0000000011", "composite_figi": "FIGI-ALD"}
STRANGER = {"name": "Tern Robotics Inc.", "cik": "0000000099", "composite_figi": "FIGI-TRN"}
HOLDING = {"name": "AlderMills Holdings Corp", "cik": "0000000012"}


def night(number):
    return FIRST_NIGHT + timedelta(number)


def shrinking(shares, first="", last="9999"):
    return {f"{q}-05": round(shares * BUYBACKS**n) for n, q in enumerate(QUARTERS) if first <= q <= last}


COUNTS = shrinking(80e6)


class Market:
    """Alder pays 50 cents and buys back shares. Tern is a small filer that pays nothing."""

    def __init__(self, server, folder):
        self.server, self.home, self.companies = server, Home(folder), {}
        self.downloads = Downloads(self.home, "massive")
        self.massive, self.sec = Massive(server, None, FIRST_NIGHT), Sec(server, [], self.companies, FIRST_NIGHT, 1000)
        self.massive.history = FREE_HISTORY
        self.alder = self.list(ALDER)
        self.list({"ticker": "IDLE", "name": "Idle Inc."})
        self.pay("ALD", 0.5, COUNTS)
        self.file(ALDER, COUNTS, "ALD")
        self.file(STRANGER, shrinking(2e6), "TRN")

    def start_afresh(self):
        self.home = Home(self.home.root / "afresh")
        self.downloads = Downloads(self.home, "massive")

    def list(self, about, **more):
        self.massive.listings.append({"type": "CS", "primary_exchange": "XNYS"} | about | more)
        return self.massive.listings[-1]

    def pay(self, ticker, amount, counts):
        """In each quarter with a count."""
        for day, shares in counts.items():
            dates = {"declaration_date": f"{day[:7]}-20", "ex_dividend_date": f"{day[:7]}-27"}
            row = {"ticker": ticker, "cash_amount": amount, "frequency": 4, "distribution_type": "recurring"}
            self.massive.dividends.append(row | dates | {"pay_date": f"{day[:7]}-28"})
            self.massive.counts.setdefault(ticker, []).append({"date": day, "shares": shares})

    def file(self, about, counts, *tickers):
        """The SEC's list moves these tickers to the filer."""
        for company in self.companies.values():
            company["tickers"] = [ticker for ticker in company["tickers"] if ticker not in tickers]
        rows = [{"end": day, "filed": day, "val": shares} for day, shares in counts.items()]
        facts = {"dei": {"EntityCommonStockSharesOutstanding": {"units": {"shares": rows}}}}
        cik, profile = about["cik"].lstrip("0"), {"entityType": "operating", "sic": "2621"}
        self.companies[cik] = profile | {"cik": cik, "name": about["name"].upper(), "tickers": tickers, "facts": facts}

    def hand_over(self, day, successor, is_forgotten=True):
        """At Massive, from the next day."""
        self.alder |= {"delisted_utc": str(day), "is_forgotten": is_forgotten}
        self.list(ALDER | successor, list_date=str(day + timedelta(1)))

    def mislist(self, wrong, is_second_row=False):
        """In Massive's list of active tickers, from now on."""
        self.massive.garble = lambda rows: [
            self.alder | wrong,
            *(row for row in rows if is_second_row or row["ticker"] != "ALD"),
        ]

    def pull(self, today, **changes):
        self.massive.today, self.sec.today = str(today), today
        self.server.requests.clear()
        urls = dict.fromkeys(("archive_url", "data_url", "search_url"), self.server.url)
        massive = {"url": self.server.url, "counted_by": "sec", "requests_per_second": 10, "prices": False}
        edgar = urls | {"user_agent": CONTACT, "attempts": 1}
        settings = Settings(massive=massive | {"attempts": 1} | changes, edgar=edgar)
        assert SOURCE.refresh(self.home, sped_up(settings, 100), today) is None

    def built(self, *marts):
        tables = read_inputs(self.home, self.downloads.data_files(), ReadingSettings())
        return Built(build_index(tables, marts=marts))

    def given(self):
        """What the readers get, but for the names of the files, which hold their checksums."""
        return [file.read_bytes() for file in self.downloads.data_files()]

    def details_asked(self):
        return [request.query["date"] for request in self.server.requests if request.path.startswith(TICKERS + "/")]

    def assert_pays_as_alder_does(self, counts=COUNTS, marts=()):
        """The index has each of the last year's dividends, and the one a year before, at that day's count."""
        built = self.built(*marts)
        index, today = built.index(), self.massive.today
        for quarter in [each for each in QUARTERS if f"{each}-20" <= today][-4:]:
            (row,) = index[index.index.str.startswith(quarter)].itertuples()
            days = (f"{quarter}-20", f"{int(quarter[:4]) - 1}{quarter[4:]}-20")
            dollars = [0.5 * counts[max(filed for filed in counts if filed <= day)] for day in days]
            assert [row.dividends, row.prior_dividends] == pytest.approx(dollars)
        return built


@pytest.fixture
def market(tmp_path, monkeypatch):
    monkeypatch.setenv("MASSIVE_API_KEY", KEY)
    with ReplayServer() as server:
        yield Market(server, tmp_path / "home")


@pytest.mark.parametrize("wrong", [{"cik": STRANGER["cik"]}, STRANGER], ids=["cik", "all_but_the_ticker"])
@pytest.mark.parametrize("is_second_row", [True, False])
@pytest.mark.parametrize("nights", [(1,), (0, 1, 8)], ids=["one_night", "from_the_first_for_a_week"])
def test_a_wrong_cik_changes_nothing_on_any_night(market, wrong, is_second_row, nights):
    market.pull(night(0))
    right, given = market.given(), []
    market.start_afresh()
    for number in (0, 1, 8, 9):
        market.mislist(wrong if number in nights else {}, is_second_row and number in nights)
        market.pull(night(number))
        given.append(market.given())
    assert given == [right] * 4
    if len(nights) == 1:
        market.assert_pays_as_alder_does()


@pytest.mark.parametrize("wrong", [{"cik": STRANGER["cik"]}, STRANGER], ids=["cik", "all_but_the_ticker"])
def test_a_wrong_row_does_not_last_where_the_sec_lacks_the_ticker(market, wrong):
    market.companies["11"]["tickers"] = []
    market.pull(night(0))
    before = market.given()
    market.mislist(wrong, is_second_row=True)
    market.pull(night(1))
    assert market.given() == before
    market.mislist(wrong)
    market.pull(night(2))
    market.mislist({})
    market.pull(night(3))
    assert market.given() == before


def test_a_wrong_cik_in_the_secs_list_changes_nothing(market):
    market.pull(night(0))
    before = market.given()
    market.file(STRANGER, shrinking(2e6), "ALD")
    market.pull(night(8))
    assert market.given() == before


def test_a_firm_that_is_delisted_keeps_the_cik_that_the_sec_gave_it(market):
    market.alder["cik"] = STRANGER["cik"]
    market.pull(night(0))
    market.alder["delisted_utc"], market.companies["11"]["tickers"] = str(night(5)), []
    market.list({"ticker": "NEW", "name": "Newcomer Inc."})
    market.pull(night(9))
    market.assert_pays_as_alder_does()


@pytest.mark.parametrize("wrong", [{"cik": STRANGER["cik"]}, STRANGER], ids=["cik", "all_but_the_ticker"])
def test_a_home_in_which_an_earlier_release_kept_the_wrong_row_heals(market, wrong):
    market.pull(night(0))
    listing, idle = json.loads(market.downloads.read("tickers.json"))["results"]
    rows = [listing, idle, listing | wrong | {"delisted_utc": str(night(-1))}]
    market.downloads.keep_only(lambda name: name not in ("sightings.json", "sec/names.json"))
    market.downloads.forget_watermarks()
    with market.downloads.batch() as batch:
        batch.save("tickers.json", as_json({k: v for k, v in row.items() if "figi" not in k} for row in rows))
        batch.mark("through", night(0))
    market.pull(night(1))
    market.assert_pays_as_alder_does()


@pytest.mark.parametrize("is_running", [True, False], ids=["running_home", "first_download"])
@pytest.mark.parametrize("at_massive", ["old_cik", "new_cik", "old_one_delisted"])
def test_a_new_holding_company_has_the_old_counts_until_it_files(market, is_running, at_massive):
    if is_running:
        market.pull(night(0))
    # Its first report comes after its first dividend.
    counts = shrinking(80e6, last="2024-05") | shrinking(80e6, first="2024-11")
    market.file(ALDER, shrinking(80e6, last="2024-05"))
    market.file(HOLDING, shrinking(80e6, first="2024-11"), "ALD")
    if at_massive != "old_cik":
        market.hand_over(night(3), HOLDING | {"composite_figi": "FIGI-NEW"}, is_forgotten=at_massive == "new_cik")
    market.pull(date(2024, 8, 21))
    market.assert_pays_as_alder_does(counts)
    market.pull(date(2024, 11, 21))
    built = market.assert_pays_as_alder_does(counts)
    assert market.downloads.outcome["detail"] is None
    assert set(built["securities"].cik.dropna()) == {"11", "12"}


def test_a_holding_company_under_another_name_goes_on_from_the_old_firm(market):
    successor = {"name": "Evergreen Fibre plc", "cik": HOLDING["cik"], "composite_figi": "FIGI-NEW"}
    market.file(ALDER, shrinking(80e6, last="2024-05"))
    market.file(successor, shrinking(80e6, first="2024-11"), "ALD")
    market.hand_over(night(3), successor)
    market.pull(date(2024, 8, 21))
    market.assert_pays_as_alder_does()


def test_a_wrong_cik_is_not_taken_for_a_young_filers_predecessor(market):
    market.file(ALDER, shrinking(80e6, first="2024-05"), "ALD")
    market.mislist({"cik": STRANGER["cik"]})
    market.pull(night(0))
    market.assert_pays_as_alder_does()


@pytest.mark.parametrize("massive_has_a_history", [True, False])
def test_where_the_old_filer_is_not_found_massives_counts_serve_or_the_run_warns(market, massive_has_a_history):
    market.alder |= HOLDING
    market.file(HOLDING, shrinking(80e6, first="2024-05"), "ALD")
    if not massive_has_a_history:
        market.massive.counts["ALD"] = [row for row in market.massive.counts["ALD"] if row["date"] > "2024-05"]
    market.pull(night(0))
    if massive_has_a_history:
        assert market.assert_pays_as_alder_does(marts=["review_queue"])["review_queue"].empty
        assert market.downloads.outcome["detail"] is None
    else:
        assert "no share count of a year ago was found for ALD" in market.downloads.outcome["detail"]
        assert list(market.built("review_queue")["review_queue"].reason) == ["no_earlier_count"]


@pytest.mark.parametrize("second_cik", [STRANGER["cik"], None])
def test_two_classes_of_one_filer_share_its_count(market, second_cik):
    market.list(ALDER, ticker="ALDK", name=f"{ALDER['name']} Series C", cik=second_cik, composite_figi="FIGI-ALDK")
    market.pay("ALDK", 0.5, COUNTS)
    market.file(ALDER, COUNTS, "ALD", "ALDK")
    for number in (0, 45):
        market.pull(night(number))
    market.assert_pays_as_alder_does()


@pytest.mark.parametrize("kind", ["CS", "ETF"])
def test_an_earlier_holder_that_massive_no_longer_lists_is_found_in_few_requests(market, kind):
    market.massive.dividends.clear()
    market.massive.counts.clear()
    market.pay("ALD", 0.32, shrinking(2e6, last="2023-02"))
    market.pay("ALD", 0.5, shrinking(80e6, first="2023-05"))
    market.list(ALDER | STRANGER, type=kind, delisted_utc="2023-03-15", is_forgotten=True)
    market.alder["list_date"] = "2023-03-16"
    market.pull(night(0))
    assert 0 < len(market.details_asked()) <= 5
    market.pull(night(1))
    assert market.details_asked() == []

    built = market.built()
    assert built.ratios("ALD") == {"2024-05-20": pytest.approx(BUYBACKS**4)}
    assert built.index().dividends.to_dict() == {"2024-05-20": 0.5 * COUNTS["2024-05-05"]}


@pytest.mark.parametrize("first_to_tell", ["massive", "sec"])
def test_another_firm_takes_the_ticker_once_both_lists_say_so(market, first_to_tell):
    market.pull(night(0))
    before = market.given()
    steps = [lambda: market.hand_over(night(0), STRANGER), lambda: market.file(STRANGER, shrinking(2e6), "ALD")]
    steps.pop(first_to_tell == "sec")()
    market.pull(night(1))
    assert market.given() == before
    if first_to_tell == "sec":
        market.hand_over(night(1), STRANGER)
    else:
        steps.pop()()
    market.pull(date(2024, 8, 21))
    events = market.built()["dividend_events"].query("timing == 'announced'").sort_values("date")
    assert list(events.dollars[-2:]) == [0.5 * COUNTS["2024-05-05"], 0.5 * shrinking(2e6)["2024-08-05"]]
    assert events.security_id[-2:].nunique() == 2


def test_each_distribution_type_is_read(market):
    kinds = {"recurring": "regular", "unknown": "unflagged"}
    kinds |= dict.fromkeys(("special", "supplemental", "irregular"), "special")
    recent = [row for row in market.massive.dividends if "2023" < row["declaration_date"] < "2024-03"]
    for row, kind in zip(recent, kinds, strict=True):
        row["distribution_type"] = kind
    market.pull(night(0))
    rows = read_inputs(market.home, market.downloads.data_files(), ReadingSettings())["raw_announcements"].to_pandas()
    assert dict(zip(rows.code.str.lower(), rows.kind, strict=True)) == kinds
