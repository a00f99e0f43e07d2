"""Write a basket's workbook, or any published table, as Excel, CSV, Parquet or Stata."""

import argparse
import sys
from collections.abc import Mapping
from datetime import date
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING

from cf_resources.errors import HomeError, SettingsError
from cf_resources.plurals import counted
from cf_resources.storage.home import Home

if TYPE_CHECKING:
    from cf_resources.storage.database import Connection

# Only a workbook has sheets. Another format gets the basket's rows of the first of these that has any.
_OF_A_BASKET = ("income_calendar", "basket_holdings", "basket_scopes")
_MOST_MATCHES = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="a basket, or a table of the warehouse")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="ending in .xlsx, .csv, .parquet or .dta (Stata)"
    )


def execute(home: Home, options: argparse.Namespace) -> None:
    from cf_assets.readings import cautions, is_simulated
    from cf_resources.exports.destination import checked_destination
    from cf_resources.exports.formats import EXCEL, writer_for
    from cf_resources.exports.published import read_table
    from cf_resources.exports.workbook.basket import PublishedBasket
    from cf_resources.exports.workbook.writing import write_workbook
    from cf_resources.storage.database import open_warehouse
    from cf_resources.storage.files import replacing

    write, changes = writer_for(options.out), []
    with open_warehouse(home) as warehouse:
        target = checked_destination(home, options.out)
        name, is_basket = _found(home, warehouse, options.name)
        with replacing(target) as scratch:
            if is_basket and options.out.suffix.lower() == EXCEL:
                sheets = write_workbook(PublishedBasket(warehouse, name), scratch, date.today())
                what = f"the workbook of {name} ({', '.join(sheets)})"
            else:
                of_basket = name if is_basket else None
                table = read_table(warehouse, _table_of(warehouse, name) if is_basket else name, of_basket)
                changes = write(table, scratch)
                what = f"{counted(len(table.rows), 'row')} of {table.name}" + (f" for {name}" if is_basket else "")
                changes += ["Only an .xlsx file holds a basket's whole workbook."] if is_basket else []
        for warning in (*cautions(warehouse), *changes):
            print(f"Warning: {warning}", file=sys.stderr)
        print(f"Wrote {what}{' (simulated demo market)' if is_simulated(warehouse) else ''} to {target}")


def _found(home: Home, warehouse: "Connection", name: str) -> tuple[str, bool]:
    """The name as the warehouse spells it, and whether it is a basket's."""
    from cf_resources.baskets.stored import kept_baskets
    from cf_resources.exports.published import table_descriptions

    tables, wanted = table_descriptions(warehouse), name.casefold()
    problems = dict(warehouse.sql("SELECT basket, problem FROM baskets").fetchall()) if "baskets" in tables else {}
    baskets = {basket.casefold(): basket for basket in problems}
    if basket := baskets.get(wanted):
        if problems[basket]:
            raise HomeError(f"The basket {basket} could not be read: {problems[basket]}")
        return basket, True
    if wanted in tables:
        return wanted, False
    if any(kept.name.casefold() == wanted for kept in kept_baskets(home)):
        raise HomeError(f"The basket {name} is not published yet. Run `cashflow update`.")
    near = _near(wanted, {table: table for table in tables} | baskets)
    raise SettingsError(
        f"No basket or table is named {name!r}. {f'Did you mean {near}? ' if near else ''}"
        '`cashflow basket list` lists the baskets, and `cashflow query "FROM catalog"` the tables.'
    )


def _near(wanted: str, spellings: Mapping[str, str]) -> str:
    found = dict.fromkeys([*get_close_matches(wanted, spellings), *sorted(n for n in spellings if wanted in n)])
    return ", ".join(spellings[name] for name in list(found)[:_MOST_MATCHES])


def _table_of(warehouse: "Connection", basket: str) -> str:
    from cf_resources.exports.workbook.basket import PublishedBasket

    published = PublishedBasket(warehouse, basket)
    for table in _OF_A_BASKET:
        if published.rows(f"FROM {table} WHERE basket = $basket LIMIT 1", table):
            return table
    raise HomeError(f"Nothing is published for the basket {basket}. `cashflow status` says what is missing.")
