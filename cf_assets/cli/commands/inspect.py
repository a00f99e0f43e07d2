"""Say what kind of file this is, and print its normalized rows as CSV."""

import argparse
import sys
from pathlib import Path

from cf_resources.errors import InputError
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--table", metavar="NAME", help="which table to print, of a file that feeds several")


def execute(home: Home, options: argparse.Namespace) -> None:
    import pandas as pd

    from cf_resources.readers import read_file
    from cf_resources.settings import load_settings
    from cf_resources.tables.raw import ORIGIN

    reading = read_file(options.file, load_settings(home).reading)
    tables = {name.removeprefix("raw_"): table for name, table in reading.tables.items()}
    shown = options.table or next(iter(tables))
    if shown not in tables:
        raise InputError(f"{options.file} holds no {shown}. Give --table one of: {', '.join(tables)}.")
    contents = ", ".join(f"{name} ({len(table):,} rows)" for name, table in tables.items())
    print(f"{options.file}: {reading.source} layout, {contents}", file=sys.stderr)
    for note in (*reading.notes, *([f"Showing {shown}; --table shows another."] if len(tables) > 1 else [])):
        print(note, file=sys.stderr)
    rows = tables[shown].drop_columns([column.name for column in ORIGIN])
    rows.to_pandas(types_mapper=pd.ArrowDtype).to_csv(sys.stdout, index=False, lineterminator="\n")
