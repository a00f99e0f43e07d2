"""Tables 2-4, 6 and 7, equation 21 and Figures 6-7 of Pettenuzzo, Sabbatucci and Timmermann (2018)."""

from collections.abc import Iterator, Mapping

import pandas as pd

from cf_assets.groups.regressions.report.blocks import HOW_TO_READ, look_ahead, table_blocks, tables_of
from cf_assets.groups.regressions.report.cautions import per_share_sample
from cf_assets.report import charts
from cf_assets.report.blocks import Chart, Section, Text
from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection

ORDER = 22
VIEW = "pst"

_MU = {"mu": ("Persistent growth μ", charts.BLUE)}
_ACTUAL = ("Dividend growth", charts.GREY)
_FIGURE_6 = (
    (
        "annual",
        "By year",
        {"reinvested_dividend_growth": _ACTUAL, **_MU, "g_vbk": ("Van Binsbergen-Koijen", charts.ORANGE)},
    ),
    ("monthly", "By month", {"yearly_dividend_growth": _ACTUAL, **_MU, "g_kp": ("Kelly-Pruitt", charts.GREEN)}),
)
_FIGURE_7 = (
    ("quarterly", "μ, a year", _MU),
    (
        "quarterly",
        "Growth, a quarter",
        {"gdp_growth": ("GDP", charts.ORANGE), "consumption_growth": ("Consumption", charts.GREEN)},
    ),
)


def build(warehouse: Connection) -> Section | None:
    tables = {name: table for name, table in tables_of(warehouse).items() if name.startswith("pst_")}
    if not tables:
        return None
    drawn = have_rows(warehouse, "growth_comparisons")
    series = warehouse.sql("FROM growth_comparisons ORDER BY date").df() if drawn else None
    blocks = [
        Text(f"The regressions of Pettenuzzo, Sabbatucci and Timmermann (2018), or PST. {HOW_TO_READ}"),
        *per_share_sample(warehouse),
        *look_ahead(list(tables.values())),
        *table_blocks(tables.get("pst_2")),
        *_figure(
            "Figure 6. Dividend growth and its estimates",
            "Growth over the past twelve months. The rivals' lines are what they forecast a year before, in sample; "
            "μ is smoothed and of the same date, which favours it.",
            series,
            _FIGURE_6,
        ),
        *table_blocks(tables.get("pst_3")),
        *_figure(
            "Figure 7. GDP, consumption and persistent dividend growth",
            "Look for shared turning points. μ compares with a year earlier, so it trails a sudden fall.",
            series,
            _FIGURE_7,
        ),
        *(block for name in ("pst_4", "pst_6", "pst_surprise", "pst_7") for block in table_blocks(tables.get(name))),
    ]
    return Section("Dividends, the economy and returns", blocks)


def _figure(
    title: str,
    note: str,
    series: pd.DataFrame | None,
    panels: tuple[tuple[str, str, Mapping[str, tuple[str, str]]], ...],
) -> Iterator[Chart]:
    if series is None or not set(series.variable) & {name for *_, lines in panels for name in lines} - {"mu"}:
        return
    drawn = []
    for frequency, axis, lines in panels:
        rows = {name: series[(series.frequency == frequency) & (series.variable == name)] for name in lines}
        drawn.append((axis, [charts.line(r.date, r.value, *lines[name]) for name, r in rows.items() if len(r)]))
    yield Chart(title, charts.figure(*drawn, percent=[0, 1]), note)
