"""The blocks that say who moved a scope's dividends in the last twelve months."""

from collections.abc import Iterator
from decimal import Decimal

import pandas as pd

from cf_assets.report.blocks import Block, Table, Text, Tiles
from cf_assets.report.built import have_rows
from cf_assets.report.words import counted, dollars, first_few
from cf_resources.storage.database import Connection, literal
from cf_resources.storage.who_moved import PARTS, Moves, known_scopes, last_year, who_moved

_EACH_WAY = 6
_NAMED = 12
_MILLIONS = "{:+z,.0f}"


def who_moved_blocks(warehouse: Connection, scope: str) -> Iterator[Block]:
    """For the market, an industry, a basket or a group. None if the scope has no payer with a share count."""
    if not have_rows(warehouse, "rate_changes") or scope not in known_scopes(warehouse):
        return
    start, end = last_year(warehouse)
    moves = who_moved(warehouse, scope, start, end)
    before, change = moves.total("dollars_before"), moves.total("change")
    if not before and not change:
        return
    growth = f"{change / before:+.1%} from" if before else "From"
    yield Tiles(
        [
            ("Indicated annual dividends", dollars(float(before + change), sign=""), f"Regular dividends on {end}"),
            (
                "Change in twelve months",
                dollars(float(change)),
                f"{growth} {dollars(float(before), sign='')} on {start}",
            ),
        ]
    )
    yield _causes(moves)
    yield _firms(moves)
    note = f"For other dates, query `who_moved({literal(scope)}, '{start}', '{end}')`, or run `cashflow moved`."
    if names := moves.uncounted:
        note = f"Left out for want of a share count: {counted(len(names), 'payer')}, {first_few(names, _NAMED)}. {note}"
    yield Text(note)


def _causes(moves: Moves) -> Table:
    before = moves.total("dollars_before")
    rows = [
        {
            "Cause": name,
            "Firms": moves.count(part),
            "$m a year": _millions(moves.total(part)),
            "Growth": float(moves.total(part) / before) if before else None,
        }
        for part, name in (PARTS | {"change": "All"}).items()
        if moves.count(part) or part in ("raises", "cuts", "starts", "stops", "change")
    ]
    note = (
        "The firms' own dollars, for US common stocks: REITs, funds and foreign firms are left out, as in the index. "
        "Share counts are buybacks, issues and mergers. The causes add up to the change."
    )
    return Table("By cause", pd.DataFrame(rows), note, {"$m a year": _MILLIONS, "Growth": "{:+z.2%}"})


def _firms(moves: Moves) -> Table:
    ups = [firm for firm in moves.firms if firm["change"] > 0][:_EACH_WAY]
    downs = [firm for firm in moves.firms if firm["change"] < 0][:_EACH_WAY]
    shown = [*ups, *reversed(downs)]
    amounts = {"change": "Change"} | {part: name for part, name in PARTS.items() if any(firm[part] for firm in shown)}
    rows = [
        {"Ticker": firm["ticker"] or firm["security_id"], "Firm": firm["name"]}
        | {name: _millions(firm[part]) or float("nan") for part, name in amounts.items()}
        for firm in shown
    ]
    note = "The largest rises and falls, in $m a year."
    return Table("By firm", pd.DataFrame(rows), note, dict.fromkeys(amounts.values(), _MILLIONS), firms="Ticker")


def _millions(amount: Decimal) -> float:
    return float(amount) / 1e6
