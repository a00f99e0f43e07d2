"""What period a payment covers, as the index, the suspensions and the actions see it. Each firm has 1,000 shares."""

from datetime import date

import pandas as pd
import pytest

from cf_resources.index import build_index
from cf_resources.tables.raw import ANNOUNCEMENTS
from tests.cases import Built, Case, day
from tests.sticky_market import learned

pytestmark = pytest.mark.xdist_group("periods")

MARTS = ("dividend_growth_daily", "exclusions", "doubts", "dividend_actions", "indicated_dividends_daily")
UNFLAGGED = {"kind": "unflagged"}


def market():
    case = Case().pay_every("CLOCK", "2016-01-07", 1, [0.1] * 96)

    def quarterly(ticker, first, amounts, **more):
        case.pay_every(ticker, first, 3, amounts, **more)

    for place in range(32):
        declared = (pd.Timestamp("2016-02-03") + pd.DateOffset(months=3 * place)).date()
        case.pay("BAD_CELLS", declared, 0.4, frequency={0: 1, 9: 12, 14: 2, 31: 1}.get(place, 4))
        case.pay("CELL_AND_RAISE", declared, 0.4 if place < 12 else 0.44, frequency=2 if place == 12 else 4)
    case.pay_every("BAD_COLUMN", "2016-04-04", 12, [0.9] * 8, frequency=2)
    case.pay_every("YEARLY", "2016-05-04", 12, [0.7] * 8, **UNFLAGGED)
    case.pay_every("YEARLY_LARGE", "2016-10-04", 12, [5] * 8, **UNFLAGGED)
    case.pay_every("YEARLY_NEW", "2019-04-03", 12, [3] * 5, **UNFLAGGED)
    case.pay_every("HALF_YEARLY", "2016-03-02", 6, [0.6] * 16, **UNFLAGGED)
    case.pay_every("UNEVEN", "2016-03-02", 12, [0.6] * 8).pay_every("UNEVEN", "2016-07-06", 12, [0.6] * 8)

    quarterly("TO_MONTHLY", "2016-02-03", [0.36] * 12, **UNFLAGGED)
    case.pay_every("TO_MONTHLY", "2018-12-03", 1, [0.12] * 60, **UNFLAGGED)
    quarterly("TO_YEARLY", "2016-02-03", [0.3] * 12, frequency=4)
    case.pay_every("TO_YEARLY", "2019-02-04", 12, [1.2] * 5, frequency=1)
    quarterly("TO_HALVES", "2016-02-03", [0.3] * 12, **UNFLAGGED)
    case.pay_every("TO_HALVES", "2019-02-04", 6, [0.6] * 10, **UNFLAGGED)
    case.pay_every("TO_QUARTERS", "2016-02-03", 12, [1.6] * 4, **UNFLAGGED)
    quarterly("TO_QUARTERS", "2020-02-03", [0.4] * 16, **UNFLAGGED)
    quarterly("HALVES_IT", "2016-02-03", [0.3] * 12, frequency=4)
    case.pay_every("HALVES_IT", "2019-05-03", 6, [0.3] * 10, frequency=2)

    for ticker, kind, amount in [
        ("AHEAD", "unflagged", 0.9),
        ("AHEAD_FLAGGED", "special", 0.96),
        ("AHEAD_CD", "regular", 0.9),
    ]:
        quarterly(ticker, "2016-02-03", [0.3] * 12, kind="regular" if kind == "special" else kind)
        case.pay(ticker, "2018-12-04", amount, kind=kind)
        quarterly(ticker, "2019-11-04", [0.3] * 17, kind="regular" if kind == "special" else kind)
    quarterly("DOUBLE", "2016-02-03", [0.3] * 11 + [0.6])
    quarterly("DOUBLE", "2019-05-03", [0.3] * 19)
    quarterly("EARLY", "2016-02-03", [0.3] * 12)
    quarterly("EARLY", "2018-12-10", [0.3])
    quarterly("EARLY", "2019-05-03", [0.3] * 19)
    quarterly("TWO_EARLY", "2016-02-03", [0.3] * 12)
    case.pay("TWO_EARLY", "2018-12-04", 0.3).pay("TWO_EARLY", "2018-12-04", 0.3, ex=22)
    quarterly("TWO_EARLY", "2019-08-03", [0.3] * 18)
    quarterly("IN_ARREARS", "2016-02-03", [0.3] * 12, frequency=4)
    case.pay_every("IN_ARREARS", "2019-11-04", 12, [1.2] * 5, frequency=1)
    case.pay_every("BACK_SLOWER", "2016-02-03", 1, [0.1] * 30, **UNFLAGGED).suspend("BACK_SLOWER", "2018-08-01")
    quarterly("BACK_SLOWER", "2021-02-03", [0.25] * 12, **UNFLAGGED)
    quarterly("LONG_FIRST", "2019-05-03", [0.41] + [0.3] * 18)
    case.shares("LONG_FIRST", "2019-03-29", 1000)
    quarterly("DOUBLES", "2016-02-03", [0.3] * 12 + [0.6] * 20)
    quarterly("SPECIAL_THEN_STOPS", "2016-02-03", [0.3] * 12)
    case.pay("SPECIAL_THEN_STOPS", "2018-12-04", 5, kind="special")

    quarterly("STUB_FIRST", "2019-05-03", [0.0923] + [0.3] * 18)
    quarterly("TINY_STUB", "2019-05-03", [0.0231] + [0.3] * 18, **UNFLAGGED)
    quarterly("ROUND_STUB", "2019-05-03", [0.1] + [0.3] * 18)
    case.shares("ROUND_STUB", "2019-03-29", 1000)
    quarterly("QUICK_RAISE", "2019-05-03", [0.1] + [0.3] * 18)
    quarterly("STUB_LAST", "2016-02-03", [0.3] * 16)
    case.pay("STUB_LAST", "2020-01-06", 0.2077).firm("STUB_LAST", end_date=day("2020-09-30"))
    quarterly("BOUGHT", "2016-02-03", [0.3] * 16 + [0.2])
    case.firm("BOUGHT", end_date=day("2020-03-02"))
    quarterly("CUTS", "2016-02-03", [0.3] * 16 + [0.2] * 16)
    quarterly("CUTS_ONCE", "2016-02-03", [0.3] * 16 + [0.1] + [0.3] * 15)
    quarterly("BLIP", "2016-02-03", [0.3] * 16 + [0.45] + [0.3] * 15)

    for ticker, month_day in [("EXTRAS", "12-09"), ("LIKE_EXTRAS", "12-14")]:
        quarterly(ticker, "2016-02-03", [0.8] * 32, frequency=4)
        for year, amount in enumerate([2, 0.9, 3.2, 1.4, 5, 2.5, 4] if ticker == "EXTRAS" else [0.8] * 7, 2017):
            case.pay(ticker, f"{year}-{month_day}", amount, frequency=1)

    listed = {row["ticker"] for spec, rows in case.rows.items() if spec.name == "raw_securities" for row in rows}
    for ticker in {row["ticker"] for row in case.rows[ANNOUNCEMENTS]} - listed:
        case.firm(ticker, start_date=day("2000-01-03"))
    return case


@pytest.fixture(scope="module")
def built():
    return Built(build_index(market().raw(), marts=MARTS))


def of(built, table, ticker):
    return built[table].query("security_id == @ticker")


def actions(built, ticker):
    rows = of(built, "dividend_actions", ticker)
    return [(f"{row.date:%F}", row.action, round(row.change_dollars)) for row in rows.itertuples()]


STEADY = [
    *("BAD_CELLS", "BAD_COLUMN", "YEARLY", "YEARLY_LARGE", "HALF_YEARLY", "UNEVEN", "TO_MONTHLY", "TO_YEARLY"),
    *("AHEAD", "AHEAD_FLAGGED", "AHEAD_CD", "EARLY", "TWO_EARLY", "STUB_LAST", "BOUGHT", "EXTRAS", "LIKE_EXTRAS"),
]


@pytest.mark.parametrize("ticker", STEADY)
def test_a_firm_whose_annual_rate_never_moved_shows_no_change_on_any_day(built, ticker):
    states = of(built, "payer_states", ticker)

    assert actions(built, ticker) == []
    assert set(built.ratios(ticker).values()) == {1}
    assert set(states.event) <= {"entry", "repeat", "exit"}
    assert of(built, "suspension_zeros", ticker).empty


@pytest.mark.parametrize(
    ("ticker", "expected"),
    {
        "CELL_AND_RAISE": [("2019-02-03", "raise", 160)],
        "YEARLY_NEW": [("2019-04-03", "initiation", 3000)],
        "HALVES_IT": [("2019-05-03", "cut", -600)],
        "IN_ARREARS": [],
        "BACK_SLOWER": [("2018-08-01", "suspension", -1200), ("2021-02-03", "resumption", 1000)],
        "LONG_FIRST": [("2019-05-03", "initiation", 1200)],
        "DOUBLES": [("2019-02-03", "raise", 1200)],
        "SPECIAL_THEN_STOPS": [("2019-04-03", "suspension", -1200)],
        "STUB_FIRST": [("2019-05-03", "initiation", 1200)],
        "TINY_STUB": [("2019-05-03", "initiation", 1200)],
        "ROUND_STUB": [("2019-05-03", "initiation", 1200)],
        "QUICK_RAISE": [("2019-05-03", "initiation", 400), ("2019-08-03", "raise", 800)],
        "CUTS": [("2020-02-03", "cut", -400)],
        "CUTS_ONCE": [("2020-02-03", "cut", -800), ("2020-05-03", "raise", 800)],
    }.items(),
)
def test_real_changes_stand_with_their_annual_dollars(built, ticker, expected):
    assert actions(built, ticker) == expected


@pytest.mark.parametrize(
    ("ticker", "expected"),
    {
        "TO_HALVES": [("raise", "new_frequency")],
        "TO_QUARTERS": [("cut", "new_frequency")],
        "DOUBLE": [("raise", "in_advance")],
        "BLIP": [("raise", "one_off")],
    }.items(),
)
def test_a_change_that_only_the_next_payment_shows_to_be_false_is_withdrawn(built, ticker, expected):
    withdrawn = of(built, "withdrawn_actions", ticker).query("action != 'suspension'")

    assert actions(built, ticker) == []
    assert list(zip(withdrawn.action, withdrawn.reason, strict=True)) == expected


def test_what_is_withdrawn_is_taken_off_the_daily_totals(built):
    market = built["indicated_dividends_daily"].query("scope == 'market'").set_index("date")

    assert market.increases["2020-05-04"] == 800 - 600


@pytest.mark.parametrize(
    ("ticker", "excluded", "queued"),
    [
        ("STUB_FIRST", "pro_rated", "pro_rated"),
        ("ROUND_STUB", "pro_rated", "pro_rated"),
        ("STUB_LAST", "pro_rated", "pro_rated"),
        ("BOUGHT", "pro_rated", "pro_rated"),
        ("HALVES_IT", "frequency_changed", "new_frequency"),
        ("DOUBLE", "paid_in_advance", "paid_in_advance"),
        ("EXTRAS", "inferred_special", "taken_for_special"),
    ],
)
def test_a_payment_for_an_odd_period_is_left_out_and_queued(built, ticker, excluded, queued):
    assert excluded in built.reasons(ticker)
    assert queued in set(of(built, "doubts", ticker).reason)


def test_a_wrong_cell_is_queued_each_time_and_a_wrong_column_once(built):
    assert list(of(built, "doubts", "BAD_CELLS").reason).count("frequency_disagrees") == 4
    assert list(of(built, "doubts", "BAD_COLUMN").reason).count("frequency_disagrees") == 1
    assert of(built, "payment_periods", "BAD_COLUMN").frequency.iloc[-1] == 1


def test_the_outlook_reckons_from_the_rate_and_waits_for_no_payment_that_was_made(built):
    tables = {name: built[name] for name in ("regular_dividends", "payer_states")}
    panel = learned(tables, "2023-11-30").panel
    last = {ticker: panel.index[panel.rows.security_id == ticker][-1] for ticker in ("BAD_CELLS", "STUB_LAST")}
    ahead = panel.index[(panel.rows.security_id == "AHEAD") & (panel.rows.known_on == "2018-11-03")][0]

    assert [panel.level[row] * panel.frequency[row] for row in last.values()] == pytest.approx([1.6, 1.2])
    assert panel.cash[last["STUB_LAST"]] == 0.2077
    assert panel.prepaid_until[ahead] - panel.due[ahead] == 4 * 91


@pytest.mark.parametrize("last_day", [date(2018, 12, 20), date(2019, 5, 20), date(2020, 2, 20)])
def test_later_payments_change_no_reading_of_the_day(built, last_day):
    case = market()
    case.rows[ANNOUNCEMENTS] = [row for row in case.rows[ANNOUNCEMENTS] if row["declaration_date"] <= last_day]
    then = Built(build_index(case.raw(), marts=["payment_periods"]))["payment_periods"]
    columns = ["security_id", "due_on", "frequency", "evidence", "reading", "period_amount", "ratio", "run_length"]
    now = built["payment_periods"].query("known_on <= @last_day")

    pd.testing.assert_frame_equal(*(each[columns].sort_values(columns[:2], ignore_index=True) for each in (then, now)))
