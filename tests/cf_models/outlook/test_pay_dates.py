"""When the payments to come are expected to arrive."""

import pandas as pd

from cf_models.outlook.firms import payments_ahead
from tests.cases import Case
from tests.sticky_market import learned, outlook_tables, sessions_of


def test_a_firm_that_pays_on_the_first_stays_in_its_month_while_its_ex_date_keeps_a_weekday():
    case = Case()
    for ex_date in pd.date_range("2016-03-01", "2019-06-30", freq="WOM-2THU")[::3]:
        pay_date = ex_date + pd.offsets.BMonthBegin()
        case.pay("A", (ex_date - pd.Timedelta(days=20)).date(), 1, ex=ex_date.date(), pay_date=pay_date.date())
    chances = learned(outlook_tables(case.raw()), "2019-06-28")
    found = payments_ahead(chances, sessions_of("2019-06-28", "2019-06-28").item())

    assert set(found.pay_date.dt.month) == {1, 4, 7, 10}
