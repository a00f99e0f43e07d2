"""Write a basket's workbook, or any published table, as Excel, CSV, Parquet or Stata."""

import argparse
import sys
from collections.abc import Collection
from difflib import get_close_matches
from pathlib import Path

from cf_resources.errors import SettingsError
from cf_resources.plurals import counted
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a basket, or a table of the warehouse")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="ending in .xlsx, .csv, .parquet or .dta (Stata)"
    )


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.readings import cautions, is_simulated
    from cf_resources.exports.destination import checked_destination
    from cf_resources.exports.formats import writer_for
    from cf_resources.exports.published import read_table, table_descriptions
    from cf_resources.storage.database import open_warehouse
    from cf_resources.storage.files import replacing

    write = writer_for(options.out)
    with open_warehouse(home) as warehouse:
        target = checked_destination(home, options.out)
        table = read_table(warehouse, _known(options.name, table_descriptions(warehouse)))
        with replacing(target) as scratch:
            changes = write(table, scratch)
        for warning in (*cautions(warehouse), *changes):
            print(f"Warning: {warning}", file=sys.stderr)
        label = " (simulated demo market)" if is_simulated(warehouse) else ""
    print(f"Wrote {counted(len(table.rows), 'row')} of {table.name}{label} to {target}")


def _known(name: str, known: Collection[str]) -> str:
    if name.lower() in known:
        return name.lower()
    near = dict.fromkeys(
        [*get_close_matches(name.lower(), known), *sorted(each for each in known if name.lower() in each)]
    )
    hint = f"Did you mean {', '.join(list(near)[:6])}? " if near else ""
    raise SettingsError(
        f'No basket or table is named {name!r}. {hint}`cashflow query "FROM catalog"` lists the tables.'
    )
