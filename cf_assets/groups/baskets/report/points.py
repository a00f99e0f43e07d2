"""The dividends of the index that a basket tracks, in points."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.baskets.report import cells
from cf_assets.groups.baskets.report.rows import rows_of
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Table, Text
from cf_resources.storage.database import Connection

_POINTS = "{:z,.2f}"
# Years come before their quarters, which the chart shows too.
_PERIODS = "FROM {table} ORDER BY length(period), period"


def periods_of(warehouse: Connection, basket: str, table: str = "index_points") -> pd.DataFrame:
    return rows_of(warehouse, basket, _PERIODS.format(table=table), table)


def blocks(warehouse: Connection, basket: str) -> Iterator[Block]:
    calendar, futures = periods_of(warehouse, basket), periods_of(warehouse, basket, "futures_points")
    if calendar.empty:
        return
    yield Text(
        f"By ex-date, for the holdings of {calendar.list_date[0]:%Y-%m-%d}: changes to the index before or since are "
        "not allowed for. One-off specials and unknown holdings are left out."
    )
    yield _by_quarter(calendar[calendar.period.str.contains("Q")])
    yield _table("Calendar years and quarters", calendar, "", [])
    if len(futures) and len(live := futures[futures.last_day >= futures.date]):
        note = "The contracts still open. Each ends on the third Friday of March, June, September or December."
        yield _table("The futures' years and quarters", live, note, ["First day", "Last day"])


def _by_quarter(quarters: pd.DataFrame) -> Chart:
    parts = {
        ("Gone ex", charts.GREY): quarters.paid,
        ("Declared", charts.BLUE): quarters.declared,
        ("Forecast", charts.PALE_BLUE): quarters.expected - quarters.paid - quarters.declared,
    }
    traces = [charts.bars(quarters.period, part.where(part.abs() > 1e-9), *style) for style, part in parts.items()]
    ahead = quarters[quarters.p95 > quarters.p05]
    traces.append(charts.whiskers(ahead.period, ahead.expected, ahead.p05, ahead.p95))
    return Chart("By quarter", charts.stacked(("Index points", traces)))


def _table(title: str, periods: pd.DataFrame, note: str, dates: list[str]) -> Table:
    scaled = periods.scaled.where(periods.unknown_share > 0)
    shown = {
        "Period": periods.period,
        "Points": periods.expected,
        "90% band": cells.spans(periods.p05, periods.p95, _POINTS),
        "Gone ex": periods.paid.where(periods.paid != 0),
        "Scaled up": scaled,
    }
    days = {"First day": periods.first_day, "Last day": periods.last_day}
    if scaled.notna().any():
        note = f"{note} Scaled up is what the points would be if the unknown holdings yielded as the rest do.".strip()
    frame = cells.filled(shown | {name: days[name] for name in dates})
    return Table(title, frame, note, dict.fromkeys(("Points", "Gone ex", "Scaled up"), _POINTS))
