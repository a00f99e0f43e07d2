"""One basket's payments to come, and their sums by month and year."""

import pandas as pd

from cf_models.baskets.bands import FORECAST, bands, calendar_periods, totals

NEXT_YEAR = "next twelve months"


def held_payments(holdings: pd.DataFrame, payments: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """Rows of security_payments for each holding, with their cash. A holding is taken to be held on every ex-date."""
    held = holdings.loc[holdings.quantity != 0, ["ticker", "name", "security_id", "quantity"]]
    rows = held.merge(payments[payments.pay_date.dt.year <= day.year + 2], on="security_id")
    return rows.assign(cash=rows.quantity * rows.amount, expected_cash=rows.quantity * rows.expected_amount)


def income_periods(day: pd.Timestamp) -> pd.DataFrame:
    """The months and years from that of `day` to the end of the year after next, and the twelve months after it."""
    periods = calendar_periods(day, pd.Timestamp(day.year + 2, 12, 31), "M", "Y")
    year = {"period": NEXT_YEAR, "first_day": day + pd.Timedelta(days=1), "last_day": day + pd.DateOffset(years=1)}
    return pd.concat([periods, pd.DataFrame([year])], ignore_index=True)


def to_come(held: pd.DataFrame) -> pd.DataFrame:
    """The calendar's rows. A long overdue payment whose pay date has passed is neither to come nor known to be paid."""
    return held[held.pay_date > held.date]


def income(held: pd.DataFrame, periods: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """`periods` with what is still to come of `held_payments`, and what was received. No quantity counts as none."""
    held = held[held.quantity.notna()]
    paid, unpaid = held[held.status == "paid"], held[held.status != "paid"]
    rest = periods.assign(first_day=periods.first_day.clip(lower=day + pd.Timedelta(days=1)))
    return bands(unpaid, unpaid.quantity, rest, "pay_date", specials=True).assign(
        declared=totals(unpaid.pay_date, unpaid.expected_cash * ~unpaid.status.isin(FORECAST), rest),
        extras=totals(unpaid.pay_date, unpaid.expected_cash * (unpaid.kind != "regular"), rest),
        received=totals(paid.pay_date, paid.cash, periods),
    )


def last_year(held: pd.DataFrame, day: pd.Timestamp) -> float:
    """What the holdings would have received in the twelve months to `day`."""
    return float(held.cash[(held.status == "paid") & (held.pay_date > day - pd.DateOffset(years=1))].sum())
