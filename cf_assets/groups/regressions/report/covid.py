"""Tables 2-3 and Figure 9 of Dividend Suspensions and Cash Flows During the Covid-19 Pandemic."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from cf_assets.groups.regressions.report.blocks import HOW_TO_READ, table_blocks, tables_of
from cf_assets.groups.regressions.report.cautions import late_suspensions
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Notice, Section, Text
from cf_assets.report.built import have_rows
from cf_resources.regressions.declarations import paper_tables
from cf_resources.storage.database import Connection

ORDER = 55
VIEW = "covid"

_FIGURE = "Figure 9. Dividend volatility, the VIX and dividend futures"
# Each panel's table, its query for name, date and value, and its axis.
_PANELS = (
    (
        "components",
        """SELECT scope AS name, date, volatility AS value FROM components
        WHERE if(scope = 'market', model = 'suspensions', model = 'industry_suspensions')""",
        "Dividend volatility",
    ),
    ("series", "SELECT 'VIX' AS name, date, value FROM series WHERE series.name = 'vix'", "VIX"),
    (
        "series",
        "SELECT 'Policy uncertainty' AS name, date, value FROM series WHERE series.name = 'policy_uncertainty'",
        "Policy uncertainty",
    ),
    (
        "futures_volatility",
        """SELECT replace(name, 'dividend_futures_', 'Future ') AS name, date, volatility AS value
        FROM futures_volatility""",
        "GARCH volatility",
    ),
)


def build(warehouse: Connection) -> Section | None:
    tables = tables_of(warehouse)
    if not {"covid_2", "covid_3"} & set(tables):
        return None
    about = Text(
        "The regressions of the same authors' Dividend Suspensions and Cash Flows During the Covid-19 Pandemic, or "
        f"COVID, on its dates. {HOW_TO_READ}"
    )
    sample = paper_tables()["covid_2"]
    blocks = [
        about,
        *late_suspensions(warehouse, sample.start, sample.end),
        *_figure(warehouse),
        *table_blocks(tables.get("covid_2")),
        *table_blocks(tables.get("covid_3")),
    ]
    return Section("Market volatility in 2020", blocks)


def _figure(warehouse: Connection) -> Iterator[Block]:
    sample = paper_tables()["covid_2"]
    found = {
        axis: warehouse.execute(
            f"FROM ({query}) WHERE date BETWEEN ? AND ? ORDER BY date", [sample.start, sample.end]
        ).df()
        if have_rows(warehouse, table)
        else pd.DataFrame()
        for table, query, axis in _PANELS
    }
    if found["Dividend volatility"].empty:
        yield Notice(f"{_FIGURE}: not drawn. It needs the models with suspenders, fitted to announcements of 2020.")
        return
    others = cycle((charts.BROWN, charts.TEAL, charts.GREY, charts.PINK))
    panels = [
        (
            axis,
            [
                charts.line(rows.date, rows.value, *(charts.SCOPES.get(name) or (name, next(others))))
                for name, rows in frame.groupby("name")
            ],
        )
        for axis, frame in found.items()
        if len(frame)
    ]
    note = (
        "Smoothed daily volatility with suspenders counted, above the market's gauges. See which of them peaks first."
    )
    if absent := [axis for axis, frame in found.items() if frame.empty]:
        note += f" Not drawn, for want of the series: {', '.join(absent)}."
    yield Chart(_FIGURE, charts.figure(*panels), note)
