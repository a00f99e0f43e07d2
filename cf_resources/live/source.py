"""What a live source is, and one attempt to bring its downloads up to date."""

import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cache, partial
from math import inf
from typing import TYPE_CHECKING

from cf_resources.bundled import modules_of
from cf_resources.errors import CashflowError
from cf_resources.live.downloads import Downloads
from cf_resources.live.failures import SourceFailure, redact
from cf_resources.live.progress import Estimate, Progress
from cf_resources.readers import read_file
from cf_resources.settings import Settings
from cf_resources.settings.live import HttpSettings
from cf_resources.storage.home import Home

if TYPE_CHECKING:
    from cf_resources.live.http import Check, HttpClient

PARTIAL = "partial"
# The watermark of a source that can tell the last day whose declarations it has in full.
DECLARED_THROUGH = "declared_through"


@dataclass
class Pull:
    """What a source's function may use."""

    settings: Settings
    downloads: Downloads
    today: date  # the last day whose filings have closed, or `as_of` if that is earlier
    say: Callable[[str], None]
    secrets: set[str] = field(default_factory=set)
    deadline: float = inf  # on the monotonic clock
    left_for_later: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def is_out_of_time(self) -> bool:
        """From then on, only what the latest reading cannot do without is fetched."""
        return time.monotonic() >= self.deadline

    def put_off(self, what: str) -> None:
        """Name something that a later run will fetch. This run's download is then `partial`."""
        self.left_for_later.append(redact(what, self.secrets))

    def warn(self, what: str) -> None:
        """Name something missing that the index does not need. This run's download still counts as whole."""
        self.warnings.append(redact(what, self.secrets))

    def progress(self, what: str, total: int, can_wait: bool = False) -> Progress:
        """Work that can wait ends at the deadline."""
        return Progress(self.say, what, total, self.deadline - time.monotonic() if can_wait else inf)

    def secret(self, variable: str, required: bool = True) -> str:
        """A key or password from the environment. It is removed from every failure's message."""
        value = os.environ.get(variable, "")
        if required and not value.strip():
            raise SourceFailure("not_configured", f"${variable} is not set. Export it, or turn the source off")
        self.secrets |= {value, value.strip()}
        return value

    def failure_from(self, error: Exception) -> SourceFailure:
        """Named, and fit to be shown. Even a bug becomes one, since its traceback could show a key."""
        kind = error.kind if isinstance(error, SourceFailure) else "unexpected"
        cause = str(error) if isinstance(error, CashflowError) else f"{type(error).__name__}: {error}"
        return SourceFailure(kind, redact(cause, self.secrets).rstrip("."))

    def http(
        self, settings: HttpSettings, headers: Mapping[str, str] | None = None, diagnose: "Check | None" = None
    ) -> "HttpClient":
        from cf_resources.live.http import HttpClient

        return HttpClient(settings, headers, self.secrets, diagnose)


@dataclass(frozen=True)
class LiveSource:
    name: str  # also its table in cashflow.toml
    description: str
    pull: Callable[[Pull], None]
    # A long first download as named pieces, for a cluster to run in order. `pull` then does whatever is left.
    backfill: Callable[[Pull], Mapping[str, Callable[[Pull], None]]] = lambda _: {}
    # For `cashflow doctor`: a few small requests through the real parsers. It stores nothing, and says what it saw.
    # It may be abandoned at the deadline, so it starts no pool of threads, which the process would wait for.
    probe: Callable[[Pull], str] | None = None
    # For `cashflow init`: the parts of a first download under these settings, on that day.
    estimate: Callable[[Settings, date], list[Estimate]] = lambda _settings, _today: []
    # How the names start of files that the index can do without. A damaged one is dropped, and stops nothing.
    dispensable: tuple[str, ...] = ()

    def is_enabled(self, settings: Settings) -> bool:
        return bool(getattr(settings, self.name).enabled)

    def refresh(
        self,
        home: Home,
        settings: Settings,
        today: date,
        say: Callable[[str], None] = lambda _: None,
        piece: Callable[[Pull], None] | None = None,
    ) -> SourceFailure | None:
        """Download what is new. A failure is recorded and returned, so that it stops no other source."""
        downloads = Downloads(home, self.name, partial(read_file, settings=settings.reading))
        minutes = getattr(getattr(settings, self.name, None), "minutes_per_run", None)
        pull = Pull(settings, downloads, today, say, deadline=time.monotonic() + 60 * (minutes or inf))
        now = datetime.now(UTC).replace(tzinfo=None).isoformat(timespec="seconds")
        if damaged := self._drop_dispensable(pull, downloads.damaged()):
            say(f"{self.name}: the download {damaged[0]} is damaged, so the source is read from its start.")
            downloads.forget_watermarks()
        try:
            (piece or self.pull)(pull)
        except Exception as error:
            failure = pull.failure_from(error)
            downloads.record(status=failure.kind, detail=str(failure), attempted_at=now)
            return failure
        detail = "; ".join([*pull.left_for_later, *pull.warnings]) or None
        if piece is None and pull.left_for_later:
            downloads.record(status=PARTIAL, detail=detail, attempted_at=now)
        elif piece is None:
            downloads.record(status="ok", detail=detail, attempted_at=now, succeeded_at=now, current_through=str(today))
        return None

    def _drop_dispensable(self, pull: Pull, damaged: list[str]) -> list[str]:
        """Returns the other damaged files."""
        if lost := [name for name in damaged if name.startswith(self.dispensable)]:
            pull.downloads.keep_only(lambda name: name not in lost)
            more = f" and {len(lost) - 1:,} more" if len(lost) > 1 else ""
            pull.warn(f"a damaged download was dropped, to be fetched again if it is still served: {lost[0]}{more}")
        return [name for name in damaged if name not in lost]


@cache
def live_sources() -> list[LiveSource]:
    return [module.SOURCE for module in modules_of("cf_resources.live.sources")]


def enabled_sources(settings: Settings) -> list[LiveSource]:
    return [source for source in live_sources() if source.is_enabled(settings)]
