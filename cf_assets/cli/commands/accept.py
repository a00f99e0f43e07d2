"""Let the delivery that is being held through, log why, and finish the run that held it."""

import argparse
from datetime import date

from cf_assets.cli.jobs import VERBOSE_HELP, run_and_report
from cf_resources.errors import HomeError, SettingsError
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--reason", required=True, metavar="TEXT", help="why the delivery is right; it is logged")
    parser.add_argument("--select", metavar="ASSETS", help="only these assets, as for `run`; by default, all")
    parser.add_argument("--verbose", action="store_true", help=VERBOSE_HELP)


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_resources.deliveries.held import held_delivery

    if not options.reason.strip():
        raise SettingsError("--reason is empty. Say why the delivery is right, for whoever reads `delivery_log` later.")
    held = held_delivery(home)
    if held is None:
        raise HomeError(
            f"No delivery is being held in {home.root}. `cashflow update` judges the files as they now are."
        )
    as_of = date.fromisoformat(held.as_of) if held.as_of else None
    run_and_report(home, held.job, held.data, as_of, options.select, options.verbose, {"accept": options.reason})
