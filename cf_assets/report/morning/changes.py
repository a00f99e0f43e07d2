"""What moved since the last run, and the news of those days.

The headline's change splits exactly into the payers' and the suspensions' parts. The warehouse does not say how much
of either is owed to one firm or one correction, so those are listed and never given a share of it.
"""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from cf_assets.report import pulls, words
from cf_assets.report.blocks import Block, Notice, Table, Text, Tiles
from cf_assets.report.built import have_rows
from cf_assets.report.morning.last_run import Entry, Window, new_days
from cf_assets.report.pending import is_current
from cf_resources.storage.database import Connection

_NAMED = 4
_IS_NEW = "{0} > $since AND {0} <= $until"
_SUSPENSIONS = f"""
    SELECT event, coalesce(ticker, firm_id)
    FROM suspensions, LATERAL (VALUES
        (if(status = 'inferred', 'Missed a dividend', 'Suspended'), date),
        ('Paid again', if(withdrawn_on IS NULL, end_date, NULL)),
        ('Had not suspended after all', withdrawn_on)
    ) AS events (event, day)
    WHERE in_index AND {_IS_NEW.format("day")} GROUP BY ALL ORDER BY event DESC, max(day) DESC, 2"""
_AFTER_LAST_RUN = "recorded_at > $recorded_at AND run_id <> $run_id"
_CHANGES = {"corrected": "Corrected", "late": "Arrived late", "withdrawn": "Withdrawn"}


def since_last_run(warehouse: Connection) -> Iterator[Block]:
    if (window := new_days(warehouse)) is None:
        return
    days = {"since": window.since, "until": window.until}
    yield Text(window.description)
    yield Tiles(list(_moves(warehouse, window)))
    if is_current(warehouse, "firm_contributions"):
        yield _announcers(warehouse, days, window.n_days == 1)
    else:
        yield Notice("Which firms moved it has not been worked out yet.")
    said = []
    if is_current(warehouse, "suspensions"):
        events = warehouse.execute(_SUSPENSIONS, days).fetchall() if have_rows(warehouse, "suspensions") else []
        said.append(_by_kind(events) or "No suspension began or ended on these days.")
    if window.last_run:
        said += _revisions(warehouse, window.last_run)
    if said:
        yield Text(" ".join(said))


def _moves(warehouse: Connection, window: Window) -> Iterator[tuple[str, str, str]]:
    ends = [window.since, window.until]
    rows = warehouse.execute("FROM headline WHERE scope = 'market' AND date IN ? ORDER BY date", [ends]).df()
    before, now = rows.iloc[0], rows.iloc[-1]
    yield "Headline", _points(now.mu - before.mu), f"In dollars. Points, from {before.mu:.2%} to {now.mu:.2%}"
    if pd.notna(payers := now.payers_mu - before.payers_mu):
        yield "From payers", _points(payers), "Announcements and drift"
        yield "From suspensions", _points(now.mu - before.mu - payers), "New, ended, fading and expected ones"
    if have_rows(warehouse, "dividend_outlook"):
        query = "FROM dividend_outlook WHERE scope = 'market' AND horizon = 'year' AND date IN ? ORDER BY date"
        if len(rows := warehouse.execute(query, [ends]).df()) == 2:
            (old, new), is_alike = rows.growth, rows.definition.nunique() == 1
            context = f"Per share. Points, from {old:.2%} to {new:.2%}" + ", on other settings or sources" * (
                not is_alike
            )
            yield "Year's outlook", _points(new - old), context


def _points(change: float) -> str:
    return f"{100 * change:+z.2f}"


def _announcers(warehouse: Connection, days: dict[str, date], is_one_day: bool) -> Block:
    """Ranked by the payers' move on the day, times the firm's share of the day's pulls."""
    rows = warehouse.execute(
        f"""
        WITH moves AS (
            SELECT date, 100 * (payers_mu - lag(payers_mu) OVER (ORDER BY date)) AS move
            FROM headline WHERE scope = 'market'
        )
        SELECT coalesce(ticker, firm_id) AS "Firm", name AS "Name", {pulls.SPLIT},
            pull AS "Pull", date AS "Date", move AS "Day's move", count(*) OVER () AS announced
        FROM ({pulls.pulls(warehouse)}) JOIN moves USING (date) WHERE {_IS_NEW.format("date")}
        ORDER BY abs(move * pull) / nullif(sum(abs(pull)) OVER (PARTITION BY date), 0) DESC NULLS LAST, date, firm_id
        LIMIT 5""",
        days,
    ).df()
    if rows.empty:
        return Text("No dividend of these days has a match a year earlier, so none entered the index.")
    announced = rows.pop("announced").iloc[0]
    note = f"The weightiest of {announced:,} announcements. " if announced > len(rows) else ""
    note += f"{pulls.SPLIT_MEANING} {pulls.MEANING} The headline takes in only a part of it."
    if is_one_day:
        rows = rows.drop(columns=["Date", "Day's move"])
    else:
        note += " The last column is the whole move from payers on that day."
    formats = pulls.SPLIT_FORMATS | {"Pull": "{:+z.1f}", "Day's move": "{:+z.2f}", "Date": "{:%b %d}"}
    return Table("", rows, note, formats, firms="Firm")


def _revisions(warehouse: Connection, last_run: Entry) -> list[str]:
    run, said = {"recorded_at": last_run.recorded_at, "run_id": last_run.run_id}, []
    if have_rows(warehouse, "announcement_changes"):
        query = f"""
            SELECT change, coalesce(ticker, security_id) FROM announcement_changes WHERE {_AFTER_LAST_RUN}
            GROUP BY ALL ORDER BY change, max(declaration_date) DESC, 2"""
        if changes := warehouse.execute(query, run).fetchall():
            named = _by_kind([(_CHANGES[change], firm) for change, firm in changes])
            said.append(f"Earlier announcements changed after the run of {last_run.time}. {named}")
    if have_rows(warehouse, "source_file_history"):
        query = f"""
            SELECT DISTINCT file FROM source_file_history
            WHERE {_AFTER_LAST_RUN} AND file IN ('corrections.csv', 'suspension_review.csv') ORDER BY file"""
        said += [f"Your {file} changed." for (file,) in warehouse.execute(query, run).fetchall()]
    if said:
        said.append(
            "Only `cashflow restate` changes recorded days, so any effect is in the next day added, not measured apart."
        )
    return said


def _by_kind(events: list[tuple[str, str]]) -> str:
    kinds: dict[str, list[str]] = {}
    for kind, firm in events:
        kinds.setdefault(kind, []).append(firm)
    return " ".join(f"{kind}: {words.first_few(firms, _NAMED)}." for kind, firms in kinds.items())
