"""The blocks that state the reading, for the market and the industries."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.readings import IS_OF_THE_MARKET, KNOWN_HEADLINE, latest_outlook, trailing_growth
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Notice, Table, Text, Tiles
from cf_assets.report.built import have_rows
from cf_assets.report.lateness import inference_delays, span_of
from cf_assets.report.record import drift_notices, restated_marks, restatements
from cf_models.realtime import FIRST_WINDOW
from cf_resources.storage.database import Connection
from cf_resources.tables.industries import INDUSTRIES

_SMOOTHED = "FROM components WHERE scope = 'market' AND model = 'baseline' ORDER BY date"
_TRAILING = "SELECT date, growth FROM trailing_growth WHERE scope = 'market' AND date BETWEEN ? AND ? ORDER BY date"
_SUPERSEDED = f"""
    SELECT DISTINCT model FROM realtime_log WHERE {IS_OF_THE_MARKET}
    QUALIFY model <> arg_max(model, entry) OVER (PARTITION BY scope, base_model) ORDER BY model"""


def headline_paths(warehouse: Connection) -> dict[str, pd.DataFrame]:
    query = f"{KNOWN_HEADLINE} AND {IS_OF_THE_MARKET} ORDER BY date"
    rows = warehouse.sql(query).df() if have_rows(warehouse, "headline") else None
    return {} if rows is None else {str(scope): path for scope, path in rows.groupby("scope")}


def market(warehouse: Connection, headline: pd.DataFrame | None, is_fitted: bool) -> Iterator[Block]:
    smoothed = warehouse.sql(_SMOOTHED).df() if is_fitted else None
    path = smoothed if headline is None else headline
    if path is None:
        yield Text("The components model has not been fitted. See the Data view.")
        return
    if headline is None:
        yield Notice(
            "This reading leaves out suspensions. The headline, which counts them, has no rows: it needs "
            f"{FIRST_WINDOW} days with matched announcements, and its asset to be materialized."
        )
    yield from drift_notices(warehouse, "headline")
    yield Tiles(list(_tiles(warehouse, path)))
    if ahead := list(_outlook_tiles(warehouse)):
        yield Tiles(ahead)
    yield _chart(warehouse, path, smoothed if headline is not None else None)
    yield from restatements(warehouse, "headline")
    yield from _lateness(warehouse)
    if have_rows(warehouse, "realtime_log") and (old := warehouse.sql(_SUPERSEDED).fetchall()):
        yield Text(
            "The method, the settings or the sources have changed, so this page shows new real-time series, "
            f"backfilled from the start. components_realtime keeps the earlier ones: {', '.join(n for (n,) in old)}."
        )


def _tiles(warehouse: Connection, path: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    now = path.iloc[-1]
    band = f"90% band {now.mu_p05:.1%} to {now.mu_p95:.1%}, on {now.date:%Y-%m-%d}"
    band += "; restated" if now.get("origin") == "restated" else ""
    yield "Growth μ, a year", f"{now.mu:.1%}", band
    if "payers_mu" in path:
        effect = f"Suspensions and resumptions add {100 * (now.mu - now.payers_mu):+z.1f} points"
        yield "Among payers only", f"{now.payers_mu:.1%}", effect
    if (plain := trailing_growth(warehouse, now.date.date())) is not None:
        yield "Last 12 months", f"{plain:.1%}", "Plain growth in dollars, suspensions counted"
    for span, before in (("day", path.iloc[max(len(path) - 2, 0)]), ("quarter", _quarter_before(path))):
        change = f"{100 * (now.mu - before.mu):+z.2f}"
        yield f"Change in a {span}", change, f"Points, from {before.mu:.2%} on {before.date:%Y-%m-%d}"
    day, growth, firms = warehouse.sql("""
        SELECT date, log_growth, n_firms FROM dividend_growth_daily
        WHERE scope = 'market' AND variant = 'announced' ORDER BY date DESC LIMIT 1
    """).fetchall()[0]
    yield "The day's raw growth", f"{growth:.1%}", f"{firms} {'payer' if firms == 1 else 'payers'} on {day}"


def _outlook_tiles(warehouse: Connection) -> Iterator[tuple[str, str, str]]:
    for ahead in latest_outlook(warehouse):
        context = (
            f"Growth of twelve months' dividends per share from {ahead.date}; 90% band {ahead.low:+.1%} to "
            f"{ahead.high:+.1%}. In dollars {ahead.dollar_growth:+.1%}."
        )
        yield f"Outlook, next {ahead.horizon}", f"{ahead.growth:+.1%}", context


def _chart(warehouse: Connection, path: pd.DataFrame, smoothed: pd.DataFrame | None) -> Chart:
    traces, is_headline = charts.band(path.date, path.mu_p05, path.mu_p95), "payers_mu" in path
    note = "The slow-moving part of growth in announced dividends, with no suspensions counted. Later days inform it."
    if is_headline:
        traces.append(charts.line(path.date, path.payers_mu, "Payers only", charts.GREY, 1))
        note = (
            "The slow-moving part of growth in announced dividends, as it could be read on each day. The headline "
            "counts firms that stop or resume paying; one firm's deep cut or large raise is taken for a jump, and is "
            "not in it. The method draws on a paper of 2018 and on the crisis of 2020, so backfilled rows up to "
            "then use assumptions that nobody had at the time."
        )
    if have_rows(warehouse, "trailing_growth"):
        plain = warehouse.execute(_TRAILING, [path.date.min(), path.date.max()]).df()
        traces.append(charts.line(plain.date, plain.growth, "Last 12 months, plain", charts.GREEN, 1.2))
        note += (
            " Plain growth is the last twelve months' dollars over the year before's: it counts every cut, and lags."
        )
    traces.append(charts.line(path.date, path.mu, "Headline" if is_headline else "Smoothed", width=1.6))
    traces += restated_marks(path, "mu") if is_headline else []
    if smoothed is not None:
        traces.append(charts.line(smoothed.date, smoothed.mu, "Payers only, smoothed", charts.INK, 1, "dot"))
    if have_rows(warehouse, "demo_truth"):
        truth = warehouse.sql("FROM demo_truth WHERE scope = 'market' ORDER BY date").df()
        truth = truth[truth.date.between(path.date.min(), path.date.max())]
        values = truth.get("true_headline" if is_headline else "true_mu", truth.true_mu)
        traces.append(charts.line(truth.date, values, "True mean of the simulation", charts.ORANGE, 1.2))
    return Chart("Persistent dividend growth", charts.figure(("Year-on-year log growth", traces), percent=[0]), note)


def _lateness(warehouse: Connection) -> Iterator[Text]:
    if (cases := inference_delays(warehouse)) is None:
        return
    counted, announced = cases.days[cases.is_counted], cases.days[~cases.is_counted]
    if counted.empty:
        return
    said = (
        f"Inferred suspensions reach the headline late. The {len(counted):,} counted here are dated {span_of(counted)} "
        "after the missed dividend would have been declared, and firms often announce earlier still."
    )
    if len(announced):
        delay = span_of(announced)
        said += f" For {len(announced):,} confirmed ones, inference would have come {delay} after the news."
    yield Text(f"{said} Filings or a dated list of your own put them on their day.")


def _quarter_before(path: pd.DataFrame) -> pd.Series:
    return path.iloc[max(path.date.searchsorted(path.date.iloc[-1] - pd.DateOffset(months=3), side="right") - 1, 0)]


def industries(warehouse: Connection, headlines: dict[str, pd.DataFrame]) -> Iterator[Table]:
    frame = warehouse.sql(f"""
        SELECT scope, ln(sum(dividends) / sum(prior_dividends)) AS "Plain growth, 12 months",
            sum(dividends) / 1e9 AS "Dividends, $bn"
        FROM dividend_growth_daily
        WHERE variant = 'with_resumptions' AND scope IN {INDUSTRIES}
            AND date > (SELECT max(date) FROM dividend_growth_daily WHERE variant = 'announced') - INTERVAL 1 YEAR
        GROUP BY scope ORDER BY 3 DESC
    """).df()
    note = "Plain growth is that of the last twelve months' dollars, with suspensions and resumptions."
    means = [
        {
            "scope": scope,
            "Headline μ": path.mu.iloc[-1],
            "90% band": f"{path.mu_p05.iloc[-1]:.1%} to {path.mu_p95.iloc[-1]:.1%}",
            "Payers only": path.payers_mu.iloc[-1],
            "Quarter's change, points": 100 * (path.mu.iloc[-1] - _quarter_before(path).mu),
        }
        for scope, path in headlines.items()
        if scope != "market"
    ]
    if means:
        frame = pd.DataFrame(means).merge(frame, how="outer").sort_values("Dividends, $bn", ascending=False)
    frame.insert(0, "Industry", [charts.SCOPES[scope][0] for scope in frame.pop("scope")])
    formats = {"Quarter's change, points": "{:+z.1f}", "Dividends, $bn": "{:,.1f}"}
    formats |= dict.fromkeys(("Headline μ", "Payers only", "Plain growth, 12 months"), "{:.1%}")
    if len(frame):
        yield Table("Industries", frame, note, formats)
