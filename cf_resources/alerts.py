"""Tells a webhook that a run failed. Its address often holds a token, so it comes from the environment."""

import os

from cf_resources.storage.home import Home

WEBHOOK_VARIABLE = "CASHFLOW_WEBHOOK_URL"
_LONGEST_CAUSE = 2000


def report_failure(home: Home, job: str, cause: str) -> str | None:
    """Post the failure if a webhook is set. Returns what went wrong with that, without the address."""
    address = os.environ.get(WEBHOOK_VARIABLE)
    if not address:
        return None
    import httpx

    cause = cause[:_LONGEST_CAUSE]
    # `text` is the field that Slack, Teams and Mattermost show.
    body = {"text": f"cashflow: the {job} job failed. {cause}", "job": job, "home": str(home.root), "cause": cause}
    try:
        reply = httpx.post(address, json=body, timeout=15)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return f"The webhook in ${WEBHOOK_VARIABLE} could not be reached ({type(error).__name__})."
    return None if reply.is_success else f"The webhook in ${WEBHOOK_VARIABLE} answered HTTP {reply.status_code}."
