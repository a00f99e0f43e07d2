"""Kenneth French's data library."""

import io
import re
import zipfile
from collections import defaultdict
from datetime import date
from functools import partial

from cf_resources.live.failures import SourceFailure, attempt_each
from cf_resources.live.progress import Estimate
from cf_resources.live.public.files import estimate_files, probe_files, renew
from cf_resources.live.source import LiveSource, Pull
from cf_resources.settings import Settings

_ENDING = "_CSV.zip"


def _files(settings: Settings) -> list[str]:
    return [dataset + _ENDING for dataset in dict.fromkeys(settings.french.datasets)]


def _pull(pull: Pull) -> None:
    settings = pull.settings.french
    twins = defaultdict(list)
    for name in _files(pull.settings):
        twins[name.removesuffix(_ENDING).lower().removesuffix("_wout_div")].append(name)
    pull.downloads.keep_only(lambda name: any(name in names for names in twins.values()))
    with pull.http(settings) as http:

        def renew_together(names: list[str]) -> None:
            """Dividends are the difference between a file and its twin, so the two are of one release."""
            with pull.downloads.batch() as batch:
                releases = {_release(renew(http, batch, name, f"{settings.url}/{name}", "zip", None)) for name in names}
                if len(releases) > 1:
                    problem = f"{' and '.join(names)} are of different releases of CRSP ({', '.join(sorted(releases))})"
                    raise SourceFailure("unreadable", problem)

        attempt_each((partial(renew_together, names) for names in twins.values()), ends_on=["timeout"])


def _probe(pull: Pull) -> str:
    settings, names = pull.settings.french, _files(pull.settings)
    return probe_files(pull, settings, names, lambda http, name: http.get(f"{settings.url}/{name}", expect="zip"))


def _estimate(settings: Settings, _today: date) -> list[Estimate]:
    return estimate_files(settings.french, len(_files(settings)))


def _release(content: bytes) -> str:
    """The first line names it, as 202412."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    with archive.open(max(archive.infolist(), key=lambda member: member.file_size)) as text:
        return " ".join(re.findall(r"\b\d{6}\b", text.readline().decode("latin-1")))


SOURCE = LiveSource(
    "french",
    "Factors, portfolios and breakpoints from Kenneth French's library.",
    _pull,
    probe=_probe,
    estimate=_estimate,
)
