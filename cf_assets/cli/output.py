"""What several commands print and parse."""

import argparse
import sys
from collections.abc import Collection, Sequence
from datetime import date

from cf_resources.storage.home import Home

HOME_HELP = "the home folder (default: $CASHFLOW_HOME, else ./cashflow-home)"


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date. Write it as YYYY-MM-DD.") from None


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]], right: Collection[int] = ()) -> None:
    """`right` lists the columns to align on the right."""

    def shown(value: object) -> str:
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    lines = [list(headers), *([shown(value) for value in row] for row in rows)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(headers))]
    for line in lines:
        cells = (cell.rjust(widths[i]) if i in right else cell.ljust(widths[i]) for i, cell in enumerate(line))
        print("  ".join(cells).rstrip())


def print_outcome(home: Home, told: Collection[str] = ()) -> None:
    """After a run: the reading, the outlook, where to find the rest, and what needs attention.

    A reason for skipping a table is given in full unless it is among those `told` before.
    """
    from cf_assets.readings import cautions, check_warnings, reading_lines
    from cf_resources.alerts.ledger import alert_problems
    from cf_resources.storage.database import open_warehouse

    with open_warehouse(home) as warehouse:
        print(*reading_lines(warehouse), f"Warehouse: {home.warehouse}", f"Report: {home.report}", sep="\n", flush=True)
        warnings = [*cautions(warehouse), *check_warnings(warehouse), *alert_problems(home)]
        skipped = warehouse.execute("SELECT DISTINCT skipped FROM lineage WHERE skipped NOT NULL ORDER BY 1").fetchall()
        lines = [
            *(f"Warning: {warning}" for warning in warnings),
            *(f"Skipped: {reason}" for (reason,) in skipped if reason not in told),
        ]
    if any(reason in told for (reason,) in skipped):
        lines.append("Skipped as before: tables that the inputs do not allow. `cashflow status` says why.")
    heading = "Needs attention:" if lines else "Nothing needs attention."
    print(heading, *(f"  {line}" for line in lines), sep="\n", file=sys.stderr)
