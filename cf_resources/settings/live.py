"""What the tables of live sources share."""

from typing import Annotated

from pydantic import AfterValidator, Field

from cf_resources.settings.section import Section


def _address(url: str) -> str:
    if not url.startswith(("http://", "https://")) or "@" in url or "?" in url:
        raise ValueError("it must start with https:// or http://, and hold no password or key")
    return url.rstrip("/")


def _header(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        raise ValueError("it must be one line of plain ASCII")
    return text.strip()


Address = Annotated[str, AfterValidator(_address)]


class LiveSettings(Section):
    # Whether each run downloads from the source, and reads its downloads.
    enabled: bool = False
    # Silence after which a request fails.
    timeout_seconds: float = Field(default=30, gt=0)
    # Tries of each request.
    attempts: int = Field(default=4, ge=1, le=20)
    # The pause before the second try. It doubles with each further one.
    retry_wait_seconds: float = Field(default=2, ge=0)


class HttpSettings(LiveSettings):
    # The most that are sent, retries included.
    requests_per_second: float = Field(default=2, gt=0, le=1000)


class PublicSettings(HttpSettings):
    # The User-Agent that is sent. If empty, the HTTP library's name and then cashflow's, each with its version.
    user_agent: Annotated[str, AfterValidator(_header)] = ""


class BackfillSettings(HttpSettings):
    # After this long a run fetches only what the latest reading needs, and publishes as partial. If not set, no limit.
    minutes_per_run: float | None = Field(default=None, gt=0)
