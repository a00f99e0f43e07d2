"""Commands that have actions of their own, as `basket add` and `basket list`."""

import argparse
from collections.abc import Callable, Mapping

from cf_assets.cli.output import HOME_HELP


def add_actions(
    parser: argparse.ArgumentParser, actions: Mapping[str, Callable[..., None]]
) -> list[argparse.ArgumentParser]:
    """A parser for each action, in order. Its help is the action's docstring, and it sets `action` to the name."""
    choices = parser.add_subparsers(title="actions", metavar="ACTION", required=True)
    parsers = []
    for name, action in actions.items():
        each = choices.add_parser(name, help=action.__doc__, description=action.__doc__)
        each.add_argument("--home", metavar="DIR", default=argparse.SUPPRESS, help=HOME_HELP)
        each.set_defaults(action=name)
        parsers.append(each)
    return parsers
