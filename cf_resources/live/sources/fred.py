"""FRED, the St. Louis Fed's database of economic series."""

from collections.abc import Iterator
from contextlib import contextmanager

from cf_resources.live.failures import SourceFailure
from cf_resources.live.public.files import estimate_files
from cf_resources.live.public.series import probe_series, renew_series
from cf_resources.live.source import LiveSource, Pull
from cf_resources.settings import Settings

_IF_SILENT = (
    "If FRED never answers, the likely cause is the User-Agent: it is reported to ignore one that it does not know. "
    "Set `fred.user_agent` to another"
)


def _files(settings: Settings) -> dict[str, tuple[str, str]]:
    return {f"{name}.csv": (f"{settings.fred.url}?id={name}", name) for name in map(str.upper, settings.fred.series)}


@contextmanager
def _explaining_silence() -> Iterator[None]:
    try:
        yield
    except SourceFailure as failure:
        if failure.kind != "timeout":
            raise
        raise SourceFailure("timeout", f"{failure}. {_IF_SILENT}", retry=False) from None


def _pull(pull: Pull) -> None:
    with _explaining_silence():
        renew_series(pull, pull.settings.fred, _files(pull.settings))


def _probe(pull: Pull) -> str:
    with _explaining_silence():
        return probe_series(pull, pull.settings.fred, _files(pull.settings))


SOURCE = LiveSource(
    "fred",
    "Output, consumption, prices and other series from FRED.",
    _pull,
    probe=_probe,
    estimate=lambda settings, _today: estimate_files(settings.fred, len(_files(settings))),
)
