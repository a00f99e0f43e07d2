"""Cboe's daily histories of its volatility indexes."""

from cf_resources.live.public.files import estimate_files
from cf_resources.live.public.series import probe_series, renew_series
from cf_resources.live.source import LiveSource, Pull
from cf_resources.settings import Settings


def _files(settings: Settings) -> dict[str, tuple[str, str]]:
    names = (f"{index.upper()}_History.csv" for index in settings.cboe.indexes)
    return {name: (f"{settings.cboe.url}/{name}", "CLOSE") for name in names}


def _pull(pull: Pull) -> None:
    renew_series(pull, pull.settings.cboe, _files(pull.settings))


SOURCE = LiveSource(
    "cboe",
    "The VIX from Cboe.",
    _pull,
    probe=lambda pull: probe_series(pull, pull.settings.cboe, _files(pull.settings)),
    estimate=lambda settings, _today: estimate_files(settings.cboe, len(_files(settings))),
)
