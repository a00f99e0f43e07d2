"""Each basket's calendar of payments, and its income by month and year."""

import pandas as pd

from cf_assets.groups.baskets.tables.income import BASKET_INCOME, BASKET_YEAR, INCOME_CALENDAR
from cf_assets.runtime.tables import Build, Tables, table_asset

_OUTPUTS = (INCOME_CALENDAR, BASKET_INCOME, BASKET_YEAR)


@table_asset(*_OUTPUTS, group="baskets", inputs=["basket_holdings", "security_payments", "payments_ahead"])
def sum_basket_income(build: Build) -> Tables:
    holdings = build.read("basket_holdings")
    # The day is the outlook's even for a basket that holds no payer.
    if holdings.empty or pd.isna(day := build.read("payments_ahead").date.max()):
        return {spec.name: pd.DataFrame() for spec in _OUTPUTS}
    from cf_models.baskets.income import NEXT_YEAR, held_payments, income, income_periods, last_year, to_come

    payments, periods = build.read("security_payments"), income_periods(day)
    calendars, sums, years = [], [], []
    for basket, own in holdings.groupby("basket"):
        held = held_payments(own, payments, day).assign(basket=basket)
        calendars.append(to_come(held))
        known = own.ticker[(own.status != "unknown") & own.quantity.notna()]
        if len(known):
            rows = income(held, periods, day).assign(basket=basket, date=day)
            sums.append(rows[rows.period != NEXT_YEAR])
            # An unknown holding has no forecast, so what it paid would read as a fall.
            before = last_year(held[held.ticker.isin(known)], day)
            years.append(rows[rows.period == NEXT_YEAR].assign(last_year=before))
    return {
        spec.name: pd.concat(frames)[[column.name for column in spec.columns]] if frames else pd.DataFrame()
        for spec, frames in zip(_OUTPUTS, (calendars, sums, years), strict=True)
    }
