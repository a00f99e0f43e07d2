"""The cards of doubtful rows and of freshness."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from cf_assets.readings import is_ex_dated
from cf_assets.report import words
from cf_assets.report.blocks import Block, Table, Text
from cf_assets.report.built import have_rows, is_built
from cf_resources.storage.database import Connection

_DAYS = 30
# Rows dated in the future count too: a wrong date is one of the doubts.
_IS_RECENT = f"date > (SELECT max(date) FROM dividend_growth_daily WHERE variant = 'announced') - {_DAYS}"


def staleness(warehouse: Connection) -> list[str]:
    """Banners for every view."""
    said = []
    if days := _as_of_and_published(warehouse):
        as_of, published = days
        later = words.counted(max((published - as_of).days, 0), "day")
        said.append(
            f"This is the reading as of {as_of}, not today's: `--as-of` hid all later announcements. "
            f"It was published {later} later, on {published}."
        )
    if have_rows(warehouse, "source_freshness"):
        stale = warehouse.sql("""
            SELECT last_date, age_days FROM source_freshness
            WHERE source = 'all' AND table_name = 'raw_announcements' AND is_stale
        """).fetchall()
        opening = "Even on that day the data was stale" if days else "This is not today's reading"
        newest = "the files end on" if is_ex_dated(warehouse) else "the newest announcement is of"
        said += [f"{opening}: {newest} {day}, {age:,} days old." for day, age in stale]
    return said


def doubts(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "review_queue", "dividend_growth_daily"):
        if is_built(warehouse, "review_queue") and not have_rows(warehouse, "review_queue"):
            yield Text("No dividend looks doubtful.")
        return
    ((recent, queued),) = warehouse.sql(f"SELECT count(*) FILTER ({_IS_RECENT}), count(*) FROM review_queue").fetchall()
    newest = warehouse.sql(f"""
        SELECT coalesce(ticker, security_id) AS "Firm", date AS "Date", reason AS "Doubt",
            if(is_counted, points, NULL) AS "Points"
        FROM review_queue ORDER BY if({_IS_RECENT}, rank, NULL) NULLS LAST, date DESC, rank LIMIT 3
    """).df()
    yield Text(f"{recent or 'None'} in the last {_DAYS} days, and {queued:,} in all.")
    order = (
        "The weightiest first"
        if recent >= len(newest)
        else "The weightiest of those, then the newest"
        if recent
        else "The newest"
    )
    note = f"{order}. Points are what the row adds to a quarter's growth in dollars."
    yield Table("", newest.assign(Doubt=newest.Doubt.map(words.doubts)), note, {"Points": "{:+z.2f}"}, firms="Firm")


def freshness(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "source_freshness"):
        return
    rows, checked = source_ages(warehouse)
    is_total, is_stale = rows.source == "all", rows.pop("is_stale")
    rows = rows[is_total | is_stale & ~rows.table_name.isin(rows.table_name[is_total & is_stale])]
    rows = rows.sort_values("source", key=lambda source: source != "all", kind="stable").drop(columns="Allowed")
    names = [
        words.kind_of_data(table) + ("" if source == "all" else f" from {words.source(source)}")
        for table, source in zip(rows.pop("table_name"), rows.pop("source"), strict=True)
    ]
    rows.insert(0, "Data", names)
    ((failed, checks),) = warehouse.sql("SELECT count(*) FILTER (NOT passed), count(*) FROM checks").fetchall()
    warnings = f"Of {checks:,} checks of the data and the models, {failed or 'none'} gave a warning."
    yield Table("", rows, f"{checked} {warnings}")


def source_ages(warehouse: Connection) -> tuple[pd.DataFrame, str]:
    """The rows of `source_freshness` with their figures under the page's headings, and a note on how to read them."""
    rows = warehouse.sql("FROM source_freshness ORDER BY table_name, source <> 'all', source").df()
    checked = f"{rows.checked_on.max():%F}"
    age, heading, sound, note = rows.age_days, "State", "fresh", f"As checked on {checked}."
    if days := _as_of_and_published(warehouse):
        age = (pd.Timestamp(days[1]) - rows.last_date).dt.days.clip(lower=0)
        heading, sound = f"On {checked}", "up to date"
        note = f"Ages are those on {days[1]}, when this was published. The run hid announcements after {days[0]}."
    state = rows.is_stale.map({True: "STALE", False: sound})
    shown = {"Latest": rows.last_date, "Days old": age, "Allowed": rows.allowed_days, heading: state}
    return rows[["table_name", "source", "is_stale"]].assign(**shown), note


def _as_of_and_published(warehouse: Connection) -> tuple[date, date] | None:
    """A run with `--as-of` judges its sources on that day, but the reader's day is a later one."""
    if not have_rows(warehouse, "sample_rules"):
        return None
    days = warehouse.sql("SELECT as_of, published_at::DATE FROM sample_rules, about WHERE as_of NOT NULL").fetchall()
    return (days[0][0], days[0][1]) if days else None
