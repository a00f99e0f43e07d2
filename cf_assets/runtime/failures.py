"""Why a Dagster run failed, in words for the command line."""

import dagster as dg


class RunRefused(dg.DagsterError):
    """A user's mistake that is found before any step. Dagster shows its own kind of error without wrapping it."""


def causes_of(result: dg.ExecuteInProcessResult | dg.JobExecutionResult) -> str:
    """A line or more for each distinct cause. Empty if there is none."""
    return "\n".join(dict.fromkeys(filter(None, map(_cause, result.all_events))))


def refusal_in(event: dg.DagsterEvent) -> str | None:
    """The message of the RunRefused that the event reports, if it reports one."""
    error = getattr(event.event_specific_data, "error", None)
    return error.message.partition(": ")[2].strip() if error and error.cls_name == RunRefused.__name__ else None


def _cause(event: dg.DagsterEvent) -> str | None:
    if refusal := refusal_in(event):
        return refusal
    if event.is_step_failure and (failure := event.step_failure_data.user_failure_data):
        return failure.description
    if event.is_step_failure and event.step_failure_data.error:
        return f"The step {event.step_key} failed:\n{event.step_failure_data.error.to_string()}"
    if event.is_job_failure and event.job_failure_data.error and not event.job_failure_data.first_step_failure_event:
        return event.job_failure_data.error.to_string()
    # Publishing after a partial selection happens as the run closes, outside any step.
    if (event.is_engine_event or event.is_resource_init_failure) and event.engine_event_data.error:
        error = event.engine_event_data.error
        return (error.cause or error).message.strip()
    return None
