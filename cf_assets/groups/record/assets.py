"""Sums up the gaps between the record and today's files, and finds the days to restate."""

import pandas as pd

from cf_assets.fitting.gaps import OUTLOOK_GAPS, RECORD_GAPS, onset
from cf_assets.groups.record.tables import RECORD_DRIFT
from cf_assets.runtime.tables import Build, Tables, table_asset

_GAPS = (RECORD_GAPS.name, OUTLOOK_GAPS.name)


@table_asset(RECORD_DRIFT, group="record", optional=[*_GAPS, "dividend_growth_daily"])
def judge_record(build: Build) -> Tables:
    nightly, gaps = build.settings.nightly, [build.read(name) for name in _GAPS]
    judged = list(zip(gaps, (nightly.headline_drift_points, nightly.outlook_drift_points), strict=True))
    starts = [found[1] for each, tolerance in judged if (found := onset(each, tolerance))]
    command = _command(min(starts), gaps[0].date, build.read("dividend_growth_daily")) if starts else None
    summaries = [
        _summary(rows, tolerance, command)
        for each, tolerance in judged
        for _, rows in each.dropna(subset="gap_points").groupby("figure")
    ]
    return {RECORD_DRIFT.name: pd.DataFrame(summaries)}


def _command(start: pd.Timestamp, headline_days: pd.Series, growth: pd.DataFrame) -> str:
    """It has no end, since each record learns from its past."""
    announced = growth.date[growth.variant == "announced"]
    if start <= headline_days.min():  # other records may start before the headline does
        first = min(start, announced.min())
    else:  # rows by payment date wait for an announcement, so the same night also recorded the quiet days before it
        first = min([start, *headline_days[headline_days > announced[announced < start].max()]])
    return f'cashflow restate --from {first:%Y-%m-%d} --reason "The files were corrected"'


def _summary(gaps: pd.DataFrame, tolerance: float, command: str | None) -> dict[str, object]:
    size = gaps.gap_points.abs()
    over = gaps.date[size > tolerance]
    return {
        "figure": gaps.figure.iloc[0],
        "days_compared": len(gaps),
        "days_over": len(over),
        "first_date": over.min(),
        "last_date": over.max(),
        "largest_gap_points": size.max(),
        "largest_on": gaps.date[size.idxmax()],
        "tolerance_points": tolerance,
        "command": command if len(over) else None,
    }
