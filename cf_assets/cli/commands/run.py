"""Build all that the inputs allow, publish it, and print the latest reading."""

import argparse
from pathlib import Path

from cf_assets.cli.jobs import VERBOSE_HELP, run_and_report
from cf_assets.cli.output import iso_date
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        action="append",
        default=[],
        metavar="PATH",
        help="a data file or folder; repeat it for several. The home remembers them. With none, the demo is used",
    )
    parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="hide events declared after this day")
    parser.add_argument(
        "--select",
        metavar="ASSETS",
        help="only these assets: names, `*name` with its upstream, `subject:NAME` or `group:NAME`",
    )
    parser.add_argument(
        "--rebuild", action="store_true", help="trust no cache and no stored fit; the real-time records are kept"
    )
    parser.add_argument("--verbose", action="store_true", help=VERBOSE_HELP)


def execute(home: Home, options: argparse.Namespace) -> None:
    # A linked file keeps its own name, which may be all that tells what it is.
    paths = [Path(path).expanduser() for path in options.data]
    data = [str(path.parent.resolve() / path.name if path.is_file() else path.resolve()) for path in paths]
    orders = {"rebuild": True} if getattr(options, "rebuild", False) else None
    run_and_report(home, "main", data, options.as_of, options.select, getattr(options, "verbose", False), orders)
