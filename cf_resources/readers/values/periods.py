"""A series' frequency, read from its dates, and the day on which each period ends."""

import numpy as np
import pandas as pd

from cf_resources.readers.values.cells import Cells

_PERIOD_CODES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}
# Fewer dates than this, each in a month of its own, may be stray days.
_TELLING_DATES = 4
_FRIDAY = 4


def frequency_of(dates: pd.Series) -> str:
    days = np.unique(dates.dropna().to_numpy().astype("datetime64[D]"))
    months = days.astype("datetime64[M]")
    steps = np.diff(months).astype(int)
    if steps.all() and (len(days) >= _TELLING_DATES or (len(days) and (days == months).all())):
        # A lone first of the month could open any period, and the shortest is assumed.
        step = np.gcd.reduce(steps) if len(steps) else 1
        return "annual" if step % 12 == 0 else "quarterly" if step % 3 == 0 else "monthly"
    gaps = np.diff(days).astype(int)
    return "weekly" if len(days) >= _TELLING_DATES and np.median(gaps) == 7 else "daily"


def period_ends(dates: pd.Series, frequency: str) -> pd.Series:
    if frequency not in _PERIOD_CODES:
        return dates
    return dates.dt.to_period(_PERIOD_CODES[frequency]).dt.end_time.dt.normalize().astype("datetime64[s]")


def bar_ends(starts: pd.Series) -> tuple[str, pd.Series] | None:
    """For bars that are dated by their first day: week, month or quarter, and each one's last weekday.

    Left at the first day, a close would be known before it was made. A feed may end with today's quote, dated today.
    """
    counts = starts.value_counts().sort_index()
    days = pd.DatetimeIndex(counts.index)
    # A security's first and last bars may fall on any day, so the days that most securities share decide.
    usual = days[:-1][(counts >= counts.max() / 2).to_numpy()[:-1]]
    if len(usual) < 2:
        return None
    gap = np.median(np.diff(usual) // np.timedelta64(1, "D"))
    if gap >= 25 and (usual.day <= 4).mean() >= 0.9:
        name, months = ("quarter", 3) if gap >= 85 else ("month", 1)
        is_start = days.day <= 4
        ends = (days + pd.offsets.MonthEnd(months)).where(is_start, days + pd.offsets.MonthEnd(0))
    elif gap == 7 and (first := np.bincount(usual.day_of_week).argmax()) != _FRIDAY:
        name, is_start = "week", days.day_of_week == first
        ends = days + pd.to_timedelta((first - 1 - days.day_of_week) % 7, "D")
    else:
        return None
    moved = pd.Series(ends - pd.to_timedelta(np.maximum(ends.day_of_week - _FRIDAY, 0), "D"), days)
    if days[-1] <= ends[-2] or not is_start[-1]:
        moved = moved.clip(upper=days[-1])
    return name, starts.map(moved).astype(starts.dtype)


def month_ends(cells: Cells, yyyymm: pd.Series, column: str) -> pd.Series:
    """These go back before 1900, unlike any other date in a file."""
    year, month = yyyymm // 100, yyyymm % 100
    valid = year.between(1800, 2099) & month.between(1, 12) & (yyyymm % 1 == 0)
    cells.refuse(~valid, (column,), "is not a year and a month. Correct it")
    cells.refuse(yyyymm.duplicated(), (column,), "is there twice. Keep one row a month")
    return period_ends(pd.to_datetime({"year": year, "month": month, "day": 1}), "monthly")
