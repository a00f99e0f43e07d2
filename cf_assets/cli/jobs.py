"""What `run` and `update` share."""

import gc
import sys
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from cf_assets.cli.output import print_outcome
from cf_resources.errors import HomeError
from cf_resources.storage.home import Home

# Dagster, numba and Great Expectations make millions of lasting objects, which the default of 700 keeps rescanning.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def run_and_report(
    home: Home, job: str, data: Sequence[str] = (), as_of: date | None = None, select: str | None = None
) -> None:
    from cf_resources.alerts import report_failure

    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        _run(home, job, data, as_of, select)
    except Exception as error:
        if problem := report_failure(home, job, str(error)):
            print(f"Warning: {problem}", file=sys.stderr)
        raise
    print_outcome(home)


def _run(home: Home, job: str, data: Sequence[str], as_of: date | None, select: str | None) -> None:
    from cf_resources.inputs import find_files
    from cf_resources.settings import load_settings, remember_data
    from cf_resources.storage.store import Store

    # Mistakes are reported before Dagster takes its seconds to load.
    remembered = load_settings(home).data
    find_files(map(Path, data))
    Store(home)

    from cf_assets.running import run_job

    run_job(home, job, data, as_of, select)
    if refused := Store(home).refused:
        raise HomeError(f"Nothing was published: {', '.join(refused)} failed a check. See `cashflow status`.")
    remember_data(home, data or remembered)
    if data and (dropped := [path for path in remembered if path not in data]):
        print(f"No longer used: {', '.join(dropped)}. To keep a path, give it with --data too.", file=sys.stderr)
