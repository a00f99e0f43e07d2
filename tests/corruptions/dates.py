"""Dates that are impossible, or another dividend's."""

from functools import partial

import numpy as np
import pandas as pd

from tests.corruptions.site import DATES
from tests.ticker_feed import COUNTS, DIVIDENDS


def impossible_date(site, column, wrong):
    row = site.dividend()
    site.change(DIVIDENDS, row, **{column: wrong(row)})


def count_from_the_future(site):
    row = site.one(site.rows(COUNTS))
    site.claim(row.date)
    site.change(COUNTS, row, date=row.date + pd.DateOffset(years=60))


def stale_declaration(site, back, of_a_change):
    """A dividend carries the declaration date of an earlier one."""
    rows = site.regular()
    stale = rows.declaration_date.shift(site.pick(*back))
    is_change = np.log(rows.cash_amount / rows.cash_amount.shift()).abs() > 0.02
    row = site.one(rows[stale.notna() & (is_change == of_a_change)])
    site.claim(pd.concat([stale[row.index], row.declaration_date]))
    site.change(DIVIDENDS, row, declaration_date=stale)


KINDS = {
    "impossible date": {
        "declared in the future": partial(
            impossible_date, column=DATES[0], wrong=lambda row: row.declaration_date + pd.DateOffset(years=60)
        ),
        "declared after the ex-date": partial(impossible_date, column=DATES[0], wrong=lambda row: row.pay_date),
        "declared in 1970": partial(impossible_date, column=DATES[0], wrong=lambda _: pd.Timestamp("1970-01-01")),
        "ex-date a year early": partial(
            impossible_date, column=DATES[1], wrong=lambda row: row.ex_dividend_date - pd.DateOffset(years=1)
        ),
        "a count in the future": count_from_the_future,
    },
    "stale declaration": {
        "the last one's, on a change": partial(stale_declaration, back=(1,), of_a_change=True),
        "an older one's, on a change": partial(stale_declaration, back=(2, 2, 3, 4), of_a_change=True),
        "on a repeat": partial(stale_declaration, back=(1, 2, 3, 4), of_a_change=False),
    },
}
