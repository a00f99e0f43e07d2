"""Trying again after a failure that may pass."""

from collections.abc import Callable
from typing import TypeVar

import tenacity

from cf_resources.live.failures import SourceFailure
from cf_resources.settings.live import LiveSettings

_LONGEST_WAIT = 120

Result = TypeVar("Result")


def retried(settings: LiveSettings, attempt: Callable[[], Result]) -> Result:
    backoff = tenacity.wait_exponential(multiplier=settings.retry_wait_seconds, max=_LONGEST_WAIT)

    def pause(state: tenacity.RetryCallState) -> float:
        failure = state.outcome.exception() if state.outcome else None
        return max(backoff(state), failure.wait if isinstance(failure, SourceFailure) else 0)

    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(_is_worth_retrying),
        stop=tenacity.stop_after_attempt(settings.attempts),
        wait=pause,
        reraise=True,
    )
    try:
        return retrying(attempt)
    except SourceFailure as failure:
        attempts = retrying.statistics["attempt_number"]
        tried = f" (tried {attempts} times)" if attempts > 1 else ""
        raise SourceFailure(failure.kind, f"{failure}{tried}", retry=False) from None


def _is_worth_retrying(error: BaseException) -> bool:
    return isinstance(error, SourceFailure) and error.retry and error.wait <= _LONGEST_WAIT
