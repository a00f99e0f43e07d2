"""The main and nightly jobs, and what starts or watches them while the daemon runs."""

import time
from collections.abc import Iterable
from datetime import timedelta

import dagster as dg

from cf_assets.runtime.failures import refusal_in
from cf_assets.runtime.receipts import MAIN_JOB, NIGHTLY_JOB, given_files
from cf_assets.runtime.tables import ON_DEMAND
from cf_resources.alerts import report_failure
from cf_resources.bundled import digest
from cf_resources.calendar import NEW_YORK
from cf_resources.errors import CashflowError
from cf_resources.live.source import enabled_sources
from cf_resources.settings import Settings, load_settings
from cf_resources.storage.home import Home

FROM_COMMAND_LINE = "cashflow/from_command_line"
_SETTLING_SECONDS = 20
_KEPT_FRESH = ("source_files", "raw_announcements", "raw_shares", "headline")
_WARN_AFTER = timedelta(hours=36)

ROUTINE = dg.AssetSelection.all() - dg.AssetSelection.tag(ON_DEMAND, "true")
main_job = dg.define_asset_job(
    MAIN_JOB, selection=ROUTINE, description="Builds all that the inputs allow, fitting changed models from scratch."
)
nightly_job = dg.define_asset_job(
    NIGHTLY_JOB, selection=ROUTINE, description="As the main job, but samplers continue from their stored state."
)


def _settings() -> Settings:
    try:
        return load_settings(Home.locate())
    except CashflowError:  # the run itself will name the mistake
        return Settings()


def with_freshness(assets: Iterable[dg.AssetsDefinition]) -> list[dg.AssetsDefinition]:
    """The UI flags the sources and the headline when no run has renewed them. The check `fresh` judges their rows."""
    settings = _settings()
    fail_after = timedelta(settings.nightly.stale_after_days)
    policy = dg.FreshnessPolicy.time_window(fail_after, _WARN_AFTER if fail_after > _WARN_AFTER else None)
    keys = set(map(dg.AssetKey, (*_KEPT_FRESH, *(f"{each.name}_downloads" for each in enabled_sources(settings)))))

    def watched(spec: dg.AssetSpec) -> dg.AssetSpec:
        return spec.replace_attributes(freshness_policy=policy) if spec.key in keys else spec

    return [asset.map_asset_specs(watched) if asset.keys & keys else asset for asset in assets]


nightly_schedule = dg.ScheduleDefinition(
    name="nightly_schedule",
    job=nightly_job,
    cron_schedule=_settings().nightly.cron,
    execution_timezone=NEW_YORK,
    default_status=dg.DefaultScheduleStatus.RUNNING,
    description="Runs after the day's filings close. One run catches up every missed night, in order.",
)


@dg.sensor(job=nightly_job, minimum_interval_seconds=60, default_status=dg.DefaultSensorStatus.RUNNING)
def new_files(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
    """Starts the nightly job when data, corrections, reviews, baskets or what-ifs are added, changed or removed."""
    home = Home.locate()
    try:
        files = {file: file.stat() for file in given_files(home, load_settings(home))}
    except (CashflowError, OSError) as error:
        return dg.SkipReason(str(error))
    if not files and context.cursor is None:
        return dg.SkipReason("No data folder is set.")
    # Copying can keep a file's old modification time, but not its change time.
    touched = max((max(stat.st_mtime, stat.st_ctime) for stat in files.values()), default=0)
    if 0 <= time.time() - touched < _SETTLING_SECONDS:
        return dg.SkipReason("A file is still being written.")
    listing = digest(f"{file} {stat.st_size} {stat.st_mtime_ns}" for file, stat in files.items())
    is_published = home.warehouse.exists() and home.warehouse.stat().st_mtime > touched
    seen = context.cursor == listing or (context.cursor is None and is_published)
    context.update_cursor(listing)
    return dg.SkipReason("No file has changed.") if seen else dg.RunRequest()


@dg.run_failure_sensor(default_status=dg.DefaultSensorStatus.RUNNING)
def failure_webhook(context: dg.RunFailureSensorContext) -> None:
    """Posts a failed run to $CASHFLOW_WEBHOOK_URL. The command line posts its own failures."""
    # A run that is repeated from the UI inherits its parent's tags.
    if FROM_COMMAND_LINE in context.dagster_run.tags and not context.dagster_run.parent_run_id:
        return
    errors = (event.step_failure_data.error for event in context.get_step_failure_events())
    cause = "\n".join((error.cause or error).message for error in errors if error)
    cause = cause or refusal_in(context.failure_event) or context.failure_event.message or ""
    if problem := report_failure(Home.locate(), context.dagster_run.job_name, cause):
        context.log.warning(problem)
