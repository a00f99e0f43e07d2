"""What the commands that run a job share."""

import gc
import sys
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from datetime import date
from pathlib import Path
from typing import Any

from cf_assets.cli.compiling import compiling_alongside
from cf_assets.cli.interrupts import ending_on_interrupt
from cf_assets.cli.output import print_outcome
from cf_assets.runtime import OBJECTS_BETWEEN_COLLECTIONS
from cf_resources.errors import HomeError
from cf_resources.storage.home import Home

VERBOSE_HELP = "also print each table and fit as it is built, and every table that the inputs do not allow"


def run_and_report(
    home: Home,
    job: str,
    data: Sequence[str] = (),
    as_of: date | None = None,
    select: str | None = None,
    verbose: bool = False,
    orders: Mapping[str, Any] | None = None,
) -> None:
    from cf_resources.alerts import report_failure

    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with ending_on_interrupt():
            told = _run(home, job, data, as_of, select, verbose, orders or {})
    except Exception as error:
        if problem := report_failure(home, job, str(error)):
            print(f"Warning: {problem}", file=sys.stderr)
        raise
    print_outcome(home, () if verbose or select else told)


def _run(
    home: Home,
    job: str,
    data: Sequence[str],
    as_of: date | None,
    select: str | None,
    verbose: bool,
    orders: Mapping[str, Any],
) -> set[str]:
    """Return the reasons for skipped tables that an earlier run gave."""
    from cf_assets.runtime.receipts import MAIN_JOB, has_nothing_to_do, run_inputs
    from cf_resources.alerts.ledger import alert_problems
    from cf_resources.calendar import standing_day
    from cf_resources.inputs import find_files
    from cf_resources.settings import load_settings, remember_data
    from cf_resources.storage.store import Store

    # Mistakes are reported before Dagster takes its seconds to load.
    settings = load_settings(home)
    find_files(map(Path, data))
    told = {entry.skipped for entry in Store(home).entries.values() if entry.skipped and home.warehouse.exists()}

    if not (select or orders or alert_problems(home)) and has_nothing_to_do(
        home, job, run_inputs(home, settings.with_data(data), as_of, standing_day(as_of))
    ):
        print("Nothing is new since the last run.", file=sys.stderr)
    else:
        may_lack_kernels = not select and (job == MAIN_JOB or not home.warehouse.exists())
        with compiling_alongside() if may_lack_kernels else nullcontext():
            from cf_assets.running import run_job

            run_job(home, job, data, as_of, select, verbose, orders)
        if refused := Store(home).refused:
            raise HomeError(f"Nothing was published: {', '.join(refused)} failed a check. See `cashflow status`.")
    remember_data(home, data or settings.data)
    if data and (dropped := [path for path in settings.data if path not in data]):
        print(f"No longer used: {', '.join(dropped)}. To keep a path, give it with --data too.", file=sys.stderr)
    return told
