"""The top of a basket's view: where its list came from, its main figures, and what they miss."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from cf_assets.groups.baskets.report import cells, growth, holdings, points
from cf_assets.groups.baskets.report.rows import row_of
from cf_assets.report import words
from cf_assets.report.blocks import Block, Heading, Notice, Text, Tiles
from cf_resources.storage.database import Connection

_Tile = tuple[str, str, str]
_BY = {"value": "By value", "weight": "By weight", "count": "By count"}
_NAMED = 6


def blocks(warehouse: Connection, basket: Any) -> Iterator[Block]:
    name = basket.basket
    coverage, year = row_of(warehouse, name, "basket_coverage"), row_of(warehouse, name, "basket_year")
    if coverage:
        yield Text(_origin(basket, coverage))
    if coverage and coverage.is_notional:
        yield Notice("The list gives only weights, so dollars are for a basket of $1,000,000.")
    if coverage and coverage.n_unknown:
        held = holdings.holdings_of(warehouse, name)
        unknown = words.first_few(list(held.ticker[held.status == "unknown"]), _NAMED)
        share = f"{coverage.unknown_share:.1%} {_BY[coverage.weighed_by].lower()}"
        yield Notice(f"Unknown, and so missing from the figures: {unknown} ({share}). The reasons are under Holdings.")
    own = [*_income(year, coverage), *_points(points.periods_of(warehouse, name)), *_coverage(coverage)]
    if own:
        yield from (Heading("These holdings"), Tiles(own))
    scopes = growth.scopes_of(warehouse, name)
    if whole := [tile for scope in scopes.itertuples() if scope.scope == name for tile in _growth(scope)]:
        note = "Whatever the list holds of each, and without REITs, funds and foreign firms."
        yield from (Heading("Its firms' whole dividends", note), Tiles(whole))


def _origin(basket: Any, coverage: Any) -> str:
    said = [f"A list of {words.counted(coverage.n_holdings, 'holding')} on {basket.list_date:%Y-%m-%d}"]
    if pd.notna(coverage.market_value) and not coverage.is_notional:
        said[0] += f", then worth {cells.money(coverage.market_value)}"
    if not basket.is_dated:
        said.append("The list has no date of its own")
    if pd.notna(basket.index_level):
        said.append(f"Its index stood at {basket.index_level:,.2f}")
    if pd.notna(coverage.date):
        said.append(f"Figures are as of {coverage.date:%Y-%m-%d}")
    return ". ".join(said) + "."


def _income(year: Any, coverage: Any) -> Iterator[_Tile]:
    if not year:
        return
    context = f"90% band {cells.money(year.p05)} to {cells.money(year.p95)}"
    context += f". Extras are {cells.money(year.extras)} of it" if year.extras else ""
    if coverage and coverage.market_value > 0:
        context += f". It yields {year.expected / coverage.market_value:z.2%} on the list's value"
    yield "Income, next twelve months", cells.money(year.expected), context
    before = f"The same shares were paid {cells.money(year.last_year)} in the last twelve months, any specials included"
    if year.last_year > 0 and year.expected >= 0:
        yield "Against last year", cells.GROWTH.format(year.expected / year.last_year - 1), before
    elif year.last_year:
        yield "Against last year", cells.money(year.expected - year.last_year), before


def _points(periods: pd.DataFrame) -> Iterator[_Tile]:
    for row in periods.itertuples():
        if row.period == str(row.date.year + 1):
            yield f"Index points, {row.period}", f"{row.expected:,.2f}", f"90% band {row.p05:,.2f} to {row.p95:,.2f}"


def _coverage(coverage: Any) -> Iterator[_Tile]:
    if coverage:
        rest = f"{coverage.pays_nothing_share:.1%} pays nothing and {coverage.unknown_share:.1%} is unknown"
        yield "Covered", f"{coverage.covered_share:.1%}", f"{_BY[coverage.weighed_by]}. Besides, {rest}"


def _growth(scope: Any) -> Iterator[_Tile]:
    if pd.notna(scope.mu):
        yield "Headline", f"{scope.mu:z.1%}", f"In dollars. 90% band {scope.mu_p05:z.1%} to {scope.mu_p95:z.1%}"
    elif scope.is_thin:
        yield "Headline", "None", "Too thin for one: see Dividend growth"
    if pd.notna(scope.trailing):
        yield "Trailing growth", f"{scope.trailing:z.1%}", "In dollars, over the last twelve months"
    if pd.notna(scope.outlook):
        band = f"Per share. 90% band {scope.p05:+z.1%} to {scope.p95:+z.1%}"
        yield "Outlook, next year", cells.GROWTH.format(scope.outlook), band
