"""Tables of estimates from the monthly and annual models, with the paper's figure under ours."""

import json
from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from statistics import NormalDist
from typing import Any

import pandas as pd

from cf_assets.report import charts, words
from cf_assets.report.blocks import Table
from cf_assets.report.built import have_rows, remembered
from cf_resources.storage.database import Connection, identifier

SOURCES = {
    "crsp": "CRSP's index",
    "french": "Kenneth French's portfolios",
    "goyal_welch": "Amit Goyal's S&P 500",
    "shiller": "Robert Shiller's S&P Composite",
    "demo": "the simulated market",
}
SHILLER_CAUTION = "Shiller's prices are monthly averages and his dividends are smoothed, which inflates predictability."
TARGETS = {"dividend_growth": "Dividend growth", "return": "Return"}


def rows_of(warehouse: Connection, table: str, source: str | None = None) -> pd.DataFrame:
    """Empty, and with no columns, if the table has no rows."""
    if not have_rows(warehouse, table):
        return pd.DataFrame()
    rows = _whole(warehouse, table)
    return rows[rows.source == source] if source else rows.copy(deep=False)


@remembered
def _whole(warehouse: Connection, table: str) -> pd.DataFrame:
    return warehouse.sql(f"FROM {identifier(table)}").df()


@remembered
def leading_source(warehouse: Connection, table: str, setting: str) -> str:
    """The first of the setting's sources that the table has."""
    settings = warehouse.execute("SELECT settings FROM lineage WHERE asset = ?", [table]).fetchall()[0][0]
    present = set(rows_of(warehouse, table).source)
    return next(source for source in json.loads(settings)[setting]["sources"] if source in present)


def normal_cdf(values: pd.Series) -> pd.Series:
    """SciPy's takes longer to import than the report takes to write."""
    return values.map(NormalDist().cdf)


def source_note(source: str) -> str:
    return f"The market is {SOURCES[source]}." + (f" {SHILLER_CAUTION}" if source == "shiller" else "")


def beside_paper(
    rows: pd.DataFrame,
    keys: Sequence[str],
    term: str,
    headings: Mapping[str, str],
    paper: Callable[..., Mapping[str, Any] | None] = lambda *_: None,
) -> pd.DataFrame:
    """A row for each value of `keys` and a column for each `term` in `headings`. `paper` takes the keys' values."""
    lines = []
    figures = list(zip(rows[term].tolist(), zip(rows.estimate, rows.std_error, strict=True), strict=True))
    groups = rows.groupby(list(keys))
    places = groups.ngroup().to_numpy()
    for place, values in enumerate(groups.size().reset_index()[list(keys)].itertuples(index=False, name=None)):
        ours = dict(compress(figures, places == place))
        lines.append([*map(words.term, values), "Ours", *(figure_text(ours.get(name)) for name in headings)])
        if theirs := paper(*values):
            lines.append([*[""] * len(keys), "Paper", *(figure_text(theirs.get(name)) for name in headings)])
    table = pd.DataFrame(lines, columns=[*(key.capitalize() for key in keys), "", *headings.values()])
    return table if (table[""] == "Paper").any() else table.drop(columns="")


def figure_text(figure: float | Sequence[float] | None) -> str:
    """An estimate, with its standard error in brackets if it comes as a pair."""
    if figure is None:
        return ""
    estimate, error = figure if isinstance(figure, Sequence) else (figure, None)
    shown = "" if pd.isna(estimate) else f"{estimate:.3f}".replace("-", "−")
    return shown if pd.isna(error) else f"{shown} ({error:.3f})"


def forecast_panels(forecasts: pd.DataFrame, names: Mapping[str, str]) -> list[charts.Panel]:
    """A panel for each target: what came, and the forecasts of each `series` in `names`."""
    panels: list[charts.Panel] = []
    for target, title in TARGETS.items():
        rows = forecasts[forecasts.target == target].sort_values("date")
        actual = rows.drop_duplicates("date")
        traces = [charts.line(actual.date, actual.actual, "What came", charts.GREY, 1)]
        for (series, name), colour in zip(names.items(), charts.PALETTE, strict=False):
            own = rows[rows.series == series]
            traces.append(charts.line(own.date, own.forecast, name, colour))
        panels.append((title, traces))
    return panels


def unfitted(warehouse: Connection, model: str) -> list[Table]:
    rows = rows_of(warehouse, "unfitted_samples")
    if rows.empty or model not in set(rows.model):
        return []
    rows = rows[rows.model == model].drop(columns="model").replace({"source": words.MARKETS})
    return [Table("Not fitted", rows.rename(columns=str.capitalize))]
