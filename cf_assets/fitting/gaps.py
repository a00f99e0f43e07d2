"""How far the recorded figures lie from those that today's files give, and from which day they need restating."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cf_assets.runtime.tables import Build
from cf_resources.tables.schema import TableSpec, columns

RECORD_GAPS = TableSpec(
    "record_gaps",
    "The market's recorded figures beside those that today's files give: the headline on every day, and the outlook "
    "on a sample of days. Empty while --as-of hides recorded days.",
    columns("""
        figure VARCHAR headline, outlook_quarter or outlook_year
        date DATE The recorded day
        origin VARCHAR That of the recorded row; null if the record lacks the day
        recorded DOUBLE The recorded mu or growth
        reworked DOUBLE The same from today's files; null if they do not give the day
        gap_points DOUBLE Reworked less recorded, in percentage points
    """),
    key=("figure", "date"),
)
OUTLOOK_GAPS = RECORD_GAPS.part("outlook_record_gaps")
# Later share counts move most days a little. That must not draw live rows into the range to restate.
_SHARE_OF_TOLERANCE_FOR_LIVE = 0.1
_DAYS_SPREAD, _LATEST_DAYS, _LEAPS = 12, 10, 4


def can_compare(build: Build, recorded: pd.DataFrame) -> bool:
    return len(recorded) > 0 and recorded.date.max() <= pd.Timestamp(build.workspace.today)


def gaps_between(recorded: pd.DataFrame, reworked: pd.DataFrame) -> pd.DataFrame:
    """Rows of RECORD_GAPS, from two frames of figure, date and value. The first also has the origin."""
    keys = list(RECORD_GAPS.key)
    gaps = recorded[[*keys, "origin", "value"]].rename(columns={"value": "recorded"})
    gaps = gaps.merge(reworked[[*keys, "value"]].rename(columns={"value": "reworked"}), how="outer")
    return gaps.assign(gap_points=100 * (gaps.reworked - gaps.recorded))


def onset(gaps: pd.DataFrame, tolerance: float) -> tuple[pd.Timestamp | None, pd.Timestamp] | None:
    """Before the first gap over the tolerance: the last day that agrees, if any, and the next day compared."""
    size = gaps.gap_points.abs()
    if not (size > tolerance).any():
        return None
    agrees = size <= _SHARE_OF_TOLERANCE_FOR_LIVE * tolerance * (gaps.origin == "live")
    days = agrees.groupby(gaps.date).all().loc[: gaps.date[size > tolerance].min()]
    if not days.any():
        return None, days.index[0]
    agreed = days[days].index[-1]
    return agreed, days.index[days.index > agreed][0]


def sampled_gaps(
    recorded: pd.DataFrame, rework: Callable[[pd.DatetimeIndex], pd.DataFrame], earlier: pd.DataFrame, tolerance: float
) -> pd.DataFrame:
    """As `gaps_between`, where each day is costly to `rework`. `earlier` is what this returned last time."""
    by_day = recorded.pivot(index="date", columns="figure", values="value")
    days = pd.DatetimeIndex(by_day.index)

    def compared(chosen: pd.DatetimeIndex) -> pd.DataFrame:
        return gaps_between(recorded[recorded.date.isin(chosen)], rework(chosen))

    # A fault in the files shows for a year or more. One that was recorded for a few nights shows as a leap in and out.
    spread = days[np.linspace(0, len(days) - 1, _DAYS_SPREAD).astype(int)]
    leaps = by_day.diff().abs().max(axis="columns").where(days.isin(recorded.date[recorded.origin == "live"]))
    largest = earlier.loc[earlier.gap_points.abs().where(lambda size: size > tolerance).dropna().nlargest(1).index]
    chosen = [*spread, *days[-_LATEST_DAYS:], *leaps.dropna().nlargest(_LEAPS).index, *largest.date]
    gaps = compared(days[days.isin(chosen)])
    while (
        (found := onset(gaps, tolerance)) and found[0] and len(between := days[(days > found[0]) & (days < found[1])])
    ):
        gaps = pd.concat([gaps, compared(between[[len(between) // 2]])], ignore_index=True)
    return gaps.sort_values(list(RECORD_GAPS.key))
