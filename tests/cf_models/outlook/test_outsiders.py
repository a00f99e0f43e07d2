"""Firms that the index leaves out get forecasts, and change nothing of the market's."""

import pandas as pd
import pytest

from cf_models.outlook import firms, scopes, watch
from cf_models.outlook.sums import Month
from tests.sticky_market import learned, outlook_tables, sessions_of, sticky_market

pytestmark = pytest.mark.xdist_group("outsiders")

LAST_DAY = "2007-11-30"
DAYS = sessions_of("2007-09-25", LAST_DAY)


@pytest.fixture(scope="module")
def markets():
    plain, wide = (sticky_market(3, firms=40, years=8) for _ in range(2))
    wide.firm("REIT", security_type="reit").pay_every("REIT", "1999-01-05", 1, [0.1] * 60 + [0.2] * 47)
    wide.firm("ABROAD", security_type="foreign").pay_every("ABROAD", "2003-02-10", 3, [1, 0.4, 2, 0.5] * 3 + [1] * 8)
    wide.firm("FUND", security_type="fund").pay_every("FUND", "2003-02-10", 3, [1] * 20)
    wide.firm("HOTEL", security_type="reit", firm_id="hotel").pay_every("HOTEL", "2003-02-10", 3, [1] * 16)
    wide.firm("HOTELpA", security_type="other", firm_id="hotel").pay_every("HOTELpA", "2003-02-10", 3, [0.4] * 20)
    wide.suspend("HOTEL", "2007-01-22")
    return [outlook_tables(case.raw()) for case in (plain, wide)]


@pytest.fixture(scope="module")
def chances(markets):
    return [learned(tables, LAST_DAY) for tables in markets]


@pytest.mark.parametrize("table", ["dividend_actions", "indicated_dividends_daily"])
def test_the_markets_tables_leave_them_out(markets, table):
    pd.testing.assert_frame_equal(markets[0][table], markets[1][table])


def test_they_teach_nothing_and_are_in_no_sum(chances):
    for figures in (
        lambda each: scopes.scope_outlooks(each, DAYS),
        lambda each: scopes.firm_parts(each, DAYS),
        lambda each: firms.past_forecasts(each, 0),
        lambda each: watch.cut_outcomes(each.risk, DAYS[-1]),
    ):
        plain, wide = map(figures, chances)
        assert len(plain) > 100
        pd.testing.assert_frame_equal(plain, wide, rtol=1e-9, atol=1e-5)


def test_a_reit_and_a_foreign_firm_are_forecast_and_a_fund_is_not(chances):
    payments = firms.next_payments(Month(chances[1], DAYS[-1:])).query("not in_sample")
    risks = watch.cut_risks(chances[1].risk, DAYS[-1]).query("not in_sample")

    assert payments.groupby("ticker").size().to_dict() == {"ABROAD": 4, "HOTEL": 4, "REIT": 12}
    assert payments.query("ticker == 'REIT'").amount.iloc[0] == 0.2
    assert set(risks.ticker[risks.date == LAST_DAY]) == {"ABROAD", "REIT"}


def test_a_reits_suspension_holds_while_its_preferred_stock_pays(markets, chances):
    (suspension,) = markets[1]["suspensions"].query("ticker == 'HOTEL'").itertuples()
    payments = firms.payments_ahead(chances[1], DAYS[-1]).query("security_id == 'HOTEL'")

    assert (suspension.is_followed, suspension.in_index, pd.isna(suspension.end_date)) == (True, False, True)
    assert set(zip(payments.status, payments.amount, strict=True)) == {("suspended", 0)}


def test_payments_ahead_reach_the_end_of_the_year_after_next_for_a_share_of_the_day(chances):
    whole, split = (
        firms.payments_ahead(chances[1], DAYS[-1], factors).query("security_id == 'REIT'")
        for factors in (None, pd.Series({"REIT": 2.0}))
    )

    assert list(whole.ex_date.dt.to_period("M")) == list(pd.period_range("2007-12", "2009-12", freq="M"))
    assert list(split.expected_amount) == pytest.approx(list(whole.expected_amount / 2))


def test_the_firms_parts_add_up_to_the_markets_outlook(chances):
    sums = scopes.firm_parts(chances[1], DAYS).drop(columns="security_id").groupby(["date", "horizon"]).sum()
    market = scopes.scope_outlooks(chances[1], DAYS).query("scope == 'market'").drop(columns="scope")

    expected = market.set_index(["date", "horizon"]).sort_index()
    pd.testing.assert_frame_equal(scopes.summed_outlook(sums), expected, atol=2e-8)
