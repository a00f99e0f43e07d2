"""Figures 6-8 of Dividend Suspensions and Cash Flows During the Covid-19 Pandemic, on this home's data."""

import pandas as pd

from cf_assets.groups.industry.report.blocks import LABELS, by_scope, rows_of_model
from cf_assets.report import charts
from cf_assets.report.blocks import Chart, Section, Text
from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection

ORDER = 44
VIEW = "covid"

_FULL, _NEITHER = "industry_suspensions", "specification_neither"
_RIVALS = {"specification_no_jumps": "no jumps", "specification_no_sv": "constant volatility", _NEITHER: "neither"}
_WEEK = 5  # the means are smooth, so a point a week draws them

Paths = dict[str, dict[str, pd.DataFrame]]  # by model and scope


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "components"):
        return None
    fits = warehouse.sql("SELECT DISTINCT model, scope FROM components").fetchall()
    if _FULL not in dict(fits):
        return None
    blocks: list[Chart | Text] = [*_quantiles(warehouse)]
    common = [scope for scope in LABELS if all((model, scope) in fits for model in (_FULL, *_RIVALS))]
    if common:
        paths = {model: by_scope(rows_of_model(warehouse, "components", model)) for model in (_FULL, *_RIVALS)}
        shown = list(dict.fromkeys([common[0], common[-1]]))
        blocks += [_means(paths, shown), _volatilities_and_jumps(paths, shown)]
    else:
        how = "`cashflow run --select specification_components`, or the job `specification_analysis`"
        blocks.append(Text(f"Figures 7 and 8 compare it with simpler models, which are fitted on demand: {how}."))
    return Section("The industry model's specification", blocks)


def _quantiles(warehouse: Connection) -> list[Chart]:
    full, plain = (by_scope(rows_of_model(warehouse, "residual_quantiles", model)) for model in (_FULL, _NEITHER))
    panels = []
    for scope, own in full.items():
        traces = [charts.line(own.normal, own.normal, "Normal", charts.RED, 1)]
        for name, colour, rows in (("Full model", charts.BLUE, own), ("Neither part", charts.ORANGE, plain.get(scope))):
            traces += [] if rows is None else [charts.dots(rows.normal, rows.observed, name, colour, 4)]
        panels.append((f"{LABELS[scope]}, by normal quantile", traces))
    note = (
        "Points off the line show a misfit. Points on it are weak evidence of a fit, since jumps and volatility are "
        "drawn to suit the same days."
    )
    title = "Figure 6. Quantiles of the standardized shocks"
    return [Chart(title, charts.figure(*panels, columns=3), note)] if panels else []


def _means(paths: Paths, scopes: list[str]) -> Chart:
    panels = [_compared(paths, rival, scope, "mu", "mean", _WEEK) for rival in _RIVALS for scope in scopes]
    figure = charts.figure(*panels, percent=range(len(panels)), columns=2)
    return Chart("Figure 7. Persistent growth in simpler models", figure, "A mean must absorb what a model leaves out.")


def _volatilities_and_jumps(paths: Paths, scopes: list[str]) -> Chart:
    panels = [_compared(paths, "specification_no_jumps", scope, "volatility", "volatility") for scope in scopes]
    panels += [_compared(paths, "specification_no_sv", scope, "jump_size", "jumps") for scope in scopes]
    note = "Without jumps, outliers become spikes of volatility. With constant volatility, noisy days become jumps."
    return Chart("Figure 8. Volatility and jumps in simpler models", charts.figure(*panels, columns=2), note)


def _compared(paths: Paths, rival: str, scope: str, column: str, title: str, stride: int = 1) -> charts.Panel:
    traces = []
    for model, name, colour in ((rival, "Simpler model", charts.ORANGE), (_FULL, "Full model", charts.BLUE)):
        days = paths[model][scope].dropna(subset=column).iloc[::stride]
        traces.append(charts.line(days.date, days[column], name, colour, 1))
    return f"{LABELS[scope]}: {title}, against {_RIVALS[rival]}", traces
