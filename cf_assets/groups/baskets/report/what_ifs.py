"""Each what-if that moves a basket, beside its base case."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from cf_assets.groups.baskets.report import cells
from cf_assets.groups.baskets.report.rows import rows_of
from cf_assets.report import words
from cf_assets.report.blocks import Block, Comparison, Notice, Text
from cf_assets.report.built import have_rows, remembered
from cf_resources.storage.database import Connection

_MOST_LINES, _MOST_GROUPS = 8, 5
_RESULTS = r"""
    SELECT split_part(scope, '/', 1) AS basket, *, coalesce(abs(value - base), 'inf') AS move FROM what_if_results
    WHERE regexp_full_match(period, '\d{4}|next twelve months|year') AND measure <> 'futures_points'
    ORDER BY what_if, period NOT LIKE 'next%', period, scope"""
_CASES = """
    SELECT what_if, problem, list(concat_ws(
        ' ', who, if(change = -1, 'stops', printf('%+g%%', 100 * change)), 'from ' || start_date
    ) ORDER BY row)
    FROM what_ifs LEFT JOIN what_if_lines USING (what_if) GROUP BY ALL ORDER BY what_if"""
_HEADINGS = [("Base case", ""), ("What if", ""), ("Change", "")]
_NO_MOVE = 1e-9


def blocks(warehouse: Connection, basket: str) -> Iterator[Block]:
    results = rows_of(warehouse, basket, _RESULTS, "what_if_results")
    if results.empty:
        return
    yield Text(
        "A what-if changes only payments that are not yet declared. Income and points are the holdings'. The outlook "
        "is next year's growth per share in the firms' whole dividends."
    )
    unmoved = []
    for name, problem, lines in _cases(warehouse):
        rows = results[results.what_if == name]
        if problem:
            yield Notice(f"{name} is left out. {problem}")
        elif (rows.move > _NO_MOVE).any():
            yield Comparison(name, _HEADINGS, list(_figures(rows, basket)), words.first_few(lines, _MOST_LINES) + ".")
        else:
            unmoved.append(name)
    if unmoved:
        yield Text(f"Nothing here changes under {words.listed(unmoved)}.")


@remembered
def _cases(warehouse: Connection) -> list[tuple[Any, ...]]:
    return warehouse.sql(_CASES).fetchall() if have_rows(warehouse, "what_ifs") else []


def _figures(rows: pd.DataFrame, basket: str) -> Iterator[tuple[str, list[tuple[str, list[str]]]]]:
    unit, sign, shown_as = cells.dollar_unit(rows.base[rows.measure == "income"])
    measures = {"income": (f"Income to come, {sign}", unit, shown_as), "points": ("Index points", 1, "{:z,.2f}")}
    for measure, (title, scale, shape) in measures.items():
        if periods := list(rows[rows.measure == measure].itertuples()):
            yield title, [(row.period.replace("next twelve", "12"), _amounts(row, scale, shape)) for row in periods]
    growth = rows[rows.measure == "growth"]
    groups = growth[(growth.scope != basket) & (growth.move > _NO_MOVE)].nlargest(_MOST_GROUPS, "move")
    if scopes := [*growth[growth.scope == basket].itertuples(), *groups.itertuples()]:
        yield "Outlook", [(str(row.scope).partition("/")[2] or "All", _growths(row)) for row in scopes]


def _amounts(row: Any, unit: float, shown_as: str) -> list[str]:
    base, value = row.base / unit, row.value / unit
    return [shown_as.format(base), shown_as.format(value), shown_as.replace(":", ":+").format(value - base)]


def _growths(row: Any) -> list[str]:
    if pd.isna(row.value):
        return [cells.GROWTH.format(row.base), "nothing left", ""]
    return [*map(cells.GROWTH.format, (row.base, row.value)), f"{100 * (row.value - row.base):+z.1f} points"]
