"""Say what kind of file this is, and print its normalized rows as CSV."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from cf_resources.errors import InputError
from cf_resources.storage.home import Home

if TYPE_CHECKING:
    from cf_resources.settings import ReadingSettings

_LINES = "lines"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--table",
        metavar="NAME",
        help=f"which table to print, of a file that feeds several; `{_LINES}` reads it as `basket add` would",
    )


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_resources.readers import ListAmongData
    from cf_resources.settings import load_settings

    settings = load_settings(home).reading
    if options.table != _LINES:
        with suppress(ListAmongData):
            _print_data(options, settings)
            return
    _print_list(options.file, settings)


def _print_data(options: argparse.Namespace, settings: "ReadingSettings") -> None:
    import pandas as pd

    from cf_resources.readers import read_file
    from cf_resources.tables.public import RAW_INDUSTRIES
    from cf_resources.tables.raw import ORIGIN

    reading = read_file(options.file, settings)
    tables = {name.removeprefix("raw_"): table for name, table in reading.tables.items()}
    shown = options.table or next(iter(tables))
    if shown not in tables:
        raise InputError(f"{options.file} holds no {shown}. Give --table one of: {', '.join(tables)}.")
    contents = ", ".join(f"{name} ({len(table):,} rows)" for name, table in tables.items())
    print(f"{options.file}: {reading.source} layout, {contents}", file=sys.stderr)
    for note in (*reading.notes, *([f"Showing {shown}; --table shows another."] if len(tables) > 1 else [])):
        print(note, file=sys.stderr)
    if RAW_INDUSTRIES.name in reading.tables:
        print(f"`cashflow basket add` makes its industries groups; --table {_LINES} shows them.", file=sys.stderr)
    rows = tables[shown].drop_columns([column.name for column in ORIGIN])
    rows.to_pandas(types_mapper=pd.ArrowDtype).to_csv(sys.stdout, index=False, lineterminator="\n")


def _print_list(file: Path, settings: "ReadingSettings") -> None:
    import pandas as pd

    from cf_assets.cli.basket_summary import contents
    from cf_resources.readers.lists import read_list
    from cf_resources.tables.baskets import LINES

    reading = read_list(file, settings)
    lines, dated = LINES.conform(reading.lines), f", dated {reading.list_date}" if reading.list_date else ""
    print(f"{file}: {reading.source} layout, a list of {contents(lines)}{dated}", file=sys.stderr)
    print(*reading.notes, "`cashflow basket add` keeps it.", sep="\n", file=sys.stderr)
    rows = lines.drop_columns("row").to_pandas(types_mapper=pd.ArrowDtype)
    rows.to_csv(sys.stdout, index=False, lineterminator="\n")
