"""A dividend's weight rests on the share counts known on its day. All but the last test are simulated."""

from datetime import date

import pandas as pd
import pyarrow.compute as pc
import pytest

from cf_models.outlook.scopes import scope_outlooks
from cf_resources.index import build_index
from cf_resources.inputs import find_files, read_inputs
from cf_resources.settings import ReadingSettings
from cf_resources.storage.home import Home
from tests.cases import Built, Case, day
from tests.sticky_market import learned, outlook_tables, sessions_of

pytestmark = pytest.mark.xdist_group("later_counts")

MONTH_ENDS = [str(end) for end in pd.date_range("2017-01-31", "2021-12-31", freq="ME").date]
MARTS = ("payer_states", "matched_dividends", "repairs")


def known_by(raw, last):
    """Without the later dividends and histories of counts. The list of securities keeps its own count."""
    paid, counts = raw["raw_announcements"], raw["raw_shares"]
    return raw | {
        "raw_announcements": paid.filter(pc.less_equal(pc.coalesce(paid["declaration_date"], paid["ex_date"]), last)),
        "raw_shares": counts.filter(pc.or_(pc.less_equal(counts["date"], last), counts["is_snapshot"])),
    }


def firm(case, ticker, count, amounts=(1,) * 24, **more):
    case.pay_every(ticker, "2016-01-15", 3, amounts)
    for end in MONTH_ENDS:
        if shares := count(end):
            case.shares(ticker, end, shares, **more)
    return case


def classes(case, name, first, second, **more):
    for ticker, count in ((f"{name}_A", first), (f"{name}_B", second)):
        firm(case.firm(ticker, firm_id=name), ticker, count, **more)


@pytest.fixture(scope="module")
def raw():
    case = Case()
    classes(case, "DRIFTS", lambda _: 1000, lambda end: 1000 if end < "2018" else 930)
    classes(case, "CROSSES", lambda _: 1000, lambda end: 1000 if "2019" < end < "2020" else 1200)
    classes(case, "PARTS", lambda _: 1000, lambda end: 1000 if end < "2017-03" else 950)
    classes(case, "CRSP", lambda _: 1000, lambda _: 1000, source="crsp_ciz")
    classes(case, "UNALIGNED", lambda end: 1000 * (end < "2017-02"), lambda end: 1000 * (end > "2017-05"))
    firm(case, "RENAMED", lambda end: 1000 * (end > "2019-06"))
    firm(case, "LISTED", lambda _: 0).shares("LISTED", "2021-12-31", 1000, is_snapshot=True)
    # It merges while nobody counts it, and then turns three shares into one.
    firm(case, "MERGED", lambda end: 900 if end < "2017-08" else 800 * (end > "2019-06"), [1] * 14 + [3] * 10)
    return case.split("MERGED", "2019-06-03", 1 / 3).raw()


@pytest.fixture(scope="module")
def built(raw):
    return Built(build_index(raw, marts=MARTS))


def weights(built):
    return built["regular_dividends"].pivot(index="known_on", columns="security_id", values="base_shares")


@pytest.mark.parametrize("last", ["2017-08-15", "2018-06-30", "2019-05-31", "2019-12-31", "2020-09-30"])
def test_deleting_later_rows_changes_no_weight(raw, built, last):
    then = Built(build_index(known_by(raw, day(last)), marts=["regular_dividends"]))

    pd.testing.assert_frame_equal(weights(then), weights(built)[:last])


@pytest.mark.parametrize(
    ("name", "shares"), [("DRIFTS", 965), ("CROSSES", 2200), ("PARTS", 1950), ("CRSP", 2000), ("UNALIGNED", 1000)]
)
def test_classes_share_a_count_only_if_it_is_the_whole_firms(built, name, shares):
    assert weights(built).loc["2021-10-15", [f"{name}_A", f"{name}_B"]].sum() == shares


def test_classes_whose_own_counts_cross_never_share(built):
    assert set(weights(built).CROSSES_A) == {1000}


def test_an_old_count_is_shared_from_the_day_that_shows_it_and_that_is_no_growth(built):
    assert list(weights(built).UNALIGNED_A["2017-04":"2017-07"]) == [1000, 500]
    assert set(built.ratios("UNALIGNED_A").values()) == set(built.ratios("PARTS_A").values()) == {1}
    assert set(built["repairs"].query("security_id == 'UNALIGNED_B'").reason) == {"shared_by_classes"}


def test_a_later_count_weighs_a_payer_only_if_it_came_while_most_had_none(built):
    found = weights(built)

    assert found.CRSP_A["2016-01-15"] == 1000
    assert found.RENAMED.first_valid_index() == pd.Timestamp("2019-07-15")
    assert found.LISTED.isna().all()
    assert len(built.ratios("RENAMED")) == len(built.ratios("LISTED")) == 20


def test_a_list_of_securities_alone_weighs_every_payer():
    case = Case()
    for ticker in "AB":
        firm(case, ticker, lambda _: 0).shares(ticker, "2024-06-28", 1000, is_snapshot=True)

    assert (weights(Built(build_index(case.raw(), marts=["regular_dividends"]))) == 1000).all(axis=None)


def test_a_count_from_long_before_a_split_says_nothing_of_the_next_ones_basis(built):
    assert list(weights(built).MERGED["2019-04":"2019-07"]) == pytest.approx([900, 2400])
    assert {ratio for on, ratio in built.ratios("MERGED").items() if on > "2019-06"} == {1}


@pytest.fixture(scope="module")
def sample(shared_data, tmp_path_factory):
    files = find_files([shared_data / "sp500", shared_data / "suspensions"])
    raw = read_inputs(Home(tmp_path_factory.mktemp("sample")), files, ReadingSettings())
    return raw, outlook(raw, date(2025, 9, 30))


def outlook(raw, last):
    return scope_outlooks(learned(outlook_tables(raw), last), sessions_of("2015-01-01", str(last)))


# Before many firms' first counts; between DuPont's split and its next counts; after Fox's first dividends.
@pytest.mark.parametrize("last", [date(2016, 12, 30), date(2019, 8, 15), date(2020, 6, 30)], ids=str)
def test_on_the_real_sample_later_rows_change_no_row_of_the_outlook(sample, last):
    raw, whole = sample
    then = outlook(known_by(raw, last), last)

    assert len(then) > 5000
    pd.testing.assert_frame_equal(then, whole[whole.date <= str(last)].reset_index(drop=True), check_exact=True)
