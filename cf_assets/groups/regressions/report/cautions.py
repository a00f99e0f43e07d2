"""What the home's own data does to the papers' regressions."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from cf_assets.report.blocks import Notice
from cf_assets.report.built import have_rows
from cf_assets.report.lateness import inference_delays, span_of
from cf_resources.storage.database import Connection

# The day that best parts an early sample, in which most firms rest on a later share count, from the rest.
_PER_SHARE_UNTIL = """
    SELECT date, sum(2 * n_shares_from_later - n_firms) OVER (ORDER BY date) AS majority,
        sum(n_shares_from_later) OVER (ORDER BY date) / sum(n_firms) OVER (ORDER BY date) AS share
    FROM dividend_growth_daily WHERE scope = 'market' AND variant = 'announced'
    QUALIFY majority > 0 ORDER BY majority DESC, date LIMIT 1"""


def per_share_sample(warehouse: Connection) -> Iterator[Notice]:
    if not have_rows(warehouse, "dividend_growth_daily"):
        return
    for until, _, share in warehouse.sql(_PER_SHARE_UNTIL).fetchall():
        yield Notice(
            f"Up to {until:%B %Y} the sample is growth per share, wholly or in part, where the papers' is growth in "
            f"dollars. The share counts start later than the dividends, so {share:.0%} of the matches until then use "
            "a later count for one year or both, and miss buybacks and new shares. A regression across that date "
            "mixes the two measures."
        )


def late_suspensions(warehouse: Connection, start: date | None, end: date | None) -> Iterator[Notice]:
    """Of the suspensions that belong between these days, those that the index counts from a later one."""
    delays = inference_delays(warehouse)
    if delays is None:
        return
    late = delays[delays.is_counted & (delays.date >= pd.Timestamp(start)) & (delays.due <= pd.Timestamp(end))]
    if late.empty:
        return
    confirmed = warehouse.execute(
        "SELECT count(*) FROM suspensions WHERE in_index AND status = 'confirmed' AND date BETWEEN ? AND ?",
        [start, end],
    ).fetchall()[0][0]
    outside = (late.date > pd.Timestamp(end)).sum()
    yield Notice(
        f"Of this period's {len(late) + confirmed:,} suspensions, {len(late):,} are dated late, because they are "
        f"inferred from a missed dividend: {span_of(late.days)} after it would have been declared"
        + (f", which puts {outside:,} past the period's end" if outside else "")
        + ". The paper dates each by its announcement, so the figures with suspenders here show that much of the "
        "shock late, and their leads and lags are not the paper's. Filings or a dated list put them on their day."
    )
