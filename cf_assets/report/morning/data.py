"""The cards of doubtful rows and of freshness."""

from collections.abc import Iterator

from cf_assets.report import words
from cf_assets.report.blocks import Block, Table, Text
from cf_assets.report.built import have_rows, is_built
from cf_resources.storage.database import Connection

_DAYS = 30
# Rows dated in the future count too: a wrong date is one of the doubts.
_IS_RECENT = f"date > (SELECT max(date) FROM dividend_growth_daily WHERE variant = 'announced') - {_DAYS}"


def staleness(warehouse: Connection) -> list[str]:
    if not have_rows(warehouse, "source_freshness"):
        return []
    stale = warehouse.sql("""
        SELECT last_date, age_days FROM source_freshness
        WHERE source = 'all' AND table_name = 'raw_announcements' AND is_stale
    """).fetchall()
    return [
        f"This is not today's reading: the newest announcement is of {day}, {age:,} days old." for day, age in stale
    ]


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
    note = f"{order}. Points are what the row adds to a quarter's growth."
    yield Table("", newest.assign(Doubt=newest.Doubt.map(words.doubts)), note, {"Points": "{:+z.2f}"}, firms="Firm")


def freshness(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "source_freshness"):
        return
    rows = warehouse.sql("""
        SELECT table_name, source, checked_on, last_date AS "Latest", age_days AS "Days old",
            if(is_stale, 'STALE', 'fresh') AS "State"
        FROM source_freshness WHERE source = 'all' OR is_stale
        QUALIFY source = 'all' OR count(*) FILTER (source = 'all' AND is_stale) OVER (PARTITION BY table_name) = 0
        ORDER BY source <> 'all', table_name, source
    """).df()
    names = [
        words.kind_of_data(table) + ("" if source == "all" else f" from {words.source(source)}")
        for table, source in zip(rows.pop("table_name"), rows.pop("source"), strict=True)
    ]
    day = rows.pop("checked_on").max()
    rows.insert(0, "Data", names)
    ((failed, checks),) = warehouse.sql("SELECT count(*) FILTER (NOT passed), count(*) FROM checks").fetchall()
    warnings = f"Of {checks:,} checks of the data and the models, {failed or 'none'} gave a warning."
    yield Table("", rows, f"As checked on {day:%Y-%m-%d}. {warnings}")
