"""The records' days as daily partitions: the UI shows which exist, and one run fills or restates a range.

The record tables themselves are not partitioned. Each day of one rests on the day before and on all that is upstream,
so they are only ever built whole, and this asset stands for their days.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pandas as pd

from cf_assets.readings import has_rows, is_simulated
from cf_assets.runtime.automation import ROUTINE
from cf_assets.runtime.receipts import stamp
from cf_assets.runtime.resource import BACKFILL_JOB
from cf_assets.runtime.tables import ON_DEMAND
from cf_assets.runtime.workspace import Workspace
from cf_resources.bundled import code_digest
from cf_resources.calendar import NEW_YORK, trading_days
from cf_resources.errors import CashflowError
from cf_resources.storage.database import open_warehouse
from cf_resources.storage.home import Home

_FIRST_DECLARATION_DAY = "1962-07-02"  # in CRSP
_DAYS_A_TICK = 500


def _published_days(home: Home) -> dict[str, dict[str, bool]]:
    """The days of the market's headline, oldest first, with their metadata."""
    if not home.warehouse.exists():
        return {}
    with open_warehouse(home) as warehouse:
        query = "SELECT date::VARCHAR FROM headline WHERE scope = 'market' ORDER BY date"
        rows = warehouse.execute(query).fetchall() if has_rows(warehouse, "headline") else []
        simulated = is_simulated(warehouse)
    return {day: {"simulated": simulated} for (day,) in rows}


def _trading_days() -> dg.PartitionsDefinition:
    """From the home's first recorded day, so that the years before it do not count as missing."""
    first = _FIRST_DECLARATION_DAY
    with suppress(CashflowError):  # a run will name the cause
        first = next(iter(_published_days(Home.locate())), first)
    sessions = trading_days(int(first[:4]), date.today().year + 2)
    holidays = pd.bdate_range(first, sessions[-1]).difference(sessions)
    closed = [datetime(day.year, day.month, day.day, tzinfo=ZoneInfo(NEW_YORK)) for day in holidays]
    return dg.DailyPartitionsDefinition(first, timezone=NEW_YORK, end_offset=1, exclusions=["0 0 * * 0,6", *closed])


_DAYS = _trading_days()


def _require_days(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult]:
    workspace: Workspace = context.resources.workspace
    if workspace.restatement and workspace.countdown is None:
        raise dg.Failure(f"Nothing was restated: this run builds no record. Launch the job `{BACKFILL_JOB}`.")
    rows = workspace.store.read("headline").to_pylist() if "headline" in workspace.store.entries else []
    recorded = {str(row["date"]) for row in rows if row["scope"] == "market"}
    if missing := [day for day in context.partition_keys if day not in recorded]:
        span = f"runs from {min(recorded)} to {max(recorded)}" if recorded else "is empty"
        lack = f"The record lacks {len(missing)} of these days, from {missing[0]} to {missing[-1]}. It {span}."
        if workspace.countdown is None:
            raise dg.Failure(f"{lack} Launch the job `{BACKFILL_JOB}` for them, which builds all that they rest on.")
        if context.run.job_name == BACKFILL_JOB:
            raise dg.Failure(f"{lack} The files give no other days: `cashflow status` has each source's last date.")
        context.log.warning(lack)  # the UI asks for a day even of those who only want every table built
        return
    yield dg.MaterializeResult(metadata={"simulated": bool(workspace.store.simulated)})


with warnings.catch_warnings(action="ignore", category=dg.BetaWarning):  # of `backfill_policy`
    recorded_days = dg.asset(
        name="recorded_days",
        description="The trading days that the real-time records have. The job `backfill` fills or restates "
        "a range of them.",
        deps=["headline", "dividend_outlook", "components_realtime", "warehouse"],
        group_name="publish",
        partitions_def=_DAYS,
        output_required=False,
        backfill_policy=dg.BackfillPolicy.single_run(),
        code_version=code_digest(__name__),
        tags={ON_DEMAND: "true"},
        required_resource_keys={"workspace"},
    )(_require_days)

backfill_job = dg.define_asset_job(
    BACKFILL_JOB,
    selection=ROUTINE | dg.AssetSelection.assets(recorded_days),
    description="Fills the records up to the last of the chosen days, in one run. With `restate.reason` in its config, "
    "it works out those days again.",
)


@dg.sensor(minimum_interval_seconds=60, default_status=dg.DefaultSensorStatus.RUNNING)
def mark_recorded_days(context: dg.SensorEvaluationContext) -> dg.SensorResult | dg.SkipReason:
    """Marks the days that any run has published as partitions of recorded_days, the newest first."""
    home, key = Home.locate(), recorded_days.key
    if (published := stamp(home.warehouse)) == context.cursor:
        return dg.SkipReason("Nothing has been published since every recorded day was marked.")
    try:
        marked, recorded = _marked_days(context.instance), _published_days(home)
    except CashflowError as error:
        return dg.SkipReason(str(error))
    if marked - recorded.keys():  # as when real data has replaced the demo
        context.instance.wipe_assets([key])
        marked = set()
    due = [day for day in _DAYS.get_partition_keys() if day in recorded and day not in marked]
    events = [dg.AssetMaterialization(key, None, recorded[day], day) for day in due[-_DAYS_A_TICK:]]
    return dg.SensorResult(asset_events=events, cursor=published if marked == recorded.keys() else "")


def _marked_days(instance: dg.DagsterInstance) -> set[str | None]:
    pages = [instance.fetch_materializations(recorded_days.key, _DAYS_A_TICK)]
    while pages[-1].has_more:
        pages.append(instance.fetch_materializations(recorded_days.key, _DAYS_A_TICK, pages[-1].cursor))
    return {record.partition_key for page in pages for record in page.records}
