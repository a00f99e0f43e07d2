"""Posts to a webhook. Its address often holds a token, so it comes from the environment and is never shown."""

import os
from collections.abc import Mapping
from typing import Any

from cf_resources.storage.home import Home

WEBHOOK_VARIABLE = "CASHFLOW_WEBHOOK_URL"
ALERT_VARIABLE = "CASHFLOW_ALERT_URL"
_LONGEST_CAUSE = 2000


def is_set(variable: str) -> bool:
    return bool(os.environ.get(variable, "").strip())


def post(variable: str, text: str, fields: Mapping[str, Any]) -> str | None:
    """Post JSON to the address in that variable. Returns what went wrong, if anything did."""
    import httpx

    try:
        # `text` is the field that Slack, Teams and Mattermost show.
        reply = httpx.post(os.environ[variable].strip(), json={"text": text, **fields}, timeout=15)
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
        return f"The webhook in ${variable} could not be reached ({type(error).__name__})."
    return None if reply.is_success else f"The webhook in ${variable} answered HTTP {reply.status_code}."


def report_failure(home: Home, job: str, cause: str) -> str | None:
    """Post the failure if a webhook is set. Returns what went wrong with that."""
    if not is_set(WEBHOOK_VARIABLE):
        return None
    cause = cause[:_LONGEST_CAUSE]
    fields = {"job": job, "home": str(home.root), "cause": cause}
    return post(WEBHOOK_VARIABLE, f"cashflow: the {job} job failed. {cause}", fields)
