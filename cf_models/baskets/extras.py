"""Extra dividends that come back at the same time each year, found from a firm's own past."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from pandas.tseries.holiday import USFederalHolidayCalendar

from cf_models.outlook.panel import YEAR, day_numbers
from cf_models.outlook.payments import MISSING_AFTER

# Days from an anniversary within which a payment is that season's.
_SEASON = 45
# A year counts this much of the one after it: for the chance, and for the amount.
_MEMORY, _AMOUNT_MEMORY = 0.7, 0.5
_YEARS = 12
# What is left of a chance for each extra that the firm has missed since its last, and for each further year ahead.
_AFTER_A_MISS, _A_YEAR_ON = 0.5, 0.9
_LEAST_CHANCE = 0.2
# The log deviation of an amount, where the firm's own past says little. It weighs as two years.
_USUAL_SPREAD = 0.6
_COLUMNS = ["security_id", "ex_date", "lag", "amount", "expected_amount", "chance", "spread"]


@dataclass(frozen=True)
class _Season:
    latest: int  # its last payment
    years_on: int  # from that to the next one that may still come
    amounts: np.ndarray  # of the years before that next one, latest first; zero where none was paid


def banking_days(days: np.ndarray) -> np.ndarray:
    """Day numbers as dates, each put off until the banks are open."""
    return np.busday_offset(days.astype("M8[D]"), 0, "forward", busdaycal=_bank_calendar()).astype("M8[ms]")


@cache
def _bank_calendar() -> np.busdaycalendar:
    return np.busdaycalendar(holidays=USFederalHolidayCalendar().holidays("1970", "2100").to_numpy("M8[D]"))


def is_recurring(specials: pd.DataFrame) -> pd.Series:
    """Whether the firm paid another in the same season of either of the two years before."""
    pairs = specials[["security_id", "ex_date"]].reset_index(names="row").merge(specials, on="security_id")
    days = (pairs.ex_date_x - pairs.ex_date_y).dt.days
    is_twin = ((days - YEAR).abs() <= _SEASON) | ((days - 2 * YEAR).abs() <= _SEASON)
    return pd.Series(specials.index.isin(pairs.row[is_twin]), specials.index)


def extras_ahead(specials: pd.DataFrame, day: pd.Timestamp, last: pd.Timestamp) -> pd.DataFrame:
    """The extras expected to go ex after `day` and by `last`. `specials` are those known on the day.

    `amount` is zero unless the extra is more likely than not. `lag` is the days from the ex-date to the pay date.
    """
    today, rows = int(day_numbers(np.array(day))), []
    for security, own in specials.sort_values("ex_date").groupby("security_id"):
        days, lags = day_numbers(own.ex_date), (own.pay_date - own.ex_date).dt.days.to_numpy()
        seasons = _seasons(days, own.amount.to_numpy(), today)
        missed = sum(
            days[season.latest] + years * YEAR > days[-1] + _SEASON
            for season in seasons
            for years in range(1, season.years_on)
        )
        for season in seasons:
            is_paid = season.amounts > 0
            chance = (1 - _MEMORY) * _MEMORY ** np.flatnonzero(is_paid).astype(float)
            chance = chance.sum() * _AFTER_A_MISS**missed
            if is_paid[:3].sum() < 2 or chance < _LEAST_CHANCE:
                continue
            amount, spread = _size(season.amounts[is_paid])
            for ahead in range(last.year - day.year + 1):
                due = max(days[season.latest] + int((season.years_on + ahead) * YEAR), today + 1)
                odds = chance * _A_YEAR_ON**ahead
                rows.append((security, due, lags[season.latest], amount * (odds > 0.5), amount * odds, odds, spread))
    extras = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:], float))
    extras["ex_date"] = banking_days(extras.ex_date.to_numpy(np.int64))
    return extras[extras.ex_date <= last]


def _seasons(days: np.ndarray, amounts: np.ndarray, today: int) -> list[_Season]:
    """The times of year at which the firm has paid in two of three years running. A payment is in one season only."""
    seasons, is_free = [], np.ones(len(days), bool)
    for latest in np.flatnonzero(days > today - 3 * YEAR)[::-1]:
        if not is_free[latest]:
            continue
        years_on = max(int(np.ceil((today - MISSING_AFTER - days[latest]) / YEAR)), 1)
        years_back = np.round((days[latest] - days) / YEAR).astype(int)
        is_in = is_free & (np.abs(days[latest] - days - years_back * YEAR) <= _SEASON)
        is_free &= ~is_in
        by_year = np.bincount(years_back[is_in], amounts[is_in], _YEARS)[:_YEARS]
        if np.count_nonzero(by_year[:3]) >= 2:
            seasons.append(_Season(int(latest), years_on, np.r_[np.zeros(years_on - 1), by_year]))
    return seasons


def _size(amounts: np.ndarray) -> tuple[float, float]:
    """The next amount and its log deviation, from those paid, latest first."""
    amount = np.average(amounts, weights=_AMOUNT_MEMORY ** np.arange(len(amounts)))
    steps = np.diff(np.log(amounts))
    spread = np.sqrt((np.sum(steps**2) + 2 * _USUAL_SPREAD**2) / (len(steps) + 2))
    return round(float(amount), 4), min(float(spread), 1.0)
