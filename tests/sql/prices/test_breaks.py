"""What must not read as distress, and what must. The prices are simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.price_cases import DAYS, MONTH_ENDS, PriceCase, times, walk

TRUE = walk()
MONTHLY = walk(days=MONTH_ENDS)
HALVED = (0.25,) * 10 + (0.125,) * 6


def assert_follows(built, truth, tolerance=0.04, withheld=3):
    """The continuous series is the holder's true one, on all but a few days."""
    level = built.usable().level
    assert len(truth) - len(level) <= withheld
    assert np.abs(np.log(level / truth.loc[level.index])).max() < tolerance


def test_without_prices_the_tables_are_empty():
    built = PriceCase().payer().build()

    assert [len(built[name]) for name in ("usable_prices", "price_files", "price_findings")] == [0, 0, 0]


def test_closes_count_from_the_first_regular_dividend():
    case = PriceCase().pay("A", "2018-01-03", 0.25).pay("B", "2017-01-03", 1, kind="special")
    built = case.closes(TRUE).closes(TRUE, "B").closes(TRUE, "C").build()

    assert set(built["usable_prices"].security_id) == {"A"}
    assert built.usable().base_price.to_dict() == TRUE.loc["2018-01-03":].to_dict()


@pytest.mark.parametrize("truth", [TRUE, MONTHLY], ids=["daily", "monthly"])
@pytest.mark.parametrize("ratio", [2, 1.5, 1.05, 0.1])
def test_a_listed_split_leaves_the_base_price_alone(truth, ratio):
    case = PriceCase().payer(amounts=(0.25,) * 10 + (0.25 / ratio,) * 6).split("A", "2018-06-13", ratio)
    built = case.closes(times(truth, 1 / ratio, "2018-06-13")).build()

    assert built.found() == {}
    assert built.usable().base_price.to_numpy() == pytest.approx(truth.to_numpy())


@pytest.mark.parametrize("listed", ["2018-05-21", "2018-06-11", "2018-06-12", "2018-06-14", "2018-06-15", "2018-06-29"])
@pytest.mark.parametrize("ratio", [2, 1.25, 1 / 3])
def test_a_split_listed_on_the_wrong_day_is_no_loss(listed, ratio):
    case = PriceCase().payer(amounts=(0.25,) * 10 + (0.25 / ratio,) * 6).split("A", listed, ratio)
    built = case.closes(times(TRUE, 1 / ratio, "2018-06-13")).build()

    # A fall of a fifth is taken as real until its split is listed.
    known = TRUE.drop(TRUE.loc["2018-06-13":"2018-07-03"].index) if (ratio, listed) == (1.25, "2018-06-29") else TRUE
    level = built.usable().level
    assert level[level.index.isin(known.index)].to_numpy() == pytest.approx(known[known.index.isin(level.index)])
    assert len(level) >= len(TRUE) - 6
    assert built.usable().spun_off.iloc[-1] == pytest.approx(1)
    assert built.file.basis == "as_traded"


@pytest.mark.parametrize("listed", ["2018-05-30", "2018-07-02"])
def test_nor_is_one_listed_in_the_wrong_month(listed):
    case = PriceCase().payer(amounts=HALVED).split("A", listed, 2)
    built = case.closes(times(MONTHLY, 0.5, "2018-06-01")).build()

    assert_follows(built, MONTHLY, 1e-9, withheld=1)
    assert built.file.n_splits_undone == 0


def test_a_split_that_neither_prices_nor_dividends_show_is_no_loss():
    case = PriceCase().pay_every("A", "2018-07-05", 3, [0.25] * 6).pay("A", "2016-01-04", 0.25)
    built = case.split("A", "2018-06-13", 0.01).closes(TRUE).build()

    assert built.found() == {"split_not_shown": ["2018-06-13"]}
    assert_follows(built, TRUE, 1e-9, withheld=0)


@pytest.mark.parametrize(("truth", "withheld"), [(TRUE, 3), (MONTHLY, 1)], ids=["daily", "monthly"])
@pytest.mark.parametrize("ratio", [2, 4, 0.1])
def test_a_split_that_only_the_prices_show_so_far_is_a_break(truth, withheld, ratio):
    case = PriceCase().payer(amounts=(0.25,) * 10)
    built = case.closes(times(truth, 1 / ratio, "2018-06-13")).build()

    assert_follows(built, truth, 1e-9, withheld)
    assert built.usable().spun_off.iloc[[0, -1]].tolist() == pytest.approx([1, ratio])


@pytest.mark.parametrize(("truth", "ratio"), [(TRUE, 2), (MONTHLY, 0.1)], ids=["daily", "monthly"])
def test_once_a_dividend_shows_it_too_it_is_a_split_like_any_other(truth, ratio):
    case = PriceCase().payer(amounts=(0.25,) * 10 + (0.25 / ratio,) * 6)
    built = case.closes(times(truth, 1 / ratio, "2018-06-13")).build()

    assert_follows(built, truth, 1e-9, withheld=0)
    assert built.found() == {}


@pytest.mark.parametrize("truth", [TRUE, MONTHLY], ids=["daily", "monthly"])
@pytest.mark.parametrize("listed_as", ["split", "other", "special", "unflagged", "split and other"])
def test_a_listed_spin_off_is_a_break_from_its_own_day(truth, listed_as):
    case = PriceCase().payer().closes(times(truth, 1 / 1.398, "2018-06-13"))
    for kind in listed_as.split(" and "):
        if kind == "split":
            case.split("A", "2018-06-13", 1.398, may_be_spin_off=True)
        else:
            case.pay("A", "2018-06-01", truth[:"2018-06-12"].iloc[-1] * (1 - 1 / 1.398), ex="2018-06-13", kind=kind)
    built = case.build()

    assert_follows(built, truth, 1e-6, withheld=0)


def test_a_split_judged_to_be_a_spin_off_is_a_break():
    case = PriceCase().payer().split("A", "2018-06-13", 2, may_be_spin_off=True).shares("A", "2018-01-02", 1000)
    built = case.closes(times(TRUE, 0.5, "2018-06-13")).build()

    assert built.found() == {"spin_off": ["2018-06-13"]}
    assert_follows(built, TRUE, 1e-9, withheld=0)


@pytest.mark.parametrize(("listed", "fell"), [("2018-06-11", True), ("2018-06-15", True), ("2018-06-13", False)])
def test_a_listed_spin_off_counts_where_the_price_shows_it(listed, fell):
    case = PriceCase().payer().split("A", listed, 1.398, may_be_spin_off=True)

    assert_follows(case.closes(times(TRUE, 1 / 1.398 if fell else 1, "2018-06-13")).build(), TRUE, 1e-9)


@pytest.mark.parametrize(("day", "left"), [("2018-06-13", 0.58), ("2018-07-02", 0.75)])
def test_a_lone_fall_from_calm_is_taken_for_a_spin_off(day, left):
    built = PriceCase().payer(amounts=HALVED).closes(times(TRUE, left, day)).build()

    assert set(built.found()) == {"unconfirmed", "unlisted_spin_off"}
    assert_follows(built, TRUE)


@pytest.mark.parametrize(("truth", "left"), [(TRUE, 0.5), (TRUE, 0.3), (MONTHLY, 0.5)])
def test_such_a_fall_was_a_loss_after_all_if_the_dividend_stands(truth, left):
    crash = times(truth, left, "2018-06-13")
    built = PriceCase().payer().closes(crash).build()
    (shown_on,) = built.found()["not_borne_out"]

    assert "2018-09" < shown_on < "2018-11"
    assert built.usable().level[shown_on:].to_numpy() == pytest.approx(crash[shown_on:].to_numpy())


def restless(closes, first):
    swings = pd.Series(np.resize([1, 0.93], len(closes[first:])), closes[first:].index)
    return closes * swings.reindex(closes.index, fill_value=1)


@pytest.mark.parametrize(
    "crash",
    [
        times(TRUE, 0.75, "2018-06-13"),
        restless(times(TRUE, 0.5, "2018-06-13"), "2018-06-13"),
        times(times(TRUE, 0.7, "2018-06-13"), 0.5 / 0.7, "2018-06-14"),
    ],
    ids=["mid-month", "restless after", "two blows"],
)
def test_a_crash_comes_through_within_a_week(crash):
    built = PriceCase().payer().closes(crash).build()

    assert built.usable().level["2018-06-19":].to_dict() == crash["2018-06-19":].to_dict()


def test_a_fall_with_the_market_comes_through_at_once():
    case = PriceCase()
    for seed in range(11):
        case.payer(f"F{seed}").closes(times(walk(seed), 0.75, "2018-07-02"), f"F{seed}")
    built = case.build()

    assert len(built["price_findings"]) == 0
    assert len(built["usable_prices"]) == 11 * len(DAYS)


def test_a_bad_month_comes_through_at_once():
    crash = times(MONTHLY, 0.62, "2019-12-01")

    assert PriceCase().payer().closes(crash).build().usable().level.to_dict() == crash.to_dict()


def test_a_daily_jump_does_not_hold_up_the_month_ends_after_it():
    closes = times(pd.concat([TRUE[:"2018-06-13"], MONTHLY["2018-06-14":]]), 0.75, "2018-06-13")

    assert PriceCase().payer().closes(closes).build().found() == {"unconfirmed": ["2018-06-13"]}


@pytest.mark.parametrize("factor", [0.5, 0.1, 0.01, 1.3, 100])
@pytest.mark.parametrize("last", ["2018-06-13", "2018-06-15"])
def test_bad_ticks_alone_are_set_aside(factor, last):
    built = PriceCase().payer().closes(times(TRUE, factor, "2018-06-13", last)).build()

    assert built.usable().level.to_dict() == TRUE.drop(TRUE["2018-06-13":last].index).to_dict()
    assert set(built.found()) == {"reverted"}


@pytest.mark.parametrize("truth", [TRUE, MONTHLY], ids=["daily", "monthly"])
@pytest.mark.parametrize("factor", [0, -1, 0.1, 100])
@pytest.mark.parametrize("day", ["2018-06-29", "2019-12-31"])
def test_so_is_one_at_a_months_end_or_on_the_last_day(truth, factor, day):
    built = PriceCase().payer().closes(times(truth, factor, day, day)).build()

    assert built.usable().level.to_dict() == truth.drop(day).to_dict()
    assert built.file.n_rows - built.file.n_usable == 1
    assert built.file.n_not_positive + built.file.n_bad_ticks + built.file.n_unconfirmed == 1


def test_a_long_run_of_bad_ticks_leaves_no_trace():
    built = PriceCase().payer().closes(times(TRUE, 0.4, "2018-06-13", "2018-06-27")).build()

    assert_follows(built, TRUE, withheld=6)
    assert built.usable().spun_off.iloc[-1] == pytest.approx(1)


@pytest.mark.parametrize("last", ["2018-12-31", None])
def test_closes_in_cents_are_set_aside_while_they_last(last):
    built = PriceCase().payer().closes(times(TRUE, 100, "2018-06-13", last)).build()

    assert_follows(built, TRUE.drop(TRUE["2018-06-13":last].index), 1e-9)
    assert built.usable().base_price.max() < 100


def test_closes_that_turn_from_cents_to_dollars_are_kept():
    built = PriceCase().payer().closes(times(TRUE, 100, None, "2018-06-12")).build()

    assert built.usable().base_price["2018-06-18":].to_dict() == TRUE["2018-06-18":].to_dict()


@pytest.mark.parametrize(
    ("truth", "stale_from"), [(TRUE, "2018-07-06"), (MONTHLY, "2018-08-31")], ids=["daily", "monthly"]
)
def test_a_close_that_repeats_is_stale(truth, stale_from):
    closes = truth.copy()
    closes["2018-06-29":"2018-12-31"] = truth["2018-06-29"]
    built = PriceCase().payer().closes(closes).build()

    assert built.usable().level.to_dict() == closes.drop(closes[stale_from:"2018-12-31"].index).to_dict()


def test_repeats_do_not_bear_a_jump_out():
    closes = TRUE.copy()
    closes["2018-06-13":"2018-06-26"] = 20
    built = PriceCase().payer().closes(closes).build()

    assert built.usable().level.to_dict() == TRUE[closes != 20].to_dict()
