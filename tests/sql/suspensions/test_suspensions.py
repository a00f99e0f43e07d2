"""Suspensions and the with_suspensions variant, on worked cases."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from cf_resources.demo import simulate_market
from cf_resources.demo.vendor_files import write_ciz
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import DemoSettings, ReadingSettings
from cf_resources.storage.home import Home
from cf_resources.tables.schema import to_frame
from cf_resources.tables.suspensions import REVIEWS
from tests.cases import Built, Case, day

pytestmark = pytest.mark.slow


class Market(Case):
    """STOP declares $2 a quarter, last on 2020-01-10. STEADY declares $1 on the 15th of each month."""

    def __init__(self, **stopper):
        super().__init__()
        self.rows |= {REVIEWS: []}
        self.pay_every("STEADY", "2018-01-15", 1, [1] * 48).pay_every("STOP", "2018-01-10", 3, [2] * 9)
        self.firm("STOP", **{"start_date": day("2000-01-03")} | stopper)
        self.firm("STEADY", start_date=day("2000-01-03"))

    def suspend(self, on, ticker="STOP", **more):
        return super().suspend(ticker, on, **more)

    def review(self, on, decision, new_date=None):
        return self._add(REVIEWS, "STOP", {"case_date": day(on), "decision": decision, "new_date": day(new_date)})


def listed(built):
    return [(str(row.date.date()), row.status, row.in_index) for row in built["suspensions"].itertuples()]


def zeros(built):
    return [(str(row.date.date()), str(row.prior_date.date())) for row in built["suspension_zeros"].itertuples()]


def suspender_days(built, scope="market"):
    return list(built.index("with_suspensions", scope).query("n_suspenders > 0").index)


def test_a_zero_falls_on_the_day_and_on_each_anniversary_for_a_year():
    built = Market().suspend("2020-03-16").build()
    assert listed(built) == [("2020-03-16", "confirmed", True)]
    assert zeros(built) == [
        ("2020-03-16", "2019-04-10"),
        ("2020-07-10", "2019-07-10"),
        ("2020-10-12", "2019-10-10"),
        ("2021-01-11", "2020-01-10"),
    ]
    row = built.index("with_suspensions").loc["2020-03-16"]
    assert (row.n_firms, row.n_suspenders, row.dividends, row.prior_dividends) == (2, 1, 1000, 3000)
    assert row.log_growth == pytest.approx(np.log(1 / 3))
    assert built.index().loc["2020-03-16", ["n_firms", "n_suspenders", "log_growth"]].tolist() == [1, 0, 0]
    assert suspender_days(built) == ["2020-03-16", "2020-07-15", "2020-10-15", "2021-01-15"]


def test_the_paper_preset_moves_a_day_of_only_suspenders_back():
    assert suspender_days(Market().suspend("2020-04-01").build(preset="paper"))[0] == "2020-03-15"


def test_each_scope_moves_its_zeros_to_a_day_on_which_one_of_its_own_firms_pays():
    case = Market(sic=2834).pay_every("DRUG", "2018-02-20", 3, [1] * 16).firm("DRUG", sic=2834)
    built = case.suspend("2020-04-01").build()
    assert (suspender_days(built)[0], suspender_days(built, "health")[0]) == ("2020-04-15", "2020-05-20")
    assert suspender_days(built, "consumer") == []


@pytest.mark.parametrize("kind", ["special", "unflagged"])
def test_a_regular_dividend_ends_the_zeros_and_a_special_does_not(kind):
    case = Market().suspend("2020-03-16").pay("STOP", "2020-06-01", 9, kind=kind).pay("STOP", "2020-10-05", 1)
    built = case.build(suspensions={"use_inferred": False})
    assert built["suspensions"].end_date[0] == pd.Timestamp("2020-10-05")
    assert [on for on, _ in zeros(built)] == ["2020-03-16", "2020-07-10"]


def test_a_last_dividend_declared_with_the_suspension_counts_the_firm_once():
    built = Market().suspend("2020-01-10").build()
    row = built.index("with_suspensions").loc["2020-01-10"]
    assert (row.n_firms, row.n_suspenders, row.dividends, row.prior_dividends) == (1, 1, 2000, 4000)
    assert len(zeros(built)) == 4


def test_no_zero_falls_for_a_dividend_that_was_paid_but_has_no_declaration_date():
    case = Market().pay("STOP", "2020-04-10", 2, declaration_date=None).suspend("2020-06-01")
    assert zeros(case.build())[:2] == [("2020-06-01", "2019-07-10"), ("2020-10-12", "2019-10-10")]


def test_a_repeated_report_is_one_suspension():
    assert listed(Market().suspend("2020-03-16").suspend("2020-05-01").build()) == [("2020-03-16", "confirmed", True)]


def test_a_missed_dividend_is_inferred_once_its_ex_date_is_long_past():
    built = Market().build()
    # Ex on 2020-01-24, due again 91 days later, 45 days of grace, and then the source's next announcement.
    assert listed(built) == [("2020-06-15", "inferred", True)]
    assert zeros(built)[:2] == [("2020-06-15", "2019-04-10"), ("2020-07-10", "2019-07-10")]


def test_without_inferred_suspensions_the_zeros_start_with_the_confirmation():
    built = Market().suspend("2020-08-03").build(suspensions={"use_inferred": False})
    assert listed(built) == [("2020-06-15", "inferred", False), ("2020-08-03", "confirmed", True)]
    assert zeros(built)[:2] == [("2020-08-03", "2019-04-10"), ("2020-08-03", "2019-07-10")]


def test_nothing_is_inferred_of_a_firm_that_left_the_exchange():
    assert listed(Market(end_date=day("2020-05-01")).build()) == []


def test_a_snapshot_of_securities_needs_a_later_share_count_to_show_the_firm_alive():
    assert listed(Market(start_date=None).build()) == []
    alive = Market(start_date=None).shares("STOP", "2000-01-03", 1000).shares("STOP", "2020-06-30", 1000)
    assert listed(alive.build()) == [("2020-07-15", "inferred", True)]


def test_the_end_of_a_source_is_no_stoppage():
    case = Market().pay_every("FED", "2018-01-20", 3, [1] * 9, source="polygon", file="feed")
    assert case.firm("FED", start_date=day("2000-01-03")).build()["suspensions"].ticker.tolist() == ["STOP"]


def test_a_review_rejects_confirms_or_redates():
    rejected = Market().review("2020-06-10", "reject").build()
    assert (listed(rejected), suspender_days(rejected)) == ([], [])
    assert listed(Market().review("2020-06-15", "confirm").build()) == [("2020-06-15", "confirmed", True)]
    moved = Market().review("2020-06-15", "redate", "2020-03-16").build()
    assert listed(moved) == [("2020-03-16", "confirmed", True)]
    assert moved["suspension_cases"].problem.isna().all()


def test_rejecting_one_report_leaves_a_later_true_one():
    built = Market().suspend("2020-02-03").suspend("2020-03-16").review("2020-02-03", "reject").build()
    assert listed(built) == [("2020-03-16", "confirmed", True)]


def test_slips_in_a_list_or_a_review_are_named():
    built = Market().suspend("2020-03-16", "TYPO").review("2019-03-01", "reject").build()
    assert set(built["suspension_cases"].problem.dropna()) == {"unknown_firm", "no_such_case"}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    market = simulate_market(DemoSettings(firms=200, first_year=2017))
    write_ciz(market, folder / "crsp")

    def build(as_of=None):
        raw = read_inputs(Home(folder), find_files([folder / "crsp"]), ReadingSettings(), as_of)
        return Built(build_index(raw, as_of=as_of))

    return market, build, build()


def test_gaps_alone_find_the_simulated_suspensions_and_no_others(demo):
    market, _, built = demo
    planted = market.suspensions.merge(market.firms.query("security_type == 'common' and exchange != 'other'"))
    found = built["suspensions"]
    assert set(found.ticker) <= set(market.suspensions.merge(market.firms).ticker)
    assert set(found.query("in_index").ticker) <= set(planted.ticker)
    assert found.in_index.sum() >= 0.85 * len(planted) > 10


@pytest.mark.parametrize("as_of", [date(2020, 6, 10), date(2021, 2, 2), date(2021, 11, 17)])
def test_no_later_event_changes_an_earlier_day(demo, as_of):
    _, build, built = demo
    earlier = build(as_of)
    assert earlier["dividend_growth_daily"].n_suspenders.sum() > 0
    for table, rows in (
        ("dividend_growth_daily", "variant.str.startswith('with')"),
        ("suspended_dollars", "date > '2000'"),
    ):
        then, now = (each[table].query(f"{rows} and date <= '{as_of}'") for each in (earlier, built))
        pd.testing.assert_frame_equal(then.reset_index(drop=True), now.reset_index(drop=True), check_exact=True)


def test_the_stoppages_of_2020_are_inferred_from_real_dividends(shared_data, tmp_path):
    raw = read_inputs(Home(tmp_path), find_files([shared_data / "sp500"]), ReadingSettings())
    found = to_frame(build_index(raw)["suspensions"])
    stopped = "BA CCL DAL EQT EXPE F FCX GM HCA HLT HST HWM LUV LVS MAR RCL RL ROST TAP TJX TPR UHS WYNN"
    assert len(set(stopped.split()) & set(found.ticker[found.date.dt.year == 2020])) >= 18
    assert len(found[found.date.dt.year != 2020]) <= 12
