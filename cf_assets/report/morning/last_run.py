"""Which days of the headline are new, by the log of the runs that added them."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from cf_assets.readings import KNOWN_HEADLINE
from cf_assets.report.built import have_rows
from cf_assets.report.words import counted
from cf_resources.storage.database import Connection

_WEEK = 5  # trading days, shown where there is no earlier run to compare with
_ENTRIES = """
    SELECT model, first_date, last_date, run_id, recorded_at FROM realtime_log
    WHERE scope = 'market' AND base_model = 'headline' ORDER BY entry DESC LIMIT 2"""


class Entry(NamedTuple):
    series: str
    first_date: date | None
    last_date: date | None
    run_id: str
    recorded_at: datetime

    @property
    def time(self) -> str:
        return f"{self.recorded_at:%Y-%m-%d %H:%M} UTC"


@dataclass(frozen=True)
class Window:
    """The days after `since`, up to `until`. What `last_run` knew is old news."""

    since: date
    until: date
    n_days: int
    last_run: Entry | None
    description: str


def new_days(warehouse: Connection) -> Window | None:
    """The last run is the one that extended the headline before the latest that did."""
    if not have_rows(warehouse, "headline"):
        return None
    known = warehouse.sql(f"SELECT date {KNOWN_HEADLINE} AND scope = 'market' ORDER BY date DESC").fetchall()
    if not (days := [day for (day,) in known]):
        return None
    logged = warehouse.sql(_ENTRIES).fetchall() if have_rows(warehouse, "realtime_log") else []
    entries = [Entry(*row) for row in logged]

    def instead(why: str) -> Window:
        shown = min(_WEEK, len(days) - 1)
        said = f"{why} Shown instead: the last {counted(shown, 'trading day')}, to {days[0]}."
        return Window(days[shown], days[0], shown, entries[-1] if entries else None, said)

    if len(entries) < 2:
        return instead("One run has built the whole headline, so there is no earlier one to compare with.")
    latest, last = entries
    if latest.series != last.series:
        return instead(
            f"The method, settings or sources changed at the run of {latest.time}, so the headline is another series "
            "than the last run's, and the two are not compared."
        )
    if latest.first_date is None or latest.last_date != days[0]:
        return instead("This run stands on an earlier day than the last one reached.")
    added = sum(day >= latest.first_date for day in days)
    said = (
        f"The run of {latest.time} added {counted(added, 'trading day')}, to {days[0]}. "
        f"The last before it, of {last.time}, ended on {days[added]}."
    )
    if warehouse.sql("SELECT run_id FROM about").fetchall() != [(latest.run_id,)]:
        said = f"The newest run added no day. {said}"
    return Window(days[added], days[0], added, last, said)
