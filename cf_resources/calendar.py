"""New York Stock Exchange trading days."""

from datetime import date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

import pandas as pd

EARLIEST = date(1900, 1, 1)
LATEST = date(2100, 1, 1)
NEW_YORK = "America/New_York"
_DAY_CLOSES_AT = 18  # EDGAR dates a filing sent after 17:30 the next day


def last_closed_day(now: datetime | None = None) -> date:
    """The latest day on which nothing more can be filed."""
    local = (now or datetime.now(ZoneInfo(NEW_YORK))).astimezone(ZoneInfo(NEW_YORK))
    return local.date() - timedelta(days=local.hour < _DAY_CLOSES_AT)


def standing_day(as_of: date | None) -> date:
    """The day that a run stands on: `as_of`, and at most the last day whose filings have closed."""
    return min(as_of or date.max, last_closed_day())


@cache
def trading_days(first_year: int, last_year: int) -> pd.DatetimeIndex:
    import exchange_calendars

    exchange = exchange_calendars.get_calendar("XNYS", start=f"{first_year}-01-01", end=f"{last_year}-12-31")
    return pd.DatetimeIndex(exchange.sessions)


def calendar(first: date, last: date) -> pd.DataFrame:
    """Each calendar day of the years from `first` to `last`, with the trading day on which it counts."""
    sessions = trading_days(first.year, last.year + 1)
    days = pd.date_range(f"{first.year}-01-01", f"{last.year}-12-31")
    following = sessions[sessions.searchsorted(days)]
    return pd.DataFrame({"date": days, "trading_day": following, "is_trading_day": days == following})
