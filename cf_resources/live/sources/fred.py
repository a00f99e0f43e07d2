"""FRED, the St. Louis Fed's database of economic series."""

from cf_resources.live.public_files import renew_series
from cf_resources.live.source import LiveSource, Pull


def _pull(pull: Pull) -> None:
    settings = pull.settings.fred
    series = map(str.upper, settings.series)
    renew_series(pull, settings, {f"{name}.csv": (f"{settings.url}?id={name}", name) for name in series})


SOURCE = LiveSource("fred", "Output, consumption, prices and other series from FRED.", _pull)
