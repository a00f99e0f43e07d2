"""An index's dividends in points, by ex-date, from the holdings of a fund that tracks it. See docs/index-points.md."""

import numpy as np
import pandas as pd

from cf_models.baskets.bands import bands, calendar_periods, totals
from cf_models.outlook.payments import MISSING_AFTER

_BEFORE_EVERY_PERIOD = pd.Timedelta(days=3650)
# Beyond this the scaled figure would be mostly a guess.
_MOST_UNKNOWN = 0.2


def quarters_and_years(day: pd.Timestamp) -> pd.DataFrame:
    """From the start of last year to the end of the year after next."""
    return calendar_periods(pd.Timestamp(day.year - 1, 1, 1), pd.Timestamp(day.year + 2, 12, 31), "Q", "Y")


def contracts(day: pd.Timestamp, sessions: pd.DatetimeIndex) -> pd.DataFrame:
    """The quarterly and annual dividend futures within those years. Each runs from one expiry to the next."""
    fridays = pd.date_range(f"{day.year - 1}-01-01", f"{day.year + 2}-12-31", freq="WOM-3FRI")
    # A contract whose Friday is a holiday expires on the session before.
    quarterly = sessions[sessions.searchsorted(fridays[fridays.month % 3 == 0], side="right") - 1]
    return pd.concat([_between(quarterly, "Q"), _between(quarterly[quarterly.month == 12], "Y")], ignore_index=True)


def _between(expiries: pd.DatetimeIndex, unit: str) -> pd.DataFrame:
    names = expiries[1:].to_period(unit).astype(str)
    return pd.DataFrame({"period": names, "first_day": expiries[:-1] + pd.Timedelta(days=1), "last_day": expiries[1:]})


def points(holdings: pd.DataFrame, payments: pd.DataFrame, divisor: float, periods: pd.DataFrame) -> pd.DataFrame:
    """`periods` with their points, from one basket's rows of basket_holdings and from security_payments."""
    stocks = holdings[holdings.kind == "stock"]
    rows = point_payments(stocks, payments, divisor)
    counted, specials = rows[rows.kind != "special"], rows[rows.kind == "special"]

    def total(chosen: pd.DataFrame) -> np.ndarray:
        return totals(chosen.ex_date, chosen.weight * chosen.expected_amount, periods)

    found = bands(counted, counted.weight, periods, "ex_date").assign(
        paid=total(counted[counted.status.isin(["paid", "gone_ex"])]),
        declared=total(counted[counted.status == "declared"]),
        extras=total(counted[counted.kind == "extra"]),
        specials=total(specials),
    )
    gross = stocks.market_value.abs().sum()
    unknown = _unknown_values(stocks, counted, periods) / gross
    return found.assign(
        covered_share=stocks.market_value[stocks.status == "covered"].abs().sum() / gross,
        unknown_share=unknown,
        scaled=found.expected / np.where(unknown <= _MOST_UNKNOWN, 1 - unknown, np.nan),
    )


def point_payments(holdings: pd.DataFrame, payments: pd.DataFrame, divisor: float) -> pd.DataFrame:
    """The payments of the holdings, each with its `weight`: the points that a dollar a share is worth."""
    weights = holdings.groupby("security_id").quantity.sum() / divisor
    rows = payments.assign(weight=weights.reindex(payments.security_id, fill_value=0).to_numpy()).query("weight != 0")
    is_overdue = rows.status == "overdue"
    # A dividend that is long overdue was stopped, or is missing from the feed, and will not go ex late.
    is_late = is_overdue & (rows.date - rows.ex_date <= pd.Timedelta(days=MISSING_AFTER))
    # One that counts in no period keeps its row, since a stop at it would carry over to the firm's later payments.
    ex_date = rows.ex_date.mask(is_overdue, rows.ex_date - _BEFORE_EVERY_PERIOD)
    return rows.assign(ex_date=ex_date.mask(is_late, rows.date + pd.offsets.BDay()))


def _unknown_values(stocks: pd.DataFrame, counted: pd.DataFrame, periods: pd.DataFrame) -> np.ndarray:
    """A firm that has since been bought is not missing from the periods in which it paid."""
    unknown = stocks[stocks.status == "unknown"]
    paid, values = counted[counted.security_id.isin(unknown.security_id)], unknown.market_value.abs()
    payers = (paid.security_id[paid.ex_date.between(each.first_day, each.last_day)] for each in periods.itertuples())
    return np.array([values[~unknown.security_id.isin(each)].sum() for each in payers])
