"""The list of all baskets, and the sections of each one's view."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import pandas as pd

from cf_assets.groups.baskets.report import cards, cells, growth, holdings, income, points, what_ifs
from cf_assets.groups.baskets.report.rows import row_of
from cf_assets.report.blocks import Block, Notice, Section, Subview, Table
from cf_assets.report.built import have_rows
from cf_assets.report.moves import who_moved_blocks
from cf_assets.report.pending import NotReady, if_ready, pending, still_to_come
from cf_resources.storage.database import Connection

ORDER = 45
VIEW = "baskets"
IS_NUMBERED = False

_SECTIONS: dict[str, Callable[[Connection, str], Iterable[Block]]] = {
    "Income": income.blocks,
    "What if": what_ifs.blocks,
    "Holdings": holdings.blocks,
    "Index points": points.blocks,
    "Dividend growth": growth.blocks,
    "Who moved it": who_moved_blocks,
}


def build(warehouse: Connection) -> Section | None:
    baskets = _baskets(warehouse)
    return Section("Your baskets", _guarded(warehouse, _listing(warehouse, baskets))) if baskets else None


def subviews(warehouse: Connection) -> list[Subview]:
    return [_view(warehouse, basket) for basket in _baskets(warehouse)]


def _listing(warehouse: Connection, baskets: list[Any]) -> Iterator[Block]:
    for basket in baskets:
        if pd.notna(basket.problem):
            yield Notice(f"{basket.basket} could not be read: {basket.problem}")
    frame = cells.filled(pd.DataFrame([_summary(warehouse, basket) for basket in baskets]).to_dict("series"))
    note = (
        "Income is the holdings' own, over the next twelve months. The headline and the outlook are for the whole "
        "dividends of each basket's firms. `cashflow basket add` adds a list, and `cashflow export` writes it out."
    )
    formats = {"Holdings": "{:,.0f}", "Groups": "{:,.0f}", "Income, $": cells.DOLLARS, "Outlook": cells.GROWTH}
    formats |= dict.fromkeys(("Covered", "Unknown", "Headline"), cells.SHARE)
    anchors = {"Basket": [cells.basket_anchor(basket.basket) for basket in baskets]}
    yield Table("", frame, note, formats, anchors=anchors)


def _baskets(warehouse: Connection) -> list[Any]:
    if not have_rows(warehouse, "baskets"):
        return []
    listed = "SELECT * REPLACE (coalesce(is_dated, false) AS is_dated) FROM baskets ORDER BY lower(basket), basket"
    return list(warehouse.sql(listed).df().itertuples())


def _summary(warehouse: Connection, basket: Any) -> dict[str, Any]:
    name, scopes = basket.basket, growth.scopes_of(warehouse, basket.basket)
    coverage, year = row_of(warehouse, name, "basket_coverage"), row_of(warehouse, name, "basket_year")
    whole = next((scope for scope in scopes.itertuples() if scope.scope == name), None)
    return {
        "Basket": name,
        "Income, $": year and year.expected,
        "Covered": coverage and coverage.covered_share,
        "Unknown": coverage and coverage.unknown_share,
        "Headline": whole and whole.mu,
        "Outlook": whole and whole.outlook,
        "Holdings": coverage and coverage.n_holdings,
        "Groups": len(scopes) - 1 if len(scopes) > 1 else None,
        "List of": basket.list_date if basket.is_dated else None,
    }


def _view(warehouse: Connection, basket: Any) -> Subview:
    name, to_come = basket.basket, pending(warehouse)
    if pd.notna(basket.problem):
        remedy = "Add it again with `cashflow basket add`, or drop it with `cashflow basket remove`."
        opening: list[Block] = [Notice(f"This list could not be read: {basket.problem}\n{remedy}")]
        return Subview(cells.basket_anchor(name), name, opening, [])
    opening = _guarded(warehouse, cards.blocks(warehouse, basket))
    if "baskets" in to_come.subjects:
        opening.insert(0, Notice(still_to_come("this basket's figures", "baskets" in to_come.outdated_subjects)))
    built = {title: _guarded(warehouse, blocks(warehouse, name)) for title, blocks in _SECTIONS.items()}
    sections = [Section(title, blocks) for title, blocks in built.items() if blocks]
    if not (opening or sections):
        opening = [Notice("Nothing has been built for this basket yet. `cashflow run` builds it.")]
    return Subview(cells.basket_anchor(name), name, opening, sections)


def _guarded(warehouse: Connection, blocks: Iterable[Block]) -> list[Block]:
    """No list of a user's may cost the night its report, so a fault is told in place of the blocks."""
    try:
        with if_ready(warehouse):
            return list(blocks)
    except NotReady as lack:
        return [Notice(str(lack))]
    except Exception as error:
        logging.getLogger(__name__).warning("A part of the report on baskets failed: %r", error)
        return [Notice(f"This part could not be shown: {error!r}")]
