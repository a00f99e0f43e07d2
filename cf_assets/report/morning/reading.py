"""The cards of the headline, the outlook, the industries, and raises against cuts."""

from collections.abc import Iterator, Sequence

import pandas as pd

from cf_assets.readings import (
    IS_KNOWN,
    KNOWN_HEADLINE,
    lacking_inputs,
    latest_headline,
    latest_outlook,
    latest_reading,
    trailing_growth,
)
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Notice, Table, Text, Tiles
from cf_assets.report.built import have_rows
from cf_assets.report.words import counted, dollars
from cf_resources.storage.database import Connection
from cf_resources.tables.industries import INDUSTRIES

_RECENT = "QUALIFY date > max(date) OVER () - INTERVAL 3 YEARS ORDER BY date"
_INDUSTRIES = f"""
    WITH known AS ({KNOWN_HEADLINE} AND scope IN {INDUSTRIES}),
    now AS (FROM known QUALIFY date = max(date) OVER (PARTITION BY scope))
    SELECT now.scope, now.mu, now.mu_p05, now.mu_p95, 100 * (now.mu - known.mu) AS change
    FROM now ASOF LEFT JOIN known ON known.scope = now.scope AND (now.date - INTERVAL 3 MONTHS)::DATE >= known.date
    ORDER BY now.mu DESC, now.scope"""
_DAYS = 30
_LAST_DAY = "(SELECT max(date) FROM indicated_dividends_daily)"
_TOTALS = f"""
    SELECT max(date), sum(n_raises), sum(n_starts), sum(increases), sum(n_cuts), sum(n_stops), sum(decreases)
    FROM indicated_dividends_daily WHERE scope = 'market' AND date > {_LAST_DAY} - {_DAYS}"""
# The three largest, and the largest the other way if those all point one way.
_LARGEST = f"""
    SELECT coalesce(ticker, firm_id) AS "Largest", date AS "Date", action AS "Action",
        if(action IN ('raise', 'cut'), ratio - 1, NULL) AS "Per share", change_dollars / 1e6 AS "$m a year"
    FROM dividend_actions WHERE date > {_LAST_DAY} - {_DAYS}
    ORDER BY row_number() OVER (PARTITION BY change_dollars > 0 ORDER BY abs(change_dollars) DESC, security_id) > 1,
        abs(change_dollars) DESC, security_id
    LIMIT 3"""
_UPS = ("raise", "initiation", "resumption")
_PER_SHARE = f"""
    SELECT coalesce(ticker, firm_id) AS "Largest", date AS "Date", action AS "Action",
        if(action IN ('raise', 'cut', 'suspension'), ratio - 1, NULL) AS "Per share"
    FROM dividend_actions WHERE date > ?::DATE - {_DAYS}
    ORDER BY row_number() OVER (PARTITION BY action IN {_UPS} ORDER BY abs("Per share") DESC, security_id) > 1,
        abs("Per share") DESC, security_id"""
_MIDDLE_FIRM = (
    "SELECT max(date), count(growth), median(exp(growth) - 1) FROM firm_growth_outlook WHERE horizon = 'year'"
)


def headline(warehouse: Connection) -> Iterator[Block]:
    if found := latest_headline(warehouse):
        now, payers = found
        tiles = [("Dividend growth", f"{now.mu:.1%}", f"In dollars. 90% band {now.low:.1%} to {now.high:.1%}")]
        if payers is not None:
            effect = f"Suspensions, net, add {100 * (now.mu - payers):+z.1f} points"
            tiles.append(("Among payers only", f"{payers:.1%}", effect))
        if (plain := trailing_growth(warehouse, now.date)) is not None:
            tiles.append(("Last 12 months", f"{plain:.1%}", "Plain growth, with no model"))
        yield Tiles(tiles)
        path = warehouse.sql(f"{KNOWN_HEADLINE} AND scope = 'market' {_RECENT}").df()
        traces = [*charts.band(path.date, path.mu_p05, path.mu_p95), charts.line(path.date, path.mu, "Headline")]
        meaning = "Persistent year-on-year growth in the dollars announced, which share counts move too"
        yield _small(f"{meaning}, as read on each day to {now.date}.{_restated(path)}", traces)
    elif smoothed := latest_reading(warehouse):
        band = f"In dollars. 90% band {smoothed.low:.1%} to {smoothed.high:.1%}, {smoothed.date}"
        yield Tiles([("Growth among payers, a year", f"{smoothed.mu:.1%}", band)])
        yield Notice("This is not the headline, which has no rows: it leaves out suspensions.")


def outlook(warehouse: Connection) -> Iterator[Block]:
    if not (ahead := latest_outlook(warehouse)):
        yield from _firms_outlook(warehouse)
        return
    band = "Per share. 90% band {:+.1%} to {:+.1%}"
    yield Tiles([(f"Next {a.horizon}", f"{a.growth:+.1%}", band.format(a.low, a.high)) for a in ahead])
    path = warehouse.sql(
        f"FROM dividend_outlook WHERE scope = 'market' AND horizon = 'year' AND {IS_KNOWN} {_RECENT}"
    ).df()
    traces = [
        *charts.band(path.date, path.p05, path.p95, colour=charts.GREEN),
        charts.line(path.date, path.growth, "Next year", charts.GREEN),
    ]
    meaning = f"Growth of twelve months' dividends per share from {ahead[0].date}, not annualized."
    yield _small(f"{meaning} The line is the year's outlook on each day.{_restated(path)}", traces)


def _firms_outlook(warehouse: Connection) -> Iterator[Block]:
    """Without share counts the firms cannot be summed, so the middle one stands for them."""
    if "share counts" not in lacking_inputs(warehouse) or not have_rows(warehouse, "firm_growth_outlook"):
        return
    ((day, n, growth),) = warehouse.sql(_MIDDLE_FIRM).fetchall()
    if n:
        yield Tiles([("Median stock, next year", f"{growth:+.1%}", f"Per share, among {counted(n, 'stock')}")])
    yield Text(f"As of {day}. The files have no share counts, so the market has no outlook. Search for a firm's own.")


def _restated(path: pd.DataFrame) -> str:
    days = path.date[path.origin == "restated"]
    if len(days) < 2:
        return "".join(f" Restated: {day:%F}." for day in days)
    return f" Restated: {counted(len(days), 'day')} from {days.min():%F} to {days.max():%F}."


def _small(note: str, traces: Sequence[charts.Trace]) -> Chart:
    figure = charts.figure(("", traces), percent=[0])
    figure["layout"] |= {"height": 170, "showlegend": False, "margin": {"l": 8, "r": 8, "t": 8, "b": 8}}
    return Chart("", figure, note)


def industries(warehouse: Connection) -> Iterator[Table]:
    if not have_rows(warehouse, "headline") or (rows := warehouse.sql(_INDUSTRIES).df()).empty:
        return
    shown = {
        "Industry": [charts.SCOPES[scope][0] for scope in rows.scope],
        "Growth": rows.mu,
        "90% band": [f"{low:.1%} to {high:.1%}" for low, high in zip(rows.mu_p05, rows.mu_p95, strict=True)],
        "Change": rows.change,
    }
    note = "Each industry's headline, in dollars, and its change over the last quarter in points."
    yield Table("", pd.DataFrame(shown), note, {"Growth": "{:.1%}", "Change": "{:+z.1f}"})


def actions(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "indicated_dividends_daily"):
        yield from _actions_per_share(warehouse)
        return
    ((day, raises, starts, increases, cuts, stops, decreases),) = warehouse.sql(_TOTALS).fetchall()
    yield Tiles(
        [
            ("Raises and starts", f"{raises + starts:,}", f"{dollars(increases)} a year"),
            # A suspension that proves a hole in the feed is taken back, so these can be negative.
            (
                "Cuts and stops, net" if stops < 0 else "Cuts and stops",
                f"{cuts + stops:,}",
                f"{dollars(-decreases)} a year",
            ),
        ]
    )
    largest = warehouse.sql(_LARGEST).df() if have_rows(warehouse, "dividend_actions") else pd.DataFrame()
    formats = {"Per share": "{:+z.1%}", "$m a year": "{:+,.0f}", "Date": "{:%b %d}"}
    yield Table("", largest, f"In the {_DAYS} days to {day}.", formats, firms="Largest")


def _actions_per_share(warehouse: Connection) -> Iterator[Block]:
    if "share counts" not in lacking_inputs(warehouse) or not have_rows(warehouse, "dividend_actions"):
        return
    ((day,),) = warehouse.sql("SELECT max(date) FROM payer_states WHERE is_past").fetchall()
    rows = warehouse.execute(_PER_SHARE, [day]).df()
    ups, downs = (rows.Action.isin(kinds).sum() for kinds in (_UPS, ("cut", "suspension")))
    yield Tiles([("Raises and starts", f"{ups:,}", ""), ("Cuts and stops", f"{downs:,}", "")])
    note = f"In the {_DAYS} days to {day}. With no share counts, the largest are those per share."
    formats = {"Per share": "{:+z.1%}", "Date": "{:%b %d}"}
    yield Table("", rows[:3], note, formats, firms="Largest") if len(rows) else Text(f"In the {_DAYS} days to {day}.")
