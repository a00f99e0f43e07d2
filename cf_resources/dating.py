"""Which dates the dividends can be counted by: their declarations, or only their ex-dates. See docs/ex-dates.md."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
import pyarrow as pa

from cf_resources.storage.sql import select
from cf_resources.tables.raw import PRICES
from cf_resources.tables.schema import to_frame

DECLARATION, EX_DATE = "declaration", "ex_date"

_CASH = """
    SELECT coalesce(security_id, ticker) AS security, file, declaration_date NOT NULL AS is_declared,
        coalesce(declaration_date, ex_date) AS known_on, coalesce(ex_date, declaration_date) AS due_on
    FROM announcements WHERE kind <> 'other' AND known_on NOT NULL"""
_DAYS = (
    f"SELECT known_on, count(*) AS n, count_if(is_declared)::BIGINT AS declared FROM ({_CASH}) GROUP BY ALL ORDER BY 1"
)
# Among the dividends that have one a year before, those with a declaration date, and those where both have one.
_PAIRS = f"""
    WITH cash AS ({_CASH})
    SELECT count(*) AS n, count(*) FILTER (now.is_declared) AS declared,
        count(*) FILTER (now.is_declared AND earlier.is_declared) AS matched
    FROM cash AS now
    ASOF JOIN (SELECT security, due_on, bool_or(is_declared) AS is_declared FROM cash GROUP BY ALL) AS earlier
        ON earlier.security = now.security AND now.due_on - 345 >= earlier.due_on
    WHERE now.due_on - earlier.due_on <= 410 GROUP BY date_trunc('quarter', now.due_on)"""
_LAST_PRICE = f"SELECT max(date) AS day FROM prices SEMI JOIN ({_CASH}) USING (file) WHERE date <= DATE '{{}}'"

_NEARLY_ALL = 0.9
_LEAST_DECLARED, _LEAST_MATCHED, _FEWEST_MATCHES = 0.2, 0.6, 4
_QUARTER, _WEEK = pd.Timedelta(days=91), pd.Timedelta(days=7)
# Days are whole while they have this share of the ex-dates of a year before.
_WHOLE_SHARE = 0.7
# A shortfall of so many ex-dates, or of this share of a quarter's, can be chance.
_CHANCE, _CHANCE_SHARE = 5, 0.05
# Firms announce about this share of a quarter's ex-dates ahead, at most. A longer thin end is for the gate to judge.
_MOST_AHEAD = 0.4


@dataclass(frozen=True)
class Dating:
    # What most dividends of the latest quarter are counted from.
    dated_by: str
    # The last day that the files cover.
    last_day: date | None
    # The first ex-date that is still to come, among dividends with no declaration date.
    ahead_from: date | None


def can_match_declarations(announcements: pa.Table) -> bool:
    """Whether enough dividends have a declaration date, in two years running, for an announced index."""
    declared = len(announcements) - announcements["declaration_date"].null_count
    if declared == 0 or declared >= _NEARLY_ALL * len(announcements):
        return declared > 0
    quarters = to_frame(select(_PAIRS, {"announcements": announcements}))
    if quarters.empty:
        return 2 * declared >= len(announcements)
    enough = (quarters.matched >= _LEAST_DECLARED * quarters.n) & (
        quarters.matched >= _LEAST_MATCHED * quarters.declared
    )
    return bool(quarters.matched[enough].sum() >= min(_FEWEST_MATCHES, quarters.n.sum() / 2))


def dating_of(announcements: pa.Table, today: date, prices: pa.Table | None = None) -> Dating:
    """A file that holds prices beside its dividends covers the days of those too."""
    tables = {"announcements": announcements, "prices": prices or PRICES.arrow_schema.empty_table()}
    days = to_frame(select(_DAYS, tables)).set_index("known_on")
    past, undated = days[: pd.Timestamp(today)], days.index[days.n > days.declared]
    if past.empty:
        return Dating(DECLARATION if days.declared.any() else EX_DATE, None, _first_after(undated, today))
    last_day = _last_whole_day(past.n, pd.Timestamp(today))
    recent = past[last_day - _QUARTER : last_day].sum()
    if 2 * recent.declared >= recent.n:
        return Dating(DECLARATION, past.index[past.declared > 0].max().date(), _first_after(undated, today))
    covered = max(last_day.date(), select(_LAST_PRICE.format(today), tables)["day"][0].as_py() or date.min)
    return Dating(EX_DATE, covered, _first_after(undated, covered))


def _last_whole_day(counts: pd.Series, today: pd.Timestamp) -> pd.Timestamp:
    """An old file ends in a few ex-dates that had been announced ahead. It does not cover their days."""
    daily = counts.asfreq("D", fill_value=0)
    # It climbs while the days hold their usual number of ex-dates, and falls from where they thin out.
    surplus = (daily - _WHOLE_SHARE * daily.shift(364, fill_value=0)).cumsum()[counts.index]
    whole, last = counts.index[surplus.argmax()], counts.index[-1]
    quarter = daily[whole - _QUARTER : whole].sum()
    is_thin = surplus[whole] - surplus[last] > max(_CHANCE, _CHANCE_SHARE * quarter)
    is_short = counts[counts.index > whole].sum() <= _MOST_AHEAD * quarter
    return pd.Timestamp(whole if is_thin and is_short and today - whole > _WEEK else last)


def _first_after(days: pd.Index, day: date) -> date | None:
    later = days[days > pd.Timestamp(day)]
    return later[0].date() if len(later) else None
