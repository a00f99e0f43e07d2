"""Public files that their publisher revises, and that are therefore replaced whole."""

import json
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from cf_resources.live.downloads import Batch
from cf_resources.live.failures import naming
from cf_resources.live.probing import read_reply
from cf_resources.live.progress import Estimate
from cf_resources.live.source import Pull
from cf_resources.settings.live import HttpSettings

if TYPE_CHECKING:
    from cf_resources.live.http import Check, Expected, HttpClient

_FILES_PROBED = 3
_SECONDS_PER_FILE = 1


def renew(http: "HttpClient", batch: Batch, name: str, url: str, expect: "Expected", check: "Check | None") -> bytes:
    """The file's content. It is downloaded unless the server says that the one held is current."""
    held = batch.downloads.read(name) or b""
    version = json.loads(batch.downloads.watermark(name) or "{}") if held else {}
    reply = http.get_if_changed(url, None, expect, check, version)
    if reply is None:
        return held
    batch.save(name, reply.content)
    batch.mark(name, json.dumps(reply.version))
    return reply.content


def probe_files(
    pull: Pull, settings: HttpSettings, names: Sequence[str], fetch: Callable[["HttpClient", str], bytes]
) -> str:
    """Read the first few, and say how many rows each has."""
    seen = []
    with pull.http(settings) as http:
        for name in names[:_FILES_PROBED]:
            with naming(name):
                tables = read_reply(pull, name, fetch(http, name)).tables
            seen.append(f"{name} ({sum(map(len, tables.values())):,} rows)")
    return f"read {len(seen)} of {len(names)} files: {', '.join(seen) or 'none is asked for'}"


def estimate_files(settings: HttpSettings, count: int) -> list[Estimate]:
    seconds = count * max(_SECONDS_PER_FILE, 1 / settings.requests_per_second)
    return [Estimate("public series", count, seconds / 60)]
