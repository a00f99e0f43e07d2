"""Check the settings and data paths, and try each enabled source with a few requests. Nothing is stored."""

import argparse
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from cf_resources.errors import InputError, SettingsError
from cf_resources.storage.home import Home

if TYPE_CHECKING:
    from cf_resources.live.checkup import Finding

# Five requests to Massive's free plan take 50 of them.
_SECONDS_ALLOWED = 70


def execute(home: Home, options: argparse.Namespace) -> int:
    has_failed = False
    for finding in _findings(home, deadline=time.monotonic() + _SECONDS_ALLOWED):
        # A service's words may hold line breaks, or codes that a terminal would obey.
        detail = "".join(filter(str.isprintable, " ".join(finding.detail.split())))
        print(f"{finding.subject:<9} {finding.status:<14} {detail}", flush=True)
        has_failed |= finding.is_failure
    return int(has_failed)


def _findings(home: Home, deadline: float) -> Iterator["Finding"]:
    from cf_resources.calendar import last_closed_day
    from cf_resources.inputs import find_files
    from cf_resources.live.checkup import OK, UNTRIED, Finding, try_sources
    from cf_resources.live.source import enabled_sources
    from cf_resources.settings import data_paths, load_settings

    try:
        settings = load_settings(home)
    except SettingsError as error:
        yield Finding("settings", "invalid", str(error))
        return
    file = home.settings_file
    yield Finding("settings", OK, str(file) if file.exists() else f"the defaults, since there is no {file}")
    for path in data_paths(home, settings):
        try:
            count = len(find_files([path]))
            yield Finding("data", OK, f"{path} ({count:,} file{'s' * (count != 1)})")
        except InputError as error:
            yield Finding("data", "not_found", str(error))
        except OSError as error:
            yield Finding("data", "unreadable", f"{error}. Check its permissions.")
    if sources := enabled_sources(settings):
        _say(f"Trying {', '.join(source.name for source in sources)}. This takes up to about a minute.")
        yield from try_sources(sources, home, settings, last_closed_day(), deadline, _say)
    else:
        yield Finding("sources", UNTRIED, "no live source is enabled. Run `cashflow init` to choose some.")


def _say(line: str) -> None:
    sys.stderr.write(f"{line}\n")  # in one piece, since several threads speak
