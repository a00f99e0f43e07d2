"""The opening: today's reading, the industries, the firms and suspensions behind it, and how fresh the data is."""

from collections.abc import Iterator
from textwrap import shorten

from cf_assets.groups.components.report import reading
from cf_assets.readings import has_rows, is_simulated, latest_reading
from cf_assets.report.blocks import Block, Notice, Section, Table, Text
from cf_resources.storage.database import Connection

ORDER = 10
VIEW = "reading"

_NEW_FOR_DAYS = 30
_BASELINE = "scope = 'market' AND model = 'baseline'"


def build(warehouse: Connection) -> Section | None:
    if not has_rows(warehouse, "dividend_growth_daily"):
        return None
    is_fitted = latest_reading(warehouse) is not None
    headlines = reading.headline_paths(warehouse)
    opening = [
        *reading.market(warehouse, headlines.get("market"), is_fitted),
        *reading.industries(warehouse, headlines),
    ]
    rest = [*_movers(warehouse, is_fitted), *_suspensions(warehouse), *_freshness(warehouse)]
    return Section("Latest reading", [*_staleness(warehouse), *opening, *rest])


def _staleness(warehouse: Connection) -> Iterator[Notice]:
    if has_rows(warehouse, "source_freshness"):
        for day, age in warehouse.sql("""
            SELECT last_date, age_days FROM source_freshness
            WHERE source = 'all' AND table_name = 'raw_announcements' AND is_stale
        """).fetchall():
            yield Notice(f"This is not today's reading: the newest announcement is of {day}, {age:,} days old.")


def _movers(warehouse: Connection, is_fitted: bool) -> Iterator[Table]:
    if not (is_fitted and has_rows(warehouse, "firm_contributions")):
        return
    frame = warehouse.sql(f"""
        SELECT date AS "Date", coalesce(ticker, firm_id) AS "Ticker", name AS "Firm", dividends / 1e6 AS "Dividend, $m",
            exp(log_growth) - 1 AS "Own growth", weight AS "Weight", contribution - weight * mu AS "Pull",
            jump_prob AS "Chance of a jump"
        FROM firm_contributions JOIN (FROM components WHERE {_BASELINE}) USING (date)
        WHERE date IN (SELECT DISTINCT date FROM firm_contributions ORDER BY date DESC LIMIT 5)
        ORDER BY abs("Pull") * (1 - jump_prob) DESC, firm_id, date LIMIT 10
    """).df()
    formats = {"Dividend, $m": "{:,.1f}", "Own growth": "{:+z.1%}", "Pull": "{:+z.1%}"}
    note = (
        "From the last five days with announcements. A day's pulls add up to its log growth less the payers' μ. The "
        "model largely ignores a day that it takes for a jump, so firms rank by pull times the chance of no jump."
    )
    yield Table("Firms that moved it", frame, note, formats | dict.fromkeys(("Weight", "Chance of a jump"), "{:.0%}"))


def _suspensions(warehouse: Connection) -> Iterator[Block]:
    if not has_rows(warehouse, "suspensions"):
        yield Text("No dividend suspension is on record.")
        return
    frame = warehouse.sql(f"""
        SELECT date AS "Date", coalesce(ticker, firm_id) AS "Ticker", name AS "Firm", status AS "Status",
            end_date AS "Resumed", evidence AS "Evidence", link AS "Filing",
            date > (SELECT max(date) FROM dividend_growth_daily WHERE variant = 'announced') - {_NEW_FOR_DAYS} AS is_new
        FROM suspensions ORDER BY date DESC, firm_id
    """).df()
    count = int(frame.pop("is_new").sum())
    if is_simulated(warehouse):  # its filings are not on EDGAR
        frame["Filing"] = None
    shown = frame.head(min(max(count, 3), 25)).dropna(axis="columns", how="all")
    if "Evidence" in shown:
        shown["Evidence"] = shown["Evidence"].map(lambda text: shorten(text, 240), na_action="ignore")
    note = (
        f"{count or 'None'} in the last {_NEW_FOR_DAYS} days of the index; these are the latest {len(shown)}. "
        "An inferred one is a dividend that failed to come, with no filing to confirm it."
    )
    yield Table("New suspensions", shown, note, links="Filing")


def _freshness(warehouse: Connection) -> Iterator[Block]:
    if not has_rows(warehouse, "source_freshness"):
        return
    frame = warehouse.sql("""
        SELECT replace(table_name, 'raw_', '') AS "Data", source AS "Source", last_date AS "Latest",
            age_days AS "Days old", allowed_days AS "Allowed", if(is_stale, 'STALE', 'fresh') AS "State"
        FROM source_freshness ORDER BY table_name, source <> 'all', source
    """).df()
    day = warehouse.sql("SELECT max(checked_on) FROM source_freshness").fetchall()[0][0]
    yield Table("Data freshness", frame, f"As checked on {day}. Data, at the end of the page, has every file's dates.")
