"""Cut, stop or raise some firms' dividends, and see the result beside the base case: add, list or remove."""

import argparse
from pathlib import Path

from cf_assets.cli.actions import add_actions
from cf_resources.errors import HomeError
from cf_resources.storage.home import Home


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, show, remove = add_actions(parser, _ACTIONS)
    add.add_argument("file", type=Path, metavar="FILE", help="lines such as `banks -30%%`, `KO stop` and `XOM +5%%`")
    add.add_argument("--name", required=True, help="what to call it. The same name again replaces it")
    show.add_argument("name", nargs="?", metavar="NAME", help="show this one's latest comparison")
    remove.add_argument("name", metavar="NAME")


def execute(home: Home, options: argparse.Namespace) -> None:
    _ACTIONS[options.action](home, options)


def _add(home: Home, options: argparse.Namespace) -> None:
    """Read a what-if, keep it for every later run, and print it beside the base case."""
    from cf_assets.cli.basket_builds import build_baskets
    from cf_assets.cli.what_if_summary import print_comparison
    from cf_assets.readings import has_rows, has_table
    from cf_resources.baskets.names import composed, require_free_name
    from cf_resources.baskets.targets import known_targets, resolved
    from cf_resources.baskets.what_if_reader import read_what_if
    from cf_resources.baskets.what_ifs import WhatIf, keep_what_if, what_if_names
    from cf_resources.settings import load_settings
    from cf_resources.storage.database import open_warehouse

    name, others, file = composed(options.name), what_if_names(home), options.file.expanduser()
    require_free_name(name, others, what="what-if")
    typed = read_what_if(file, {"day_first": True, "month_first": False}.get(load_settings(home).reading.date_order))
    with open_warehouse(home) as warehouse:
        if not (has_rows(warehouse, "payments_ahead") and has_table(warehouse, "scope_members")):
            raise HomeError(f"{home.root} has no outlook to change. `cashflow run` builds it, or says what it lacks.")
        changes = resolved(typed, known_targets(warehouse), file)
    keep_what_if(home, WhatIf(name, changes))
    print(f"{'Replaced' if name in others else 'Added'} {name}.", flush=True)
    if next_step := build_baskets(home):
        print(f"The what-if is kept. {next_step}")
    else:
        print_comparison(home, name)


def _list(home: Home, options: argparse.Namespace) -> None:
    """Show the what-ifs that the home keeps, or one of them beside the base case."""
    from cf_assets.cli.what_if_summary import print_comparison, print_what_ifs
    from cf_resources.baskets.names import composed

    if options.name:
        print_comparison(home, composed(options.name))
    else:
        print_what_ifs(home)


def _remove(home: Home, options: argparse.Namespace) -> None:
    """Forget a what-if, and take its results out of what is published."""
    from cf_assets.cli.basket_builds import build_baskets
    from cf_resources.baskets.names import composed
    from cf_resources.baskets.what_ifs import remove_what_if

    remove_what_if(home, composed(options.name))
    print(f"Removed {options.name}.", flush=True)
    if home.warehouse.exists() and (next_step := build_baskets(home)):
        print(f"What is published still shows it. {next_step}")


_ACTIONS = {"add": _add, "list": _list, "remove": _remove}
