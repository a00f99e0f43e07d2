"""Keep a list of holdings or groups in the home, for every later run."""

import argparse
from datetime import date
from pathlib import Path

from cf_assets.cli.output import iso_date
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_subparsers(required=True).add_parser("add")
    add.add_argument("--home", metavar="DIR", default=argparse.SUPPRESS)
    add.add_argument("file", type=Path, metavar="FILE")
    add.add_argument("--name", required=True)
    add.add_argument("--index-level", type=float, metavar="X")
    add.add_argument("--date", type=iso_date)


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_resources.baskets.stored import Basket, keep_basket
    from cf_resources.readers.lists import read_list
    from cf_resources.settings import load_settings
    from cf_resources.tables.baskets import LINES

    reading = read_list(options.file, load_settings(home).reading)
    lines, day = LINES.conform(reading.lines), options.date or reading.list_date
    keep_basket(home, Basket(options.name, reading.source, date.today(), lines, day, options.index_level))
    print(f"Added {options.name}: {len(lines):,} lines in the {reading.source} layout.")
