"""Puts a dated series on a grid that has a row for every period, so that a shift is a lag in time."""

from functools import cache
from math import ceil

import numpy as np
import pandas as pd

from cf_models.errors import ModelError

MONTHS = {"daily": 0, "monthly": 1, "quarterly": 3, "annual": 12}
_MOST_SESSIONS_A_MONTH = 23
_STALE = pd.Timedelta(days=7)
_POINTWISE: dict[str, np.ufunc] = {
    "log": np.log,
    "log1p": np.log1p,
    "sqrt": np.sqrt,
    "square": np.square,
    "abs": np.abs,
}


@cache
def period_ends(frequency: str) -> pd.DatetimeIndex:
    step = MONTHS[frequency]
    starts = np.arange(np.datetime64("1800-01") + step, np.datetime64("2101-02"), step)
    return pd.DatetimeIndex(starts.astype("datetime64[D]") - 1).as_unit("us")


def own_frequency(dates: pd.DatetimeIndex) -> str:
    """Anything finer than monthly counts as daily."""
    gaps = np.diff(12 * dates.year + dates.month)
    if len(gaps) < 2 or gaps.min() == 0:
        return "daily"
    return next(name for name in ("annual", "quarterly", "monthly") if not (gaps % MONTHS[name]).any())


def on_grid(values: pd.Series, frequency: str, aggregate: str, sessions: pd.DatetimeIndex) -> pd.Series:
    """`values`, in date order, on every trading day or period end. A period that they cover in part is missing."""
    own = own_frequency(values.index)
    if MONTHS[own] > MONTHS[frequency]:
        raise ModelError(f"its figures are {own}, so it cannot enter a {frequency} regression")
    if frequency == "daily":
        return values.reindex(sessions)
    grid = period_ends(frequency)
    periods = values.groupby(_ends(values.index, grid))
    if own == "daily":
        is_whole = _covered_by_days(values.index, grid, aggregate, sessions)
    elif aggregate == "last":
        last_part = pd.Series(_ends(values.index, period_ends(own)), _ends(values.index, grid))
        is_whole = pd.Series(grid.isin(last_part[last_part == last_part.index]), grid)
    else:
        is_whole = periods.size() == MONTHS[frequency] // MONTHS[own]
    found = periods.agg(lambda returns: (1 + returns).prod() - 1) if aggregate == "compound" else periods.agg(aggregate)
    return found.reindex(grid).where(is_whole.reindex(grid, fill_value=False))


def periods_reached_back(months: int, frequency: str, aggregate: str) -> int:
    """How many periods before its own a figure reaches into, if each row of its column covers so many months."""
    if frequency == "daily":
        return months * _MOST_SESSIONS_A_MONTH
    # The last row of a period spends some of its months within it, and the first row only one.
    before = months - (MONTHS[frequency] if aggregate == "last" else 1)
    return max(0, ceil(before / MONTHS[frequency]))


def transform(values: pd.Series, step: str, amount: float | None) -> pd.Series:
    """One step on a series that is on its grid. A window with a gap, or the log of a loss, is missing."""
    periods = int(amount or 1)
    with np.errstate(all="ignore"):
        match step:
            case "change":
                found = values.diff(periods)
            case "sum" | "mean":
                found = values.rolling(periods).agg(step)
            case "lag":
                found = values.shift(periods)
            case "zero_gaps":
                found = values.mask(values.isna() & values.ffill(limit_area="inside").notna(), 0.0)
            case "times":
                found = values * amount
            case _:
                found = _POINTWISE[step](values)
    return found.where(np.isfinite(found))


def _ends(dates: pd.DatetimeIndex, grid: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return grid[grid.searchsorted(dates)]


def _covered_by_days(
    dates: pd.DatetimeIndex, grid: pd.DatetimeIndex, aggregate: str, sessions: pd.DatetimeIndex
) -> pd.Series:
    expected = pd.Series(sessions, _ends(sessions, grid)).groupby(level=0)
    if aggregate == "compound":
        return pd.Series(sessions.isin(dates), _ends(sessions, grid)).groupby(level=0).all()
    has_ended = expected.max() <= dates[-1]
    if aggregate != "last":
        return has_ended & (expected.min() >= dates[0])
    latest = pd.Series(dates, _ends(dates, grid)).groupby(level=0).max().reindex(has_ended.index)
    return has_ended & (expected.max() - latest <= _STALE)
