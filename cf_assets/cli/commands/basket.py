"""Keep a list of holdings or groups in the home, for every later run: add, list or remove."""

import argparse
import math
import sys
from datetime import date, timedelta
from pathlib import Path

from cf_assets.cli.actions import add_actions
from cf_assets.cli.output import iso_date, print_table
from cf_resources.errors import SettingsError
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, _, remove = add_actions(parser, _ACTIONS)
    add.add_argument("file", type=Path, metavar="FILE", help="a typed list, a broker's export or a fund's holdings")
    add.add_argument("--name", required=True, help="what to call it. The same name again replaces the list")
    add.add_argument(
        "--index-level", type=_level, metavar="X", help="the level, on the list's date, of the index that it tracks"
    )
    add.add_argument("--date", type=iso_date, help="the day of its quantities, in place of any that the file gives")
    remove.add_argument("name", nargs="?", metavar="NAME")
    remove.add_argument("--name", dest="named", metavar="NAME", help="the same, as `add` takes it")


def execute(home: Home, options: argparse.Namespace) -> None:
    _ACTIONS[options.action](home, options)


def _add(home: Home, options: argparse.Namespace) -> None:
    """Read a list, keep it, and build its results."""
    from cf_assets.cli.basket_builds import build_baskets, table_names
    from cf_assets.cli.basket_summary import contents, print_summary, print_warnings
    from cf_resources.baskets.names import composed, require_free_name
    from cf_resources.baskets.stored import Basket, basket_names, keep_basket
    from cf_resources.readers.lists import read_list
    from cf_resources.settings import load_settings
    from cf_resources.tables.baskets import LINES

    name, others = composed(options.name), basket_names(home, _is_demo(home))
    # Mistakes are reported before Dagster takes its seconds to load, as it must to name the tables.
    require_free_name(name, others)
    reading = read_list(options.file.expanduser(), load_settings(home).reading)
    day = options.date or reading.list_date
    if day and not date(1900, 1, 1) <= day <= date.today() + timedelta(days=1):
        raise SettingsError(f"The list is dated {day}, which is not a past day. Give the right one with --date.")
    if options.index_level and reading.lines[["quantity", "weight", "market_value"]].isna().all(axis=None):
        raise SettingsError(f"{options.file} has no quantities or weights, which --index-level needs. Add them.")
    require_free_name(name, others, table_names())
    basket = Basket(name, reading.source, date.today(), LINES.conform(reading.lines), day, options.index_level)
    keep_basket(home, basket)
    for note in reading.notes:
        print(f"Note: {note}.", file=sys.stderr)
    dated = f"dated {day}" if day else "with no date"
    verb = "Replaced" if name in others else "Added"
    print(f"{verb} {name}: {contents(basket.lines)}, in the {basket.source} layout, {dated}.", flush=True)
    if next_step := build_baskets(home):
        print(f"The list is kept. {next_step}")
    else:
        print_summary(home, name)
        print_warnings(home)


def _list(home: Home, options: argparse.Namespace) -> None:
    """Show the lists that the home keeps."""
    from cf_assets.cli.basket_summary import KEPT_HEADERS, kept_rows

    if rows := kept_rows(home, _is_demo(home)):
        print_table(KEPT_HEADERS, rows)
    else:
        print(f"{home.root} has no baskets. Add one with `cashflow basket add FILE --name NAME`.")


def _remove(home: Home, options: argparse.Namespace) -> None:
    """Forget a list, and take its results out of what is published."""
    from cf_assets.cli.basket_builds import build_baskets
    from cf_assets.cli.basket_summary import print_warnings
    from cf_resources.baskets.names import composed
    from cf_resources.baskets.stored import remove_basket

    if (options.name is None) == (options.named is None):
        raise SettingsError("Name one basket, as in `cashflow basket remove NAME`. `cashflow basket list` shows them.")
    name = composed(options.name or options.named or "")
    remove_basket(home, name, _is_demo(home))
    print(f"Removed {name}.", flush=True)
    if not home.warehouse.exists():
        return
    if next_step := build_baskets(home):
        print(f"What is published still shows it. {next_step}")
    else:
        print_warnings(home)


def _is_demo(home: Home) -> bool:
    from cf_resources.storage.store import Store

    return bool(Store(home).simulated)


def _level(text: str) -> float:
    from cf_resources.readers.values.numbers import parse_number
    from cf_resources.tables.baskets import INDEX_LEVELS

    try:
        level = parse_number(text, decimal_comma=False)
    except ValueError:
        level = math.nan
    if not INDEX_LEVELS[0] <= level <= INDEX_LEVELS[1]:
        raise argparse.ArgumentTypeError(f"{text!r} is no index level. Write a positive number, such as 6090.27.")
    return level


_ACTIONS = {"add": _add, "list": _list, "remove": _remove}
