"""The `cashflow` command.

Each module in `commands/` is one command: its docstring is the help, `add_arguments` declares its options and
`execute` runs it. They import heavy libraries inside `execute`, so that `--help` and `query` answer at once.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from cf_assets.cli.interrupts import INTERRUPTED, INTERRUPTED_STATUS, OWNS_PROCESS
from cf_assets.cli.output import HOME_HELP
from cf_models.errors import ModelError
from cf_resources.bundled import modules_of, package_version
from cf_resources.errors import CashflowError
from cf_resources.storage.home import Home


def main(arguments: Sequence[str] | None = None) -> int:
    if arguments is None:
        _leave_ascii()
        OWNS_PROCESS.set()
        atexit.register(gc.freeze)  # or Python spends over a second collecting objects as it ends
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            is_ascii = stream.encoding == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else None, errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        status: int | None = options.execute(Home.locate(options.home), options)
        sys.stdout.flush()
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (CashflowError, ModelError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"Error: {error}. Check the path, its permissions and the free disk space.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        return INTERRUPTED_STATUS
    return status or 0


def _leave_ascii() -> None:
    """In an ASCII locale Python garbles accents in paths and arguments, unless it is started in its UTF-8 mode."""
    is_command = Path(sys.argv[0]).stem in ("cashflow", "__main__")
    if is_command and sys.getfilesystemencoding() == "ascii" and os.environ.get("PYTHONUTF8") != "1":
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cashflow", description="A daily measure of cash-flow growth from dividend announcements."
    )
    parser.add_argument("--version", action="version", version=f"cashflow {package_version()}")
    parser.add_argument("--home", metavar="DIR", help=HOME_HELP)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in modules_of("cf_assets.cli.commands"):
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.add_argument("--home", metavar="DIR", default=argparse.SUPPRESS, help=HOME_HELP)
        if hasattr(module, "add_arguments"):
            module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return parser
