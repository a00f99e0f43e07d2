"""Public CSV files that hold one dated series each."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from cf_resources.live.failures import SourceFailure, attempt_each, naming
from cf_resources.live.public.files import probe_files, renew
from cf_resources.live.shrinkage import IF_RIGHT, require_not_shrunk
from cf_resources.live.source import Pull
from cf_resources.settings.live import HttpSettings

if TYPE_CHECKING:
    from cf_resources.live.http import HttpClient, Reply


def renew_series(pull: Pull, settings: HttpSettings, files: Mapping[str, tuple[str, str]]) -> None:
    """`files` gives each CSV file's address and the heading of its last column, by name."""
    pull.downloads.keep_only(files.__contains__)
    with pull.http(settings) as http:

        def renew_one(name: str, url: str, heading: str) -> None:
            check = partial(_require_whole_series, name, heading, pull.downloads.read(name) or b"")
            # The address is shown without its query, which may be all that differs.
            with naming(name), pull.downloads.batch() as batch:
                renew(http, batch, name, url, "text", check)

        attempt_each((partial(renew_one, name, *about) for name, about in files.items()), ends_on=["timeout"])


def probe_series(pull: Pull, settings: HttpSettings, files: Mapping[str, tuple[str, str]]) -> str:
    def fetch(http: "HttpClient", name: str) -> bytes:
        url, heading = files[name]
        return http.get(url, check=partial(_require_whole_series, name, heading, b""))

    return probe_files(pull, settings, list(files), fetch)


def _require_whole_series(name: str, heading: str, held: bytes, reply: "Reply") -> None:
    """Unlike a zip or JSON, half a CSV file still parses, and its last figure may lack digits."""
    header, *rows = reply.content.strip().splitlines()
    if header.rpartition(b",")[2].strip().upper() != heading.upper().encode():
        raise SourceFailure("error_page", f"the reply has no column {heading}")
    if not rows:
        raise SourceFailure("empty_reply", "the reply has a header and no rows")
    if not reply.content.endswith(b"\n"):
        raise SourceFailure("cut_off", "the reply ends in the middle of a line")
    if earlier := held.strip().splitlines()[1:]:
        require_not_shrunk(name, len(earlier), len(rows))
        last_day = earlier[-1].partition(b",")[0]
        if not any(row.startswith(last_day) for row in rows):
            raise SourceFailure("cut_off", f"the reply lacks {last_day.decode()}, the last day held. {IF_RIGHT}")
