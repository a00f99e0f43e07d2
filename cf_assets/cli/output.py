"""What several commands print and parse."""

import argparse
import sys
from collections.abc import Sequence
from datetime import date

from cf_resources.storage.home import Home


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date. Write it as YYYY-MM-DD.") from None


def print_table(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    def shown(value: object) -> str:
        return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)

    lines = [list(headers), *([shown(value) for value in row] for row in rows)]
    widths = [max(len(line[i]) for line in lines) for i in range(len(headers))]
    for line in lines:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def print_outcome(home: Home) -> None:
    """After a run: warnings, then the latest reading, the outlook and where to find the rest."""
    from cf_assets.readings import cautions, is_simulated, latest_headline, latest_outlook, latest_reading
    from cf_resources.storage.database import open_warehouse

    with open_warehouse(home) as warehouse:
        failed = warehouse.execute("SELECT asset, name, detail FROM checks WHERE NOT passed").fetchall()
        notes = warehouse.execute(
            "SELECT skipped FROM lineage WHERE skipped NOT NULL GROUP BY ALL ORDER BY ALL"
        ).fetchall()
        for line in (
            *(f"Skipped: {reason}" for (reason,) in notes),
            *(f"Warning: check {asset}.{name}: {detail}" for asset, name, detail in failed),
            *(f"Warning: {caution}" for caution in cautions(warehouse)),
        ):
            print(line, file=sys.stderr)
        label = " (simulated demo market)" if is_simulated(warehouse) else ""
        reading, payers_mu = latest_headline(warehouse) or (latest_reading(warehouse), None)
        if reading:
            print(
                f"Persistent dividend growth on {reading.date}{label}: {reading.mu:.2%} a year "
                f"(90% band {reading.low:.2%} to {reading.high:.2%})"
            )
            if payers_mu is None:
                print("That is among payers only: the headline, which counts suspensions, has no rows yet.")
            else:
                print(f"That counts suspensions and resumptions. Among payers only: {payers_mu:.2%}")
        else:
            print(f"No reading{label}: the components model has not been fitted. See `cashflow status`.")
        for ahead in latest_outlook(warehouse):
            print(
                f"Outlook on {ahead.date}{label}, next {ahead.horizon}: twelve months' dividends per share "
                f"{ahead.growth:+.2%} (90% band {ahead.low:+.2%} to {ahead.high:+.2%}), in dollars "
                f"{ahead.dollar_growth:+.2%}"
            )
    print(f"Warehouse: {home.warehouse}\nReport: {home.report}")
