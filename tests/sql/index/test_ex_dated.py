"""The index, the suspensions and the actions, counted by ex-date."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from cf_resources.index import build_index
from cf_resources.tables.raw import ANNOUNCEMENTS, SHARES
from tests.cases import Built, Case, day


def quarterly(case, ticker, first, amounts, is_declared=False):
    for count, amount in enumerate(amounts):
        ex = (pd.Timestamp(first) + pd.DateOffset(months=3 * count)).date()
        case.pay(ticker, ex - timedelta(20), amount, ex, **({} if is_declared else {"declaration_date": None}))
    return case


def two_firms(is_declared):
    case = quarterly(Case(), "A", "2018-02-14", [1] * 4 + [1.1] * 4, is_declared)
    return quarterly(case, "B", "2018-02-14", [2] * 8, is_declared)


def without_counts(case, as_of=None):
    raw = case.raw() | {SHARES.name: SHARES.arrow_schema.empty_table()}
    return Built(build_index(raw, as_of=day(as_of), marts=["dividend_actions"]))


def test_growth_falls_on_the_ex_date_with_or_without_declarations():
    dated, undated = two_firms(True).build(), two_firms(False).build()

    assert undated.index("ex_dated").log_growth.to_dict() == pytest.approx(
        dict.fromkeys(["2019-02-14", "2019-05-14", "2019-08-14", "2019-11-14"], np.log(3.1 / 3))
    )
    # The last ex-date lies after the last declaration, so its day is not yet complete.
    pd.testing.assert_frame_equal(dated.index("ex_dated"), undated.index("ex_dated")[:3])
    assert set(undated["dividend_growth_daily"].variant) == {"ex_dated", "paid"}


def test_each_dividend_is_counted_or_excluded_and_the_other_exclusions_keep_their_timings():
    case = two_firms(True).pay("A", "2018-12-03", 9, kind="special").pay("B", "2019-03-01", 0)
    built = case.build()
    counted = built["matched_dividends"].query("timing == 'ex_dated'")

    reasons = built["ex_dated_exclusions"].reason.value_counts().to_dict()
    assert reasons == {"first_year": 8, "after_last_day": 2, "special": 1, "no_positive_amount": 1}
    assert len(counted) + sum(reasons.values()) == len(case.rows[ANNOUNCEMENTS])
    assert list(built["exclusions"].query("reason == 'special'").timing) == ["both"]
    assert set(built["exclusions"].timing) <= {"both", "announced", "paid"}


def test_a_stray_declaration_date_makes_no_announced_index():
    built = quarterly(two_firms(False), "C", "2018-03-14", [1], is_declared=True).build()

    assert built.index("announced").empty
    assert built.reasons("C") == ["too_few_declaration_dates"]


def test_an_ex_date_to_come_changes_nothing():
    early = two_firms(False)
    told = two_firms(False).pay("A", "2099-01-05", 0.1, declaration_date=None)

    pd.testing.assert_frame_equal(told.build()["dividend_growth_daily"], early.build()["dividend_growth_daily"])
    pd.testing.assert_frame_equal(without_counts(told)["payer_states"], without_counts(early)["payer_states"])
    assert told.build().reasons("A")[-1] == "not_yet_ex"


def test_actions_say_what_they_are_dated_by_and_have_no_dollars_without_counts():
    case = quarterly(two_firms(False), "C", "2018-03-14", [1] * 5 + [0.5], is_declared=True)

    actions = without_counts(case)["dividend_actions"]

    assert [(row.ticker, f"{row.date:%F}", row.action, row.dated_by) for row in actions.itertuples()] == [
        ("A", "2019-02-14", "raise", "ex_date"),
        ("C", "2019-05-25", "cut", "declaration"),
    ]
    assert actions[["annual_dollars", "change_dollars"]].isna().all(axis=None)


@pytest.mark.parametrize(("last_price", "stops"), [("2020-12-31", ["2020-05-14"]), ("2020-02-29", [])])
def test_a_missed_ex_date_is_a_suspension_only_while_the_stock_trades(last_price, stops):
    case = quarterly(quarterly(Case(), "GOES_ON", "2018-02-14", [1] * 12), "STOPS", "2018-02-14", [1] * 8)
    for month in pd.date_range("2018-01-01", last_price, freq="ME"):
        case.price("STOPS", month.date(), 10)

    actions = without_counts(case)["dividend_actions"].query("action == 'suspension'")

    assert list(actions.date.dt.strftime("%F")) == stops
    assert list(actions.dated_by) == ["ex_date"] * len(stops)
