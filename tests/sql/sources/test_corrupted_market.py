"""A clean simulated market with over 2% of its rows corrupted in every way at once, as tests/corruptions/ says."""

import pytest

from tests.corruption_scores import TELLING, scorer
from tests.corruptions import BASIC_KINDS, KINDS

pytestmark = [pytest.mark.xdist_group("corrupted_market"), pytest.mark.slow]


# All the demo's firms, since in a smaller market leaving out one large firm moves a quarter by more than the bound.
@pytest.fixture(scope="module", params=[1, 2, 3])
def score(request, tmp_path_factory):
    return scorer(request.param, tmp_path_factory.mktemp("corrupted"))


@pytest.fixture(scope="module")
def scored(score):
    return score(KINDS)


def test_over_two_percent_of_the_rows_are_corrupted_in_every_way(scored):
    planted = scored.corruptions

    assert scored.share_of_rows > 0.02
    assert planted.groupby(["kind", "variety"]).ngroups == sum(map(len, KINDS.values()))
    assert planted.kind.value_counts().min() >= 8


def test_with_the_basic_kinds_every_quarter_stays_within_a_fifth_of_a_point_of_the_clean_one(score):
    basic = score(BASIC_KINDS)
    strays = basic.quarters[basic.quarters.error.abs() > 0.2]

    assert basic.share_of_rows > 0.02
    assert len(basic.quarters) == 28
    assert strays.empty, strays.to_string()


def test_with_every_kind_it_does_so_once_the_queue_is_settled(scored):
    strays = scored.quarters[scored.quarters.after_review.abs() > 0.2]

    assert len(scored.quarters) == 28
    assert strays.empty, strays.to_string()


def test_nineteen_in_twenty_corruptions_are_mended_excluded_or_queued(scored):
    missed = scored.corruptions.query("outcome == 'missed'")

    assert scored.caught >= 0.95, missed.value_counts(["kind", "variety"]).to_string()


def test_three_in_four_of_those_that_the_rows_can_tell_leave_nothing_wrong(scored):
    outcomes = scored.corruptions[scored.corruptions.kind.isin(TELLING)]

    assert outcomes.kind.nunique() == len(TELLING)
    assert scored.settled >= 0.75, outcomes.value_counts(["kind", "outcome"], sort=False).to_string()


def test_the_clean_market_is_all_but_untouched(scored):
    # By record, or the many share counts would hide what is done to the dividends.
    assert (scored.touched.touched < 0.005 * scored.touched.rows).all(), scored.touched_for.to_string()


def test_the_clean_market_has_payers_of_every_rhythm_and_none_falsely_stops_or_starts(scored):
    assert (scored.payers[[1, 2, 4, 12]] >= 20).all(), scored.payers.to_string()
    assert scored.false_stops_and_starts.empty, scored.false_stops_and_starts.to_string()
