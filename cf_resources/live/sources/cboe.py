"""Cboe's daily histories of its volatility indexes."""

from cf_resources.live.public_files import renew_series
from cf_resources.live.source import LiveSource, Pull


def _pull(pull: Pull) -> None:
    settings = pull.settings.cboe
    files = (f"{index.upper()}_History.csv" for index in settings.indexes)
    renew_series(pull, settings, {name: (f"{settings.url}/{name}", "CLOSE") for name in files})


SOURCE = LiveSource("cboe", "The VIX from Cboe.", _pull)
