"""Puts a check's outcome into words: who is at fault, on which day, and what to do."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import PurePath
from string import Formatter
from typing import Any

import pandas as pd

from cf_assets.checks.check import Check
from cf_resources.storage.store import CheckOutcome

OFFENDING_ROWS = 50
_NAMED_ROWS = 3


@dataclass(frozen=True)
class Fault:
    """An expectation that was not met, by some rows or by the table as a whole."""

    column: str | None
    count: int = 0
    first_positions: Sequence[int] = ()
    of_the_table: str = ""


def worded(
    check: Check, engine: str, rows: int, faults: Sequence[Fault], take: Callable[[list[int]], pd.DataFrame]
) -> CheckOutcome:
    """`take` gives the rows at these positions in the check's view."""
    if not faults:
        return CheckOutcome(check.name, check.description, True, check.blocking, engine=engine)
    positions = sorted({position for fault in faults for position in fault.first_positions})
    shown = take(positions[:OFFENDING_ROWS])
    found = _findings(check, rows, faults, shown, len(positions)) if check.finding else []
    found = found or [fault.of_the_table or at_fault(fault.count, rows, fault.column) for fault in faults]
    detail, offending = " ".join([*found, check.remedy]).strip(), shown.to_csv(index=False) if positions else ""
    return CheckOutcome(check.name, check.description, False, check.blocking, detail, offending, engine)


def at_fault(count: int, rows: int, column: str | None) -> str:
    """For a check that has no `finding`."""
    return f"{count:,} of {rows:,} rows at fault in {column}."


def _findings(check: Check, rows: int, faults: Sequence[Fault], shown: pd.DataFrame, listed: int) -> list[str]:
    if shown.empty:
        return [] if "{" in check.finding else [_sentence(check.finding, {})]
    total = max(listed, *(fault.count for fault in faults))
    # A warning is read every night, so it names one row fewer if it cannot name them all.
    first = shown.head(_NAMED_ROWS if check.blocking or total <= _NAMED_ROWS else _NAMED_ROWS - 1)
    named = list(dict.fromkeys(_sentence(check.finding, row) for row in first.to_dict("records")))
    more = total - len(first)
    if not more:
        return named
    # Two expectations may fault the same rows, and only the first rows of each are known.
    is_exact = len(faults) == 1 or all(fault.count <= OFFENDING_ROWS for fault in faults)
    is_share = any("mostly" in options for _, options in check.expectations)
    return [*named, f"And {'' if is_exact else 'at least '}{more:,} more{f', of {rows:,}' if is_share else ''}."]


def _sentence(template: str, row: Mapping[Any, Any]) -> str:
    return _Plain().vformat(template, (), row).removesuffix(".") + "."


class _Plain(Formatter):
    """Besides Python's formats, `name` shortens a path to its file, and `words` spells out a code like `no_link`."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return "(none)"
        if format_spec == "name":
            return PurePath(value).name
        if format_spec == "words":
            return str(value).replace("_", " ")
        if format_spec == "words":  # for a name such as a model's
            return str(value).replace("_", " ")
        if format_spec:
            return format(value, format_spec)
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d}" if value.time() == time() else f"{value:%Y-%m-%d %H:%M}"
        if isinstance(value, int | float) and 10_000 <= abs(value) < 1e15:  # a year takes no comma
            return f"{value:,.0f}"
        return f"{value:.4g}" if isinstance(value, float) else str(value)
