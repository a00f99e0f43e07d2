"""Run the nightly job once: read what is new, continue the samplers, add to the real-time record, publish."""

import argparse

from cf_assets.cli.jobs import VERBOSE_HELP, run_and_report
from cf_assets.cli.output import iso_date
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="run as on the night of this day")
    parser.add_argument("--verbose", action="store_true", help=VERBOSE_HELP)


def execute(home: Home, options: argparse.Namespace) -> None:
    run_and_report(home, "nightly", as_of=options.as_of, verbose=getattr(options, "verbose", False))
