"""Work out recorded days again from today's files, keep the rows that change in record_revisions, and publish."""

import argparse
from contextlib import nullcontext
from datetime import UTC, datetime

from cf_assets.cli.jobs import VERBOSE_HELP, run_and_report
from cf_assets.cli.output import iso_date, print_table
from cf_resources.storage.home import Home

_CHANGES = """
    SELECT table_name, min(date) AS first_date, max(date) AS last_date,
        count_if(change = 'replaced') AS replaced, count_if(change = 'removed') AS removed,
        count_if(change = 'added') AS added
    FROM record_revisions WHERE restated_at >= ? GROUP BY ALL ORDER BY ALL"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="first", type=iso_date, required=True, metavar="DATE", help="the first day")
    parser.add_argument(
        "--to", dest="last", type=iso_date, metavar="DATE", help="the last day (default: the last that is recorded)"
    )
    parser.add_argument("--reason", required=True, metavar="TEXT", help="why; it is kept, and shown in the report")
    parser.add_argument(
        "--as-of", type=iso_date, metavar="DATE", help="hide events declared after this day (default: as the last run)"
    )
    parser.add_argument("--verbose", action="store_true", help=VERBOSE_HELP)


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.runtime.restatement import checked_restatement
    from cf_resources.storage.database import open_warehouse
    from cf_resources.storage.store import Store

    # The run checks this too, but a mistake here is no failed run, and need not wait for Dagster to load.
    with home.exclusive() if home.store.exists() else nullcontext():
        days = checked_restatement(Store(home), options.first, options.last, options.reason, options.as_of)
    started = datetime.now(UTC).replace(tzinfo=None)
    # An argument that is not UTF-8 could not be stored.
    reason = days.reason.encode(errors="backslashreplace").decode()
    order = {"from": str(options.first), "to": str(options.last or ""), "reason": reason}
    run_and_report(home, "nightly", as_of=options.as_of, verbose=options.verbose, orders={"restate": order})

    with open_warehouse(home) as warehouse:
        result = warehouse.sql(_CHANGES, params=[started])
        headers, changes = result.columns, result.fetchall()
    if not changes:
        print(f"Nothing was restated: the current series agree with today's files from {days.first} to {days.last}.")
        return
    print(f"Restated {days.first} to {days.last}:")
    print_table(headers, changes)
    print("The old rows are in record_revisions. A row that came out the same was left as it was, with its origin.")
