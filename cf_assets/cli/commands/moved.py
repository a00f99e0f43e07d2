"""Split the change in a scope's annual dividends between two dates, by cause and by firm."""

from __future__ import annotations

import argparse
import csv
import sys
from datetime import date
from difflib import get_close_matches
from typing import TYPE_CHECKING

from cf_assets.cli.output import iso_date, print_table
from cf_resources.errors import CashflowError
from cf_resources.spreadsheets import as_text
from cf_resources.storage.home import Home

if TYPE_CHECKING:
    from cf_resources.storage.database import Connection
    from cf_resources.storage.who_moved import Moves

_LARGEST = 15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scope", nargs="?", default="market", metavar="SCOPE", help="market (default), an industry, NAME or NAME/GROUP"
    )
    parser.add_argument(
        "--from",
        dest="start",
        type=iso_date,
        metavar="DATE",
        help="start at this day's close (default: a year earlier)",
    )
    parser.add_argument(
        "--to", dest="end", type=iso_date, metavar="DATE", help="end at this day's close (default: the latest)"
    )
    parser.add_argument("--csv", action="store_true", help="print every firm as CSV, in dollars and cents")


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.readings import cautions, is_simulated
    from cf_resources.storage.database import open_warehouse
    from cf_resources.storage.who_moved import known_scopes, who_moved

    with open_warehouse(home) as warehouse:
        _require_changes(warehouse)
        scope = _scope(options.scope, known_scopes(warehouse))
        start, end = _dates(warehouse, options.start, options.end)
        moves = who_moved(warehouse, scope, start, end)
        notes = ["These numbers are simulated: this home holds the demo market."] * is_simulated(warehouse)
        notes += [f"Warning: {caution}" for caution in cautions(warehouse)]
    if options.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([moves.columns, *(map(as_text, firm.values()) for firm in moves.firms)])
    else:
        _print_moves(moves, scope, start, end)
    if moves.uncounted:
        notes.append(f"Left out for want of a share count: {', '.join(moves.uncounted)}.")
    for note in notes:
        print(note, file=sys.stderr)


def _require_changes(warehouse: Connection) -> None:
    built = warehouse.execute("SELECT rows, skipped FROM lineage WHERE asset = 'rate_changes'").fetchall()
    if not built:
        raise CashflowError("The table rate_changes is not built yet. `cashflow run` builds it.")
    if not built[0][0]:
        raise CashflowError(f"There are no dollars to split. {built[0][1] or 'No firm has a regular dividend.'}")


def _scope(asked: str, known: list[str]) -> str:
    if asked in known:
        return asked
    folded = {scope.casefold(): scope for scope in known}
    if asked.casefold() in folded:
        return folded[asked.casefold()]
    near = [scope for scope in known if scope.casefold().endswith(f"/{asked.casefold()}")]
    near = near or [folded[match] for match in get_close_matches(asked.casefold(), folded)]
    others = ", ".join(scope for scope in known if "/" not in scope)
    hint = f"Did you mean {' or '.join(near)}?" if near else f"There are {others}, and a basket's groups as NAME/GROUP."
    raise CashflowError(f"There is no scope {asked!r} with any firms. {hint}")


def _dates(warehouse: Connection, start: date | None, end: date | None) -> tuple[date, date]:
    from cf_resources.storage.who_moved import last_year

    _, latest = last_year(warehouse)
    if end and end > latest:
        print(f"The data end on {latest}, so the sums do too.", file=sys.stderr)
    year_before, end = last_year(warehouse, min(end or latest, latest))
    if start and start > end:
        raise CashflowError(f"--from {start} is after the last day, {end}. Give an earlier one.")
    return start or year_before, end


def _print_moves(moves: Moves, scope: str, start: date, end: date) -> None:
    from cf_resources.storage.who_moved import PARTS

    if not moves.firms:
        print(f"{scope} has no payer of the index from {start} to {end}. REITs, funds and foreign firms are left out.")
        return
    before = moves.total("dollars_before")
    parts = {part: name for part, name in PARTS.items() if moves.count(part)}
    print(f"Indicated annual dividends of {scope}, in $m a year\n")
    rows = [[f"On {start}", f"{before / 10**6:,.1f}", "", moves.count("dollars_before")]]
    rows += [
        [f"  {name}", f"{total / 10**6:+,.1f}", f"{total / before:+.2%}" if before else "", moves.count(part)]
        for part, name in (parts | {"change": "All changes"}).items()
        for total in [moves.total(part)]
    ]
    rows.append([f"On {end}", f"{moves.total('dollars_after') / 10**6:,.1f}", "", moves.count("dollars_after")])
    print_table(["", "$m", "Growth", "Firms"], rows, right=(1, 2, 3))
    if largest := [firm for firm in moves.firms if firm["change"]][:_LARGEST]:
        shown = {"change": "Change"} | {part: name for part, name in parts.items() if any(f[part] for f in largest)}
        rows = [
            [firm["ticker"] or firm["security_id"], *(f"{firm[c] / 10**6:+,.1f}" if firm[c] else "" for c in shown)]
            for firm in largest
        ]
        print()
        print_table(["Largest", *shown.values()], rows, right=range(1, len(shown) + 1))
