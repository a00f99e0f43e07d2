"""A turn at the SEC's servers, whose limit and whose blocks are for the user and not for one source."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from filelock import FileLock

from cf_resources.live.edgar.api import EdgarApi, diagnose
from cf_resources.live.failures import SourceFailure
from cf_resources.live.http import HttpClient, Parameters, Reply
from cf_resources.live.source import Pull


@contextmanager
def edgar_session(pull: Pull) -> Iterator[EdgarApi]:
    """One at a time in a home, however many processes ask. A block is remembered."""
    downloads = pull.downloads.of("edgar")
    _require_identity(pull)
    downloads.folder.mkdir(parents=True, exist_ok=True)

    def pause() -> None:
        until = _now() + timedelta(minutes=pull.settings.edgar.block_minutes)
        downloads.record(blocked_until=until.isoformat())

    with FileLock(downloads.folder / "turn.lock"), edgar_client(pull, pause) as api:
        yield api


@contextmanager
def edgar_client(pull: Pull, on_block: Callable[[], None] = lambda: None) -> Iterator[EdgarApi]:
    """Stores nothing, so it is only for a few requests."""
    _require_identity(pull)
    until = pull.downloads.of("edgar").outcome.get("blocked_until")
    if until and _now() < datetime.fromisoformat(until):
        raise SourceFailure("rate_limited", f"a request before {until} would prolong the SEC's block. Run later")
    with _SilentOnceBlocked(pull, on_block) as http:
        yield EdgarApi(http, pull.settings.edgar)


class _SilentOnceBlocked(HttpClient):
    """A request in a block prolongs it, so threads that wait for the limiter or for a retry send nothing."""

    def __init__(self, pull: Pull, on_block: Callable[[], None]) -> None:
        settings = pull.settings.edgar
        super().__init__(settings, {"User-Agent": settings.user_agent}, pull.secrets, self._watch)
        self._on_block, self._block = on_block, ""

    def _watch(self, reply: Reply) -> None:
        try:
            diagnose(reply)
        except SourceFailure as failure:
            if failure.kind == "rate_limited":
                self._block = str(failure)
                self._on_block()
            raise

    def _receive(self, url: str, params: Parameters | None, headers: Mapping[str, str]) -> Reply:
        if self._block:
            raise SourceFailure("rate_limited", self._block, retry=False)
        return super()._receive(url, params, headers)


def _require_identity(pull: Pull) -> None:
    if not pull.settings.edgar.user_agent:
        raise SourceFailure("not_configured", "the SEC requires your name and email. Set `edgar.user_agent` to them")


def _now() -> datetime:
    return datetime.now(UTC).replace(microsecond=0)
