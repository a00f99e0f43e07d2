"""Rounded and foreign amounts are queued, and a stale declaration date is not believed."""

import pandas as pd
import pytest

from cf_resources.index import build_index
from tests.cases import Built, Case

pytestmark = pytest.mark.xdist_group("odd_rows")

ROUND, FINE = [0.6] * 6, [0.365] * 6
# Each firm's amounts, the cause, and the places of the rows that are doubted.
AMOUNTS = {
    "ROUNDED_UP": ([*FINE, 0.37, *FINE], "rounded_amount", [6]),
    "ROUNDED_DOWN": ([*FINE, 0.36, 0.36, *FINE], "rounded_amount", [6, 7]),
    "ROUNDED_LAST": ([*FINE, 0.36], "rounded_amount", [6]),
    "ROUNDED_TO_THREE": ([0.2625] * 5 + [0.263] + [0.2625] * 3, "rounded_amount", [5]),
    "ROUNDED_RAISE": ([0.34] * 4 + [0.37] + [0.365] * 3, "rounded_amount", [4]),
    "ROUNDED_BEFORE_RAISE": ([0.34] * 4 + [0.365] * 3 + [0.37] + [0.39] * 4, "rounded_amount", [7]),
    "FOREIGN": ([*ROUND, 0.6431, *ROUND], "foreign_amount", [6]),
    "FOREIGN_DOWN": ([*ROUND, 0.4617, *ROUND], "foreign_amount", [6]),
    "FOREIGN_THRICE": ([*ROUND, 0.8112, 0.7968, 0.8241, *ROUND], "foreign_amount", [6, 7, 8]),
    "FOREIGN_BEFORE_RAISE": ([*ROUND, 0.6431, 0.66, 0.66], "foreign_amount", [6]),
    "FOREIGN_LAST": ([*ROUND, 0.6431], "foreign_amount", [6]),
    "FOREIGN_IN_CENTS": ([*ROUND, 0.55, *ROUND], "stray_amount", [6]),
    "FOREIGN_TWICE_IN_CENTS": ([*ROUND, 0.81, 0.8, *ROUND], "stray_amount", [6, 7]),
    "FOREIGN_AMONG_ODD": ([0.4137] * 6 + [0.4466] + [0.4137] * 3, "stray_amount", [6]),
    "RAISE_TO_A_CENT": (FINE + [0.37] * 4, None, []),
    "LAST_RAISE_TO_A_CENT": ([*FINE, 0.37], None, []),
    "RAISE_TO_ODD": (ROUND + [0.6431] * 4, None, []),
    "CREEPING": ([0.2 + 0.005 * step for step in range(12)], None, []),
    "CUT_AND_RESTORED": (ROUND + [0.15] * 3 + ROUND, None, []),
}
CAUSES = ("rounded_amount", "foreign_amount", "stray_amount")


def declared(number, months=3):
    return (pd.Timestamp("2016-02-09") + pd.DateOffset(months=months * number)).date()


@pytest.fixture(scope="module")
def built():
    case = Case()
    for ticker, (amounts, *_) in AMOUNTS.items():
        case.pay_every(ticker, declared(0), 3, amounts)

    def dated(ticker, dates, months=3):
        """A firm that raises its ninth dividend, and whose rows may carry the declaration dates of others."""
        for number in range(14):
            date = declared(dates.get(number, number), months)
            amount = 0.6 if number < 8 else 0.7
            case.pay(ticker, declared(number, months), amount, declaration_date=date)

    dated("STALE", {8: 6})
    dated("STALE_TWICE", {8: 6, 9: 6})
    dated("STALE_BY_A_YEAR", {8: 4})
    dated("STALE_MONTHLY", {8: 5}, months=1)
    dated("STALE_HALF_YEARLY", {8: 6}, months=6)
    dated("WITH_THE_LAST", {8: 7})
    dated("FLAT_WITH_THE_LAST", {10: 9})
    dated("TURNS_TO_FOUR_AT_ONCE", dict.fromkeys(range(8, 12), 8))
    dated("FOUR_AT_ONCE", {number: number // 4 * 4 for number in range(14)})
    dated("TWO_AT_ONCE", {number: number // 2 * 2 for number in range(14)})
    dated("DATED_BY_A_COPY", {8: 6})
    case.pay("DATED_BY_A_COPY", declared(8), 0.7)
    for number in range(8):
        case.pay("STALE_YEARLY", declared(number, 12), 2, declaration_date=declared(5 if number == 6 else number, 12))
    return Built(build_index(case.raw(), marts=["doubts"]))


@pytest.mark.parametrize("firm", AMOUNTS)
def test_an_amount_that_is_unlike_its_neighbours_is_doubted(built, firm):
    _, cause, places = AMOUNTS[firm]
    doubts = built["doubts"].query("security_id == @firm")
    doubts = doubts[doubts.reason.isin(CAUSES)].sort_values("date")

    assert list(zip(doubts.date.dt.date, doubts.reason, strict=True)) == [(declared(place), cause) for place in places]


@pytest.mark.parametrize(
    ("firm", "n_stale"),
    [
        ("STALE", 1),
        ("STALE_TWICE", 2),
        ("STALE_BY_A_YEAR", 1),
        ("STALE_MONTHLY", 1),
        ("STALE_HALF_YEARLY", 1),
        ("STALE_YEARLY", 1),
    ],
)
def test_a_stale_date_is_dropped_and_queued(built, firm, n_stale):
    rows = built["screened_payments"].query("security_id == @firm")

    assert rows.declaration_date.isna().sum() == rows.has_stale_date.sum() == n_stale
    assert (rows.ex_date - rows.declaration_date).max().days == 14
    assert list(built["doubts"].query("security_id == @firm").reason).count("stale_declaration_date") == n_stale


def test_a_raise_with_a_stale_date_does_not_show_early(built):
    assert {ratio for day, ratio in built.ratios("STALE").items() if day < str(declared(8))} == {1}


@pytest.mark.parametrize(
    ("firm", "reasons"),
    [
        ("WITH_THE_LAST", ["early_declaration"]),
        ("FLAT_WITH_THE_LAST", ["early_declaration"]),
        ("TURNS_TO_FOUR_AT_ONCE", []),
        ("FOUR_AT_ONCE", []),
        ("TWO_AT_ONCE", []),
    ],
)
def test_dividends_declared_at_once_keep_their_date(built, firm, reasons):
    assert built["screened_payments"].query("security_id == @firm").declaration_date.notna().all()
    assert list(built["doubts"].query("security_id == @firm and record == 'announcement'").reason) == reasons


def test_a_copy_with_the_true_date_wins(built):
    kept = built["screened_payments"].query("security_id == 'DATED_BY_A_COPY' and reason.isna()")

    assert sorted(kept.declaration_date.dt.date) == [declared(number) for number in range(14)]
