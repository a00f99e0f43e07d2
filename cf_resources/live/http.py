"""The HTTP client of every live source. It returns a whole reply of the expected kind, or a named failure."""

import io
import json
import re
import time
import zipfile
import zlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from math import ceil
from typing import Any, Literal, Self

import httpx
from pyrate_limiter import Limiter, Rate

from cf_resources.bundled import package_version
from cf_resources.live.failures import Kind, SourceFailure, redact
from cf_resources.live.retries import retried
from cf_resources.settings.live import HttpSettings

Expected = Literal["text", "json", "zip", "any"]
Parameters = Mapping[str, str | int]

_LARGEST_REPLY = 2**30
_NOT_MODIFIED = 304
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
# A reply that trickles in never trips the time-out between two reads.
_TIMEOUTS_PER_REPLY = 10
# One time-out may be chance. A second, from a client that has never had an answer, is being ignored.
_TRIES_UNANSWERED = 2
_WEB_PAGE = re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|title|h1|\?xml|!--)", re.IGNORECASE)
_STATUS_KINDS: dict[int, Kind] = {
    401: "refused",
    403: "refused",
    404: "not_found",
    408: "timeout",
    410: "not_found",
    429: "rate_limited",
}


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    content: bytes

    @property
    def version(self) -> dict[str, str]:
        """Headers that ask for anything but this reply. Empty if the server does not mark its replies."""
        return {asked: self.headers[sent] for sent, asked in _CONDITIONS.items() if sent in self.headers}


Check = Callable[[Reply], None]


class HttpClient:
    """`diagnose` sees each reply first, and raises SourceFailure for a service's own kinds of error."""

    def __init__(
        self,
        settings: HttpSettings,
        headers: Mapping[str, str] | None = None,
        secrets: Collection[str] = (),
        diagnose: Check | None = None,
    ) -> None:
        self._settings, self._secrets, self._diagnose = settings, secrets, diagnose
        self._was_answered = False  # only ever turned on, so threads need no lock
        # FRED is reported to leave a request unanswered unless the first name is one that it knows.
        user_agent = (
            getattr(settings, "user_agent", "") or f"python-httpx/{httpx.__version__} cashflow/{package_version()}"
        )
        self._client = httpx.Client(
            headers={"User-Agent": user_agent, **(headers or {})},
            timeout=settings.timeout_seconds,
            follow_redirects=True,
            mounts={"all://127.0.0.1": None, "all://localhost": None},  # never through a proxy
        )
        # Evenly spaced, since a burst at the edge of the service's own window would count double.
        self._limiter = Limiter(Rate(1, ceil(1000 / settings.requests_per_second)), buffer_ms=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()
        self._limiter.close()

    def get(
        self, url: str, params: Parameters | None = None, expect: Expected = "text", check: Check | None = None
    ) -> bytes:
        """`text` is anything but a web page. `check` raises SourceFailure for a reply that is not whole."""
        return self._get(url, params, expect, check, {}).content

    def get_if_changed(
        self, url: str, params: Parameters | None, expect: Expected, check: Check | None, version: Mapping[str, str]
    ) -> Reply | None:
        """None if the server still has `version`, which is that of an earlier reply."""
        reply = self._get(url, params, expect, check, version)
        return None if reply.status == _NOT_MODIFIED else reply

    def get_json(self, url: str, params: Parameters | None = None, check: Check | None = None) -> Any:
        return json.loads(self.get(url, params, "json", check))

    def _get(
        self, url: str, params: Parameters | None, expect: Expected, check: Check | None, version: Mapping[str, str]
    ) -> Reply:
        try:
            return retried(self._settings, lambda: self._attempt(url, params, expect, check, version), self._is_ignored)
        except SourceFailure as failure:
            message = redact(f"{url.partition('?')[0]}: {failure}", self._secrets)
            raise SourceFailure(failure.kind, message, retry=False) from None

    def _is_ignored(self, failure: SourceFailure, tries: int) -> bool:
        return failure.kind == "timeout" and tries >= _TRIES_UNANSWERED and not self._was_answered

    def _attempt(
        self, url: str, params: Parameters | None, expect: Expected, check: Check | None, version: Mapping[str, str]
    ) -> Reply:
        self._limiter.try_acquire("request")
        reply = self._receive(url, params, version)
        if version and reply.status == _NOT_MODIFIED:
            return reply
        if self._diagnose:
            self._diagnose(reply)
        if reply.status not in (200, 204):
            kind = _STATUS_KINDS.get(reply.status, "server_error" if reply.status >= 500 else "bad_request")
            asked = reply.headers.get("retry-after", "")
            message = f"HTTP {reply.status} {self._excerpt(reply)}".strip()
            raise SourceFailure(kind, message, wait=int(asked) if asked.isdecimal() else 0)
        self._require(reply, expect)
        if check:
            check(reply)
        return reply

    def _receive(self, url: str, params: Parameters | None, headers: Mapping[str, str]) -> Reply:
        seconds = self._settings.timeout_seconds
        deadline = time.monotonic() + _TIMEOUTS_PER_REPLY * seconds
        body, answered = io.BytesIO(), False
        try:
            with self._client.stream("GET", url, params=params, headers=headers) as response:
                answered = self._was_answered = True
                for chunk in response.iter_bytes():
                    body.write(chunk)
                    if time.monotonic() > deadline:
                        raise SourceFailure("timeout", f"the reply took over {_TIMEOUTS_PER_REPLY * seconds:g} s")
                    if body.tell() > _LARGEST_REPLY:
                        raise SourceFailure("unreadable", f"the reply is over {_LARGEST_REPLY >> 30} GiB")
                return Reply(response.status_code, response.headers, body.getvalue())
        except httpx.TimeoutException:
            raise SourceFailure("timeout", f"no answer within {seconds:g} s") from None
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.LocalProtocolError) as error:
            raise SourceFailure("not_configured", f"the request cannot be sent: {error}") from None
        except httpx.HTTPError as error:
            if answered:
                raise SourceFailure("cut_off", f"the reply broke off after {body.tell():,} bytes") from None
            raise SourceFailure("unreachable", f"no connection: {error}") from None

    def _require(self, reply: Reply, expect: Expected) -> None:
        content = reply.content.strip()
        if not content:
            raise SourceFailure("empty_reply", "the reply is empty")
        opening = {"json": (b"{", b"["), "zip": (b"PK",)}.get(expect, (b"",))
        if not content.startswith(opening) or (expect == "text" and _WEB_PAGE.match(content)):
            raise SourceFailure("error_page", f"a page came in place of the data: {self._excerpt(reply)}")
        try:
            if expect == "json":
                json.loads(content)
            elif expect == "zip" and (damaged := zipfile.ZipFile(io.BytesIO(reply.content)).testzip()):
                raise zipfile.BadZipFile(damaged)
        except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
            raise SourceFailure("cut_off", f"the {expect} reply is incomplete at {len(content):,} bytes") from None

    def _excerpt(self, reply: Reply) -> str:
        # Redacted before it is shortened, or the cut could leave half a key.
        text = redact(reply.content.decode(errors="replace"), self._secrets)[:5000]
        words = re.sub(r"<[^<>]*>", " ", text).split()
        return "".join(filter(str.isprintable, " ".join(words)))[:200]
