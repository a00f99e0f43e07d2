"""The outlook on simulated markets and worked firms."""

import numpy as np
import pandas as pd
import pytest

from cf_models.outlook import firms, scopes
from cf_models.outlook.learning import Prior, learn
from cf_models.outlook.sums import Month
from tests.cases import day
from tests.sticky_market import learned, outlook_tables, sessions_of, sticky_market

pytestmark = pytest.mark.xdist_group("outlook")

TODAY = "2019-06-28"


def with_worked_firms(case):
    raises = np.repeat(1.1 ** np.arange(8), 4)
    case.pay_every("RAISES", "2011-10-10", 3, raises[:31]).pay_every("FROZEN", "2011-10-10", 3, [1] * 31)
    case.pay_every("MONTHLY", "2012-01-05", 1, [1] * 90).pay_every("ANNUAL", "2011-11-05", 12, [1] * 8)
    case.pay_every("HOLE", "2012-01-10", 3, [1] * 27).pay_every("HOLE", "2019-01-10", 3, [1] * 2)
    case.pay_every("OVERDUE", "2012-01-20", 3, [1] * 29)
    case.pay_every("STOPPED", "2012-01-10", 3, [1] * 30).suspend("STOPPED", "2019-06-03")
    case.pay_every("MERGED", "2012-01-10", 3, [1] * 29).firm("MERGED", end_date=day("2019-03-01"))
    case.pay_every("SPUN_OFF", "2019-01-10", 3, [1] * 2).shares("SPUN_OFF", "2018-12-01", 1000)
    case.pay_every("BUYS_BACK", "2012-01-10", 3, [1] * 30)
    for quarter, when in enumerate(pd.date_range("2011-12-01", periods=31, freq="3MS")):
        case.shares("BUYS_BACK", when.date(), 1000 * 0.98**quarter)
    case.pay_every("LONG_GONE", "2012-01-10", 3, [1] * 22).suspend("LONG_GONE", "2017-06-01")
    case.pay_every("RESUMED", "2012-01-10", 3, [1] * 20).suspend("RESUMED", "2017-01-03")
    case.pay_every("RESUMED", "2019-04-10", 3, [1]).pay_every("TOKEN", "2012-01-10", 3, [0.01] * 30)
    case.pay("TOKEN", "2019-06-25", 0.5, ex="2019-07-24")
    # Its ex-date of June 2019 slips into July, so that the twelve months to June hold three.
    case.pay_every("SLIPS", "2012-03-05", 3, [1] * 29).pay("SLIPS", "2019-06-14", 1, ex="2019-07-01")
    for year in range(2012, 2020):
        for month in (3, 6, 9, 12):
            case.pay("AT_ONCE", f"{year}-02-20", 1, ex=f"{year}-{month:02}-10")
    return case


@pytest.fixture(scope="module")
def chances():
    return learned(outlook_tables(with_worked_firms(sticky_market(0)).raw()), "2019-12-31")


@pytest.fixture(scope="module")
def today(chances):
    return Month(chances, sessions_of(TODAY, TODAY))


@pytest.fixture(scope="module")
def payments(today):
    return firms.next_payments(today).set_index("ticker")


@pytest.fixture(scope="module")
def growth(today):
    year = firms.twelve_months(today).query("horizon == 'year'").set_index("ticker")
    return year.assign(ratio=year.expected_dividends / year.dividends)


def test_a_habitual_raise_is_expected_on_its_anniversary_and_makes_a_cut_no_likelier(payments):
    rows, last = payments.loc["RAISES"], 1.1**7

    assert list(rows.ex_date.dt.strftime("%Y-%m")) == ["2019-07", "2019-10", "2020-01", "2020-04"]
    assert list(rows.p_raise > 0.6) == [False, True, False, False]
    assert list(rows.amount / last) == pytest.approx([1, 1.1, 1.1, 1.1], abs=0.02)
    assert rows.p_cut.iloc[2] < 2 * rows.p_cut.iloc[0]
    assert payments.loc["FROZEN"].p_raise.max() < rows.p_raise.max() / 2


def test_each_rhythm_has_its_year_of_payments(payments, growth):
    tickers = ["MONTHLY", "ANNUAL", "AT_ONCE", "HOLE"]

    assert [len(payments.loc[[ticker]]) for ticker in tickers] == [12, 1, 4, 4]
    assert list(payments.loc["AT_ONCE"].status) == ["declared"] * 2 + ["expected"] * 2
    assert payments.loc["AT_ONCE"].declaration_date.iloc[2:].dt.strftime("%Y-%m").eq("2020-02").all()
    assert list(growth.dividends[tickers]) == [12_000, 1000, 4000, 4000]
    assert list(growth.ratio[tickers]) == pytest.approx([1] * 4, abs=0.05)


def test_a_suspender_pays_next_to_nothing_and_a_missing_payment_is_in_doubt(payments, growth):
    assert set(payments.loc["STOPPED"].status) == {"suspended"}
    assert payments.loc["STOPPED"].amount.max() == 0
    assert 0 < growth.ratio["STOPPED"] < 0.1
    assert payments.loc["OVERDUE"].status.iloc[0] == "overdue"
    assert 0.2 < payments.loc["OVERDUE"].p_stop.iloc[0] < 0.99


def test_only_a_payment_still_expected_has_dates_and_none_is_declared_in_the_past(chances):
    for when in sessions_of("2019-06-01", "2019-07-31")[::5]:
        rows = firms.next_payments(Month(chances, np.array([when])))
        expected, others = rows[rows.status == "expected"], rows[rows.status.isin(["overdue", "suspended"])]

        assert expected.declaration_date.between(pd.Timestamp(when + 1, unit="D"), expected.ex_date).all()
        assert len(others) and others[["declaration_date", "pay_date"]].isna().all(axis=None)


def test_the_likeliest_amount_rises_with_each_likely_raise_and_otherwise_seldom_moves(payments):
    later = payments.assign(step=payments.groupby("security_id").amount.diff().to_numpy()).dropna(subset="step")

    assert (later.p_raise > 0.5).sum() > 50
    assert (later.step[later.p_raise > 0.5] > 0).all()
    assert (later.step[later.p_raise < 0.1] == 0).mean() > 0.9


def test_a_firms_growth_pairs_its_payments_whatever_the_calendar_holds(growth, payments):
    paid = 1.1**6 + 3 * 1.1**7
    steady = growth.loc[["SLIPS", "MONTHLY", "ANNUAL", "AT_ONCE", "FROZEN"]]

    assert growth.ratio["SLIPS"] > 1.25
    assert list(steady.growth) == pytest.approx([0] * 5, abs=0.05)
    assert list(steady.paired_dividends) == [4000, 12_000, 1000, 4000, 4000]
    assert np.exp(growth.growth["RAISES"]) == pytest.approx(payments.expected_amount["RAISES"].sum() / paid)
    assert np.exp(growth.growth["STOPPED"]) < 0.15


def test_a_quarters_growth_replaces_only_the_payments_of_that_quarter(today, payments):
    quarter = firms.twelve_months(today).query("horizon == 'quarter'").set_index("ticker")
    added = (quarter.paired_expected_dividends - quarter.paired_dividends) / 1000

    assert added["RAISES"] == pytest.approx(payments.loc["RAISES"].expected_amount.iloc[0] - 1.1**6)
    assert added["MONTHLY"] == pytest.approx(payments.loc["MONTHLY"].expected_amount.iloc[:3].sum() - 3)
    assert added["ANNUAL"] == 0


def test_a_firm_with_no_year_to_compare_has_a_reason_and_no_growth(growth):
    reasons = {
        "LONG_GONE": "suspended",
        "SPUN_OFF": "new_payer",
        "RESUMED": "resumed",
        "HOLE": "missing_payment",
        "TOKEN": "token_base",
    }

    assert dict(growth.reason[list(reasons)]) == reasons
    assert (growth.growth.isna() == growth.reason.notna()).all()


def test_a_suspender_that_paid_nothing_has_a_base_of_exactly_zero_on_any_day(chances):
    for when in sessions_of("2019-07-01", "2019-07-12"):
        rows = firms.twelve_months(Month(chances, np.array([when])))

        assert list(rows.dividends[rows.ticker == "LONG_GONE"]) == [0, 0]


def test_leavers_and_newcomers_are_no_growth(growth):
    assert "MERGED" not in growth.index
    assert list(growth.index[~growth.is_counted]) == ["SPUN_OFF"]


def test_buybacks_lower_dollars_and_not_the_amount_per_share(chances, today):
    own = chances.panel.rows.ticker.to_numpy()[today.rows] == "BUYS_BACK"
    now, then = today.totals(0), today.totals(12)

    assert then.dividends[0, own] / now.dividends[0, own] == pytest.approx(1, abs=0.03)
    assert then.dollars[0, own] / now.dollars[0, own] == pytest.approx(0.98**4, abs=0.03)


def test_past_forecasts_do_not_depend_on_their_batches(chances, monkeypatch):
    first_day = sessions_of("2018", "2019")[0]
    at_once = firms.past_forecasts(chances, first_day)
    monkeypatch.setattr(firms, "_FORECASTS_AT_ONCE", len(at_once) // 3)

    pd.testing.assert_frame_equal(firms.past_forecasts(chances, first_day), at_once, rtol=1e-9, atol=1e-11)


def test_the_chances_are_calibrated(chances):
    made = firms.past_forecasts(chances, sessions_of("2005", "2006")[0])
    is_raise, is_loss = made.outcome == "raise", made.outcome.isin(["cut", "stop"])
    p_loss = made.p_cut + made.p_stop
    in_a_wave = p_loss > p_loss.quantile(0.9)

    assert made.p_raise[made.p_raise > 0.4].mean() == pytest.approx(is_raise[made.p_raise > 0.4].mean(), abs=0.04)
    assert ((is_raise - made.p_raise) ** 2).mean() < 0.5 * is_raise.var()
    assert p_loss.mean() == pytest.approx(is_loss.mean(), rel=0.25)
    assert is_loss[in_a_wave].mean() > 2.5 * is_loss[~in_a_wave].mean()


def test_the_sum_beats_the_same_as_last_time_and_its_band_covers(chances):
    days = sessions_of("2003", "2019-12-31")
    came = scopes.scope_outcomes(chances.panel, days)
    rows = scopes.scope_outlooks(chances, np.unique(came.date.to_numpy("datetime64[D]")).astype(int)).merge(came)
    year = rows.query("scope == 'market' and horizon == 'year'")

    assert 0.85 < rows.outcome.between(rows.p05, rows.p95).mean() < 0.98
    assert abs((year.outcome - year.growth).mean()) < 0.01
    assert (year.outcome - year.growth).std() < 0.7 * year.outcome.diff(12).std()
    assert (year.growth - year.p05 > year.p95 - year.growth).all()


def test_the_outlook_does_not_leap_on_a_months_first_day(chances):
    year = scopes.scope_outlooks(chances, sessions_of("2003", "2005")).query("scope == 'market' and horizon == 'year'")
    moves, is_first = year.growth.diff().abs(), year.date.dt.month.diff() != 0

    assert moves[is_first].mean() < 1.5 * moves[~is_first].mean()


@pytest.mark.parametrize("noise", [None, 0.5])
def test_a_regression_finds_its_coefficients_and_never_sees_its_own_month(noise):
    rng = np.random.default_rng(0)
    x, month = np.c_[np.ones(12_000), rng.normal(size=12_000)], rng.integers(0, 60, 12_000)
    y = x @ [-2, 1] + (rng.normal(0, noise, 12_000) if noise else rng.logistic(size=12_000))
    y, prior = y if noise else (y > 0) * 1.0, Prior({"a": (0, 2), "b": (0, 2)}, noise)

    path, changed = learn(prior, x, y, month, 61), learn(prior, x, np.where(month >= 30, 1, y), month, 61)

    assert list(path[-1]) == pytest.approx([-2, 1], abs=0.12)
    assert list((path == changed).all(axis=1)) == [True] * 31 + [False] * 30


def test_a_late_first_share_count_is_no_growth_in_dollars():
    case = sticky_market(0, firms=40, first_year=2012, years=8).pay_every("LATE", "2012-01-10", 3, [1] * 32)
    chances = learned(outlook_tables(case.shares("LATE", "2019-03-01", 1e10).raw()), "2019-12-31")

    year = scopes.scope_outlooks(chances, sessions_of(TODAY, TODAY)).query("scope == 'market' and horizon == 'year'")

    assert year.dollar_growth.item() == pytest.approx(year.growth.item(), abs=0.01)
