"""A series' frequency, read from its dates, and the day on which each period ends."""

import numpy as np
import pandas as pd

from cf_resources.readers.values.cells import Cells

_PERIOD_CODES = {"monthly": "M", "quarterly": "Q", "annual": "Y"}
# Fewer dates than this, each in a month of its own, may be stray days.
_TELLING_DATES = 4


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


def month_ends(cells: Cells, yyyymm: pd.Series, column: str) -> pd.Series:
    """These go back before 1900, unlike any other date in a file."""
    year, month = yyyymm // 100, yyyymm % 100
    valid = year.between(1800, 2099) & month.between(1, 12) & (yyyymm % 1 == 0)
    cells.refuse(~valid, (column,), "is not a year and a month. Correct it")
    cells.refuse(yyyymm.duplicated(), (column,), "is there twice. Keep one row a month")
    return period_ends(pd.to_datetime({"year": year, "month": month, "day": 1}), "monthly")
