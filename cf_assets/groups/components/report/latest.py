"""Today's reading, the industries, the firms and suspensions behind it, and how fresh the data is."""

from collections.abc import Iterator
from textwrap import shorten

from cf_assets.groups.components.report import reading
from cf_assets.readings import is_simulated, lacking_inputs, latest_reading
from cf_assets.report import pulls, words
from cf_assets.report.blocks import Block, Section, Table, Text
from cf_assets.report.built import have_rows, is_built
from cf_assets.report.morning.data import source_ages
from cf_resources.storage.database import Connection

ORDER = 10
VIEW = "reading"

_NEW_FOR_DAYS = 30
_BASELINE = "scope = 'market' AND model = 'baseline'"


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "dividend_growth_daily") or lacking_inputs(warehouse):
        return None
    is_fitted = latest_reading(warehouse) is not None
    headlines = reading.headline_paths(warehouse)
    opening = [
        *reading.market(warehouse, headlines.get("market"), is_fitted),
        *reading.industries(warehouse, headlines),
    ]
    rest = [*_movers(warehouse, is_fitted), *_suspensions(warehouse), *_freshness(warehouse)]
    return Section("Latest reading", [*opening, *rest])


def _movers(warehouse: Connection, is_fitted: bool) -> Iterator[Table]:
    if not (is_fitted and have_rows(warehouse, "firm_contributions")):
        return
    frame = warehouse.sql(f"""
        SELECT date AS "Date", coalesce(ticker, firm_id) AS "Ticker", name AS "Firm", dividends / 1e6 AS "Dividend, $m",
            {pulls.SPLIT}, weight AS "Weight", pull AS "Pull",
            jump_prob AS "Chance of a jump"
        FROM ({pulls.pulls(warehouse)}) JOIN (FROM components WHERE {_BASELINE}) USING (date)
        WHERE date IN (SELECT DISTINCT date FROM firm_contributions ORDER BY date DESC LIMIT 5)
        ORDER BY abs("Pull") * (1 - jump_prob) DESC, firm_id, date LIMIT 10
    """).df()
    formats = pulls.SPLIT_FORMATS | {"Dividend, $m": "{:,.1f}", "Pull": "{:+z.1f}"}
    note = (
        f"From the last five days with announcements. {pulls.MEANING} The model largely ignores a day that it takes "
        "for a jump, so firms rank by pull times the chance of no jump."
    )
    formats |= dict.fromkeys(("Weight", "Chance of a jump"), "{:.0%}")
    yield Table("Firms that moved it", frame, note, formats, firms="Ticker")


def _suspensions(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "suspensions"):
        if is_built(warehouse, "suspensions"):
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
    yield Table("New suspensions", shown, note, links="Filing", firms="Ticker")


def _freshness(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "source_freshness"):
        return
    frame, checked = source_ages(warehouse)
    frame.insert(0, "Source", frame.pop("source").map(words.source))
    frame.insert(0, "Data", frame.pop("table_name").map(words.kind_of_data))
    yield Table("Data freshness", frame.drop(columns="is_stale"), f"{checked} The Data view has every file's dates.")
