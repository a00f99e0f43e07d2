"""The opening: today's reading, the industries, the firms and suspensions behind it, and how fresh the data is."""

from collections.abc import Iterator
from textwrap import shorten

import pandas as pd

from cf_assets.readings import has_rows, is_simulated, latest_reading
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Notice, Section, Table, Text, Tiles
from cf_assets.report.record import market_record
from cf_resources.storage.database import Connection

ORDER = 10

_NEW_FOR_DAYS = 30
_BASELINE = "scope = 'market' AND model = 'baseline'"


def build(warehouse: Connection) -> Section | None:
    if not has_rows(warehouse, "dividend_growth_daily"):
        return None
    is_fitted = latest_reading(warehouse) is not None
    opening = _reading(warehouse) if is_fitted else [Text("The components model has not been fitted. See Data, below.")]
    rest = [*_industries(warehouse), *_movers(warehouse, is_fitted), *_suspensions(warehouse), *_freshness(warehouse)]
    return Section("Latest reading", [*_staleness(warehouse), *opening, *rest])


def _staleness(warehouse: Connection) -> Iterator[Notice]:
    if has_rows(warehouse, "source_freshness"):
        for day, age in warehouse.sql("""
            SELECT last_date, age_days FROM source_freshness
            WHERE source = 'all' AND table_name = 'raw_announcements' AND is_stale
        """).fetchall():
            yield Notice(f"This is not today's reading: the newest announcement is of {day}, {age:,} days old.")


def _reading(warehouse: Connection) -> list[Block]:
    path = warehouse.sql(f"SELECT date, mu, mu_p05, mu_p95 FROM components WHERE {_BASELINE} ORDER BY date").df()
    record = market_record(warehouse, "baseline") if has_rows(warehouse, "components_realtime") else path[:0]
    now, earlier = path.iloc[-1], _quarter_before(path)
    day, growth, firms = warehouse.sql("""
        SELECT date, log_growth, n_firms FROM dividend_growth_daily
        WHERE scope = 'market' AND variant = 'announced' ORDER BY date DESC LIMIT 1
    """).fetchall()[0]
    tiles = [
        (
            "Persistent growth μ, a year",
            f"{now.mu:.1%}",
            f"90% band {now.mu_p05:.1%} to {now.mu_p95:.1%}, on {now.date:%Y-%m-%d}",
        ),
        (
            "Change in a quarter",
            f"{100 * (now.mu - earlier.mu):+z.1f} points",
            f"From {earlier.mu:.1%} on {earlier.date:%Y-%m-%d}, as now seen",
        ),
        ("The day's raw growth", f"{growth:.1%}", f"{firms} {'firm' if firms == 1 else 'firms'} on {day}"),
    ]
    traces = [*charts.band(path.date, path.mu_p05, path.mu_p95), charts.line(path.date, path.mu, "Smoothed", width=2)]
    if len(record) > 1:
        before, last = record.iloc[-2], record.iloc[-1]
        context = f"Real-time reading: {before.mu:.2%}, then {last.mu:.2%} on {last.date:%Y-%m-%d}"
        context += "" if last.estimated_on == before.estimated_on else ", with new parameters"
        tiles.insert(1, ("Change in a day", f"{100 * (last.mu - before.mu):+z.2f} points", context))
        traces.insert(2, charts.line(record.date, record.mu, "Real time", charts.GREY, 1))
    if has_rows(warehouse, "demo_truth"):
        truth = warehouse.sql("SELECT date, true_mu FROM demo_truth WHERE scope = 'market' ORDER BY date").df()
        truth = truth[truth.date >= path.date.min()]
        traces.append(charts.line(truth.date, truth.true_mu, "True mean of the simulation", charts.ORANGE, 1.2))
    chart = Chart(
        "Persistent dividend growth",
        charts.figure(("Year-on-year log growth", traces), percent=[0]),
        "The slow-moving part of growth in announced dividends, with no suspensions counted. Later days inform the "
        "smoothed line; the real-time line is what could be read on each day, with parameters renewed each January.",
    )
    return [Tiles(tiles), chart]


def _quarter_before(path: pd.DataFrame) -> pd.Series:
    return path.iloc[max(path.date.searchsorted(path.date.iloc[-1] - pd.DateOffset(months=3), side="right") - 1, 0)]


def _industries(warehouse: Connection) -> Iterator[Table]:
    frame = warehouse.sql("""
        SELECT scope, ln(sum(dividends) / sum(prior_dividends)) AS "Raw growth, 12 months",
            sum(dividends) / 1e9 AS "Dividends, $bn"
        FROM dividend_growth_daily
        WHERE variant = 'announced' AND scope <> 'market'
            AND date > (SELECT max(date) FROM dividend_growth_daily WHERE variant = 'announced') - INTERVAL 1 YEAR
        GROUP BY scope ORDER BY 3 DESC
    """).df()
    note = "Raw growth is that of all dividends announced in the last twelve months."
    query = "SELECT scope, date, mu, mu_p05, mu_p95 FROM components WHERE scope <> 'market' AND model = ? ORDER BY date"
    for model in ("industry_suspensions", "industry", "baseline") if has_rows(warehouse, "components") else ():
        if len(paths := warehouse.execute(query, [model]).df()):
            means = [
                {
                    "scope": scope,
                    "μ": path.mu.iloc[-1],
                    "90% band": f"{path.mu_p05.iloc[-1]:.1%} to {path.mu_p95.iloc[-1]:.1%}",
                    "Quarter's change, points": 100 * (path.mu.iloc[-1] - _quarter_before(path).mu),
                }
                for scope, path in paths.groupby("scope")
            ]
            frame = pd.DataFrame(means).merge(frame, how="outer").sort_values("Dividends, $bn", ascending=False)
            note = f"μ is from the {model} model, on {paths.date.max():%Y-%m-%d}. {note}"
            break
    frame.insert(0, "Industry", [charts.SCOPES[scope][0] for scope in frame.pop("scope")])
    formats = {"Quarter's change, points": "{:+z.1f}", "Dividends, $bn": "{:,.1f}"}
    if len(frame):
        yield Table("Industries", frame, note, formats | dict.fromkeys(("μ", "Raw growth, 12 months"), "{:.1%}"))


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
        "From the last five days with announcements. A day's pulls add up to its log growth less μ. The model largely "
        "ignores a day that it takes for a jump, so firms are ranked by their pull times the chance of no jump."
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
