"""What the command line says of baskets."""

import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from cf_assets.readings import check_warnings, has_rows, is_simulated
from cf_resources.baskets.stored import Basket, kept_baskets
from cf_resources.plurals import counted
from cf_resources.readers.values.cells import listed
from cf_resources.storage.database import Connection, open_warehouse
from cf_resources.storage.home import Home

KEPT_HEADERS = ("basket", "layout", "date", "index_level", "holds")
_REASONS_SHOWN, _TICKERS_SHOWN = 5, 12
_KINDS = {"stock": "stock", "cash": "cash line", "other": "other line", "codes": "SIC range"}


def contents(lines: pa.Table) -> str:
    """Such as `503 stocks, 4 cash lines and 1 other line in 11 groups`."""
    kinds = Counter(lines["kind"].to_pylist())
    stocks = zip(lines["ticker"].to_pylist(), lines["kind"].to_pylist(), strict=True)
    kinds["stock"] = len({ticker for ticker, kind in stocks if kind == "stock"})
    *firsts, last = (counted(kinds[kind], words) for kind, words in _KINDS.items() if kinds[kind])
    groups = len(lines["group_name"].drop_null().unique())
    return (
        (f"{', '.join(firsts)} and " if firsts else "") + last + (f" in {counted(groups, 'group')}" if groups else "")
    )


def kept_rows(home: Home, is_demo: bool) -> list[tuple[object, ...]]:
    """A row for each of the home's lists, under `KEPT_HEADERS`."""
    return [
        (each.name, each.source, each.list_date, each.index_level and f"{each.index_level:.2f}", contents(each.lines))
        if isinstance(each, Basket)
        else (each.name, None, None, None, f"BROKEN. {each.problem} Add the list again, or remove it.")
        for each in kept_baskets(home, is_demo)
    ]


def print_summary(home: Home, name: str) -> None:
    """What is published of one basket."""
    with open_warehouse(home) as warehouse:
        lines = [*_coverage(warehouse, name), *_income(warehouse, name), *_groups(warehouse, name)]
        label = ["All figures are of the simulated demo market."] if is_simulated(warehouse) else []
    print(*label, *lines, f"Report: {home.report}", sep="\n", flush=True)


def print_warnings(home: Home) -> None:
    """Those of the checks on all baskets and what-ifs."""
    with open_warehouse(home) as warehouse:
        own = warehouse.sql("SELECT table_name FROM catalog WHERE subject = 'baskets'").fetchall()
        warnings = [each for each in check_warnings(warehouse) if any(f"[{table}." in each for (table,) in own)]
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _rows(warehouse: Connection, table: str, query: str, name: str) -> list[tuple[Any, ...]]:
    return warehouse.execute(query, [name]).fetchall() if has_rows(warehouse, table) else []


def _coverage(warehouse: Connection, name: str) -> Iterator[str]:
    shares = """
        SELECT n_covered, covered_share, n_pays_nothing, pays_nothing_share, n_unknown, unknown_share, weighed_by
        FROM basket_coverage WHERE basket = ?"""
    for *figures, weighed_by in _rows(warehouse, "basket_coverage", shares, name):
        yield "Covered: {:,} ({:.1%}). Pays nothing: {:,} ({:.1%}). Unknown: {:,} ({:.1%}). Shares are by {}.".format(
            *figures, weighed_by
        )
    unknown = """
        SELECT reason, list(ticker ORDER BY abs(weight) DESC, ticker) FROM basket_holdings
        WHERE basket = ? AND status = 'unknown' GROUP BY reason ORDER BY sum(abs(weight)) DESC, reason"""
    reasons = _rows(warehouse, "basket_holdings", unknown, name)
    for reason, tickers in reasons[:_REASONS_SHOWN]:
        yield f"  Unknown: {listed(tickers, _TICKERS_SHOWN)}. {reason}"
    if len(reasons) > _REASONS_SHOWN:
        yield "  The table `basket_holdings` has the others, each with its reason."


def _income(warehouse: Connection, name: str) -> Iterator[str]:
    year = """
        SELECT basket_year.date, expected, p05, p95, last_year, is_notional
        FROM basket_year JOIN basket_coverage USING (basket) WHERE basket = ? AND expected NOT NULL"""
    for day, *dollars, is_notional in _rows(warehouse, "basket_year", year, name):
        places = 2 if abs(dollars[0]) < 1000 else 0
        expected, low, high, last = (f"{'-' if each < 0 else ''}${abs(each):,.{places}f}" for each in dollars)
        scale = ", for each $1,000,000" if is_notional else ""
        yield f"Income in the twelve months after {day}{scale}: {expected} (90% band {low} to {high}; last year {last})"


def _groups(warehouse: Connection, name: str) -> Iterator[str]:
    query = "SELECT group_name, is_thin, note FROM basket_scopes WHERE basket = ? ORDER BY group_name"
    scopes = _rows(warehouse, "basket_scopes", query, name)
    yield from (note for group, _, note in scopes if group is None and note)
    if thin := [group for group, is_thin, _ in scopes if group is not None and is_thin]:
        yield f"Groups too thin for a headline: {listed(thin, _TICKERS_SHOWN)}."
