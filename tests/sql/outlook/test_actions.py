"""Raises, cuts and the indicated rate, on worked cases. Each firm has 1,000 shares."""

import pytest

from tests.cases import Case, day
from tests.sticky_market import outlook_tables


@pytest.fixture(scope="module")
def tables():
    case = Case().pay_every("STEADY", "2016-01-15", 1, [1] * 72)
    case.pay_every("MOVES", "2016-01-10", 3, [1] * 4 + [1.1] * 4 + [0.5] * 16).firm("MOVES", sic=3674)
    case.pay_every("STARTS", "2019-07-06", 3, [0.25] * 10)
    case.pay_every("STOPS", "2016-02-10", 3, [2] * 17).suspend("STOPS", "2020-03-16")
    case.pay_every("STOPS", "2021-05-10", 3, [1] * 3)
    case.pay_every("HOLE", "2016-03-01", 3, [1] * 12).pay_every("HOLE", "2019-06-01", 3, [1] * 11)
    case.firm("HOLE", start_date=day("2000-01-03"))
    case.pay_every("SPLITS", "2016-01-20", 3, [1] * 8 + [0.3333] * 16).split("SPLITS", "2017-12-15", 3)
    case.pay_every("SPECIAL", "2016-01-21", 3, [1] * 24, kind="unflagged")
    case.pay("SPECIAL", "2018-12-05", 20, kind="unflagged")
    case.pay_every("QUICKENS", "2014-12-01", 12, [4] * 4).pay_every("QUICKENS", "2018-03-01", 3, [1] * 16)
    case.pay_every("MERGES", "2016-01-12", 3, [1] * 10).firm("MERGES", end_date=day("2018-06-29"))
    for year, amount in enumerate([1, 1, 1, 1.2, 1.2, 1.2], 2016):
        for month in (3, 6, 9, 12):
            case.pay("AT_ONCE", f"{year}-02-20", amount, ex=f"{year}-{month:02}-10")
    return outlook_tables(case.raw())


def actions(tables, ticker):
    rows = tables["dividend_actions"].query("ticker == @ticker")
    return [(f"{row.date:%F}", row.action, round(row.change_dollars)) for row in rows.itertuples()]


@pytest.mark.parametrize(
    ("ticker", "expected"),
    {
        "STEADY": [],
        "MOVES": [("2017-01-10", "raise", 400), ("2018-01-10", "cut", -2400)],
        "STARTS": [("2019-07-06", "initiation", 1000)],
        "STOPS": [("2020-03-16", "suspension", -8000), ("2021-05-10", "resumption", 4000)],
        "HOLE": [],
        "SPLITS": [],
        "SPECIAL": [],
        "QUICKENS": [],
        "MERGES": [],
        "AT_ONCE": [("2019-02-20", "raise", 800)],
    }.items(),
)
def test_each_action_falls_on_its_day_with_its_annual_dollars(tables, ticker, expected):
    assert actions(tables, ticker) == expected


def test_a_suspension_that_proves_a_hole_is_kept_apart_with_the_day_that_showed_it(tables):
    (row,) = tables["withdrawn_actions"].itertuples()

    assert (row.ticker, f"{row.date:%F}", row.action, row.change_dollars) == ("HOLE", "2019-05-10", "suspension", -4000)
    assert (f"{row.withdrawn_on:%F}", row.reason) == ("2019-06-01", "missing_payment")


def test_the_daily_rate_follows_the_actions_and_the_industries_add_up(tables):
    daily = tables["indicated_dividends_daily"].set_index(["scope", "date"]).sort_index()
    market, hitech = daily.loc["market"], daily.loc["hitech"]
    step = market.annual_dollars.diff()

    assert list(hitech.annual_dollars[["2017-01-09", "2017-01-10", "2018-01-10"]]) == [4000, 4400, 2000]
    assert (market.increases["2019-07-08"], market.n_starts["2019-07-08"], step["2019-07-08"]) == (1000, 1, 1000)
    assert (market.decreases["2020-03-16"], market.n_stops["2020-03-16"], step["2020-03-16"]) == (8000, 1, -8000)
    assert (market.decreases["2018-07-02"], market.n_payers.diff()["2018-07-02"], step["2018-07-02"]) == (0, -1, -4000)
    assert (market.decreases["2019"].sum(), market.n_stops["2019"].sum()) == (0, 0)
    assert (daily.drop("market").groupby("date").sum() == market).all(axis=None)


def test_a_first_payment_is_judged_without_the_next():
    def first_rate(*later):
        case = Case().pay_every("OLD", "2016-01-15", 3, [1] * 16).pay("NEW", "2018-06-01", 1.5, kind="unflagged")
        tables = outlook_tables(case.pay_every("NEW", "2018-09-01", 3, later, kind="unflagged").raw())
        first = tables["payer_states"].query("ticker == 'NEW'").iloc[0]
        return f"{first.date:%F}", first.event, first.change_dollars

    assert first_rate() == first_rate(0.1, 0.1) == ("2018-06-01", "initiation", 6000)


def test_a_payment_dated_far_ahead_hides_no_other_and_the_tables_stop_with_the_data():
    case = Case().pay_every("A", "2016-01-15", 3, [1] * 7 + [2]).pay("A", "2017-05-01", 3, ex="2018-05-15")
    tables = outlook_tables(case.raw())

    assert actions(tables, "A") == [("2017-10-15", "raise", 4000)]
    assert f"{tables['indicated_dividends_daily'].date.max():%F}" == "2017-10-16"
