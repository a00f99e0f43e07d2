"""What dividends are counted by, and where a file of ex-dates ends."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from cf_resources.dating import Dating, can_match_declarations, dating_of
from cf_resources.tables.raw import ANNOUNCEMENTS, PRICES

LATER = date(2025, 6, 2)


def market(firms=364, last="2023-12-31"):
    """Four firms go ex on each day, 20 days after they declare."""
    rows = pd.DataFrame(
        [
            (f"F{firm}", day)
            for firm in range(firms)
            for day in pd.date_range(pd.Timestamp("2018-01-01") + pd.Timedelta(days=firm % 91), last, freq="91D")
        ],
        columns=["ticker", "ex_date"],
    )
    return rows.assign(declaration_date=rows.ex_date - pd.Timedelta(days=20), kind="regular", file="a.csv", amount=1.0)


def table(rows, is_declared=False):
    dates = rows.declaration_date.where(np.broadcast_to(is_declared, len(rows)))
    return ANNOUNCEMENTS.conform(rows.assign(declaration_date=dates).reindex(columns=ANNOUNCEMENTS.column_names))


@pytest.mark.parametrize(
    ("is_declared", "has_index", "dated_by"),
    [
        (lambda rows: True, True, "declaration"),
        (lambda rows: False, False, "ex_date"),
        (lambda rows: np.random.default_rng(0).random(len(rows)) < 0.1, False, "ex_date"),
        (lambda rows: rows.ticker == "F1", False, "ex_date"),
        (lambda rows: rows.ex_date >= "2022-01-01", True, "declaration"),
        (lambda rows: rows.ex_date >= "2023-06-01", False, "declaration"),
        (lambda rows: rows.ex_date < "2022-01-01", True, "ex_date"),
    ],
    ids=["all", "none", "scattered", "one firm", "two years", "half a year", "ended"],
)
def test_the_index_needs_two_years_of_declarations_and_the_label_follows_the_latest(is_declared, has_index, dated_by):
    announcements = table(rows := market(), is_declared(rows))

    assert (can_match_declarations(announcements), dating_of(announcements, LATER).dated_by) == (has_index, dated_by)


def test_an_ex_date_after_today_is_still_to_come():
    assert dating_of(table(market()), date(2023, 12, 1)) == Dating("ex_date", date(2023, 12, 1), date(2023, 12, 2))


def test_an_old_file_ends_where_its_ex_dates_thin_out():
    rows = market()
    written = rows[(rows.ex_date <= "2023-10-01") | (rows.ticker.str[1:].astype(int) < 40)]

    found = dating_of(table(written), LATER)

    assert date(2023, 10, 1) <= found.last_day <= date(2023, 10, 15)
    assert found.last_day < found.ahead_from
    assert dating_of(table(rows), LATER) == Dating("ex_date", date(2023, 12, 31), None)


def test_a_mistyped_year_does_not_move_the_end():
    rows = market()
    rows.loc[0, "ex_date"] = pd.Timestamp("2025-03-03")

    assert dating_of(table(rows), LATER) == Dating("ex_date", date(2023, 12, 31), date(2025, 3, 3))


def test_months_without_half_the_firms_are_left_for_the_gate():
    rows = market()
    spoiled = rows[(rows.ex_date < "2023-05-01") | (rows.ticker.str[1:].astype(int) < 182)]

    assert dating_of(table(spoiled), LATER).ahead_from is None


@pytest.mark.parametrize(("file", "last_day"), [("a.csv", date(2024, 2, 1)), ("other.csv", date(2023, 12, 25))])
def test_prices_in_the_same_file_show_how_far_it_runs(file, last_day):
    price = pd.DataFrame([{"file": file, "ticker": "F0", "date": pd.Timestamp("2024-02-01"), "price": 10.0}])
    prices = PRICES.conform(price.reindex(columns=PRICES.column_names))

    assert dating_of(table(market(firms=1)), LATER, prices).last_day == last_day
