"""Figures 1-5, B.1 and B.2 of Dividend Suspensions and Cash Flows During the Covid-19 Pandemic, on this home's data."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.industry.report.blocks import LABELS, by_scope, rows_of_model
from cf_assets.readings import IS_OF_THE_MARKET
from cf_assets.report import charts, words
from cf_assets.report.blocks import Chart, Notice, Section, Text
from cf_assets.report.built import have_rows
from cf_assets.report.record import market_record
from cf_resources.storage.database import Connection

ORDER = 40
VIEW = "covid"

_PAPERS_YEAR = 2020
_WITHOUT, _WITH = "Without suspenders", "With suspenders"
_SUSPENDERS = """
    WITH paid AS (
        SELECT firm_id, date, sum(market_cap) AS cap, sum(dividends) AS dividends
        FROM matched_dividends WHERE timing = 'announced' GROUP BY ALL
    )
    SELECT suspensions.date, count(*) AS firms, sum(cap) / 1e9 AS cap, sum(dividends) / 1e9 AS dividends
    FROM suspensions ASOF LEFT JOIN paid ON paid.firm_id = suspensions.firm_id AND paid.date <= suspensions.date
    WHERE in_index AND year(suspensions.date) = ? GROUP BY ALL ORDER BY 1"""
_MEANS = "SELECT scope, date, mu, mu_p05, mu_p95 FROM components WHERE model = ? AND year(date) = ? ORDER BY date"
_HALF_YEAR = f"date BETWEEN '{_PAPERS_YEAR}-01-01' AND '{_PAPERS_YEAR}-06-30'"
_CONTRACTS = {f"dividend_futures_{year}": f"December {year}" for year in (_PAPERS_YEAR, _PAPERS_YEAR + 1)}
_FUTURES = f"""
    SELECT name, date, ln(price / lag(price) OVER (PARTITION BY name ORDER BY date)) AS log_return
    FROM (SELECT name, date, if(value > 0, value, NULL) AS price FROM series WHERE name IN {tuple(_CONTRACTS)})
    QUALIFY {_HALF_YEAR} AND log_return NOT NULL ORDER BY ALL"""
_NEW_SUSPENDERS = f"""
    SELECT date, count(*) AS firms, count(*) FILTER (status = 'inferred') AS inferred
    FROM suspensions WHERE in_index AND {_HALF_YEAR} GROUP BY ALL ORDER BY 1"""


def build(warehouse: Connection) -> Section | None:
    if not have_rows(warehouse, "identification", "dividend_growth_daily"):
        return None
    growth = warehouse.sql(f"""
        SELECT date, scope, n_firms, n_suspenders, dividends, log_growth FROM dividend_growth_daily
        WHERE variant = 'with_suspensions' AND {IS_OF_THE_MARKET} ORDER BY date
    """).df()
    years = growth.groupby(growth.date.dt.year).n_suspenders.sum()
    year = _PAPERS_YEAR if _PAPERS_YEAR in years.index else int(years.iloc[::-1].idxmax())
    source = Text(
        "The model, figures and tables follow Pettenuzzo, Sabbatucci and Timmermann, Dividend Suspensions and Cash "
        "Flows During the Covid-19 Pandemic. The industries' persistent means are linked, and the share of firms that "
        "have suspended their dividend moves the mean, the volatility and the chance of a jump."
    )
    figures = (
        *_suspenders(warehouse, year),
        *_announcements(growth, year),
        *_means(warehouse, year),
        *_responses(warehouse),
        *_scenarios(warehouse),
        *_realtime(warehouse, year),
        futures_figure(warehouse),
    )
    return Section("Industries and suspensions", [source, *figures])


def _suspenders(warehouse: Connection, year: int) -> Iterator[Chart | Text]:
    days = warehouse.execute(_SUSPENDERS, [year]).df() if have_rows(warehouse, "suspensions") else pd.DataFrame()
    if days.empty:
        yield Text(f"Figure 1 is left out: the index counts no suspension that began in {year}.")
        return
    has_prices = days.cap.notna().any()
    size, title = (days.cap, "Market value, $bn") if has_prices else (days.dividends, "Last dividends, $bn")
    figure = charts.figure(
        ("Suspenders", [charts.bars(days.date, days.firms, "Suspenders")]),
        (title, [charts.bars(days.date, size, title, charts.GREEN)]),
    )
    note = "Size is as of each firm's last dividend. An inferred suspension is dated when it could be known."
    yield Chart(f"Figure 1. New suspensions in {year}", figure, note)


def _announcements(growth: pd.DataFrame, year: int) -> Iterator[Chart]:
    days = growth[(growth.scope == "market") & (growth.date.dt.year == year)]
    figure = charts.figure(
        ("Firms", [charts.bars(days.date, days.n_firms, "Firms")]),
        ("Dividends, $bn", [charts.bars(days.date, days.dividends / 1e9, "Dividends", charts.GREEN)]),
    )
    yield Chart(f"Figure 2. Announcements in {year}", figure, "The count includes suspenders.")
    panels = [
        (f"{LABELS[scope]}{span}", [charts.line(shown.date, shown.log_growth, "Daily growth", width=0.7)])
        for scope, own in by_scope(growth[growth.scope != "market"]).items()
        for span, shown in (("", own), (f", {year}", own[own.date.dt.year == year]))
    ]
    if panels:
        note = "Year-on-year log growth, with suspenders. Most outliers are days on which few firms announce."
        yield Chart("Figure 3. Daily growth by industry", charts.figure(*panels, columns=2), note)


def _means(warehouse: Connection, year: int) -> Iterator[Chart]:
    if not have_rows(warehouse, "components"):
        return
    lines: dict[str, list[charts.Trace]] = {}
    for model, name, colour in (("industry", _WITHOUT, charts.BLUE), ("industry_suspensions", _WITH, charts.RED)):
        for scope, days in by_scope(warehouse.execute(_MEANS, [model, year]).df()).items():
            band = charts.band(days.date, days.mu_p05, days.mu_p95, f"{name}: 90% band", colour)
            lines.setdefault(LABELS[scope], []).extend([*band, charts.line(days.date, days.mu, name, colour)])
    if lines:
        figure = charts.figure(*lines.items(), percent=range(len(lines)), columns=2)
        absent = [label for scope, label in LABELS.items() if scope != "market" and label not in lines]
        note = "Smoothed: later days inform each value." + (f" Too few days for: {', '.join(absent)}." * bool(absent))
        yield Chart(f"Figure 4. Persistent growth in {year}, without and with suspenders", figure, note)


def _responses(warehouse: Connection) -> Iterator[Chart]:
    rows = pd.concat(
        rows_of_model(warehouse, "suspension_responses", m) for m in ("industry_suspensions", "suspensions")
    )
    if rows.empty:
        return
    panels = [
        (f"{LABELS[scope]}: {title}", _with_band(100 * own.rate, own, column))
        for scope, own in by_scope(rows).items()
        for column, title in (("mu", "persistent growth"), ("jump_prob", "jump probability"))
    ]
    note = "By the suspension rate in percent, after 252 trading days at it, with other covariates at their means. "
    figure = charts.figure(*panels, percent=range(len(panels)), columns=2)
    yield Chart("Figure 5. Responses to a lasting suspension rate", figure, note + _limits(rows))


def _scenarios(warehouse: Connection) -> Iterator[Chart]:
    rows = rows_of_model(warehouse, "suspension_scenarios", "suspensions")
    for name, days in rows.groupby("scenario") if len(rows) else ():
        figure = charts.figure(
            ("Suspension rate", [charts.line(days.day, days.rate, "Suspension rate", charts.GREY)]),
            ("Persistent growth", _with_band(days.day, days, "mu")),
            ("Jump probability", _with_band(days.day, days, "jump_prob")),
            percent=range(3),
            x_title="Trading days",
        )
        note = "For the market. Set your own in `industry.scenarios`; `suspension_scenarios` has the industries. "
        yield Chart(f"Scenario: {words.plain(name)}", figure, note + _limits(days))


def _with_band(x: pd.Series, rows: pd.DataFrame, column: str) -> list[charts.Trace]:
    return [*charts.band(x, rows[f"{column}_p05"], rows[f"{column}_p95"]), charts.line(x, rows[column], "Expected")]


def _limits(rows: pd.DataFrame) -> str:
    said = []
    if rows.is_extrapolated.any():
        lowest = rows.rate[rows.is_extrapolated].min()
        start = f"From day {rows.day[rows.is_extrapolated].min():.0f}" if "day" in rows else f"From {lowest:.0%} up"
        said.append(f"{start} this is extrapolation: no year in the data had so many suspensions.")
    if vague := [LABELS[scope] for scope, own in by_scope(rows).items() if not own.identified.all()]:
        said.append(f"The prior decides at least one of the rate's effects for: {', '.join(vague)}.")
    return " ".join(said)


def _realtime(warehouse: Connection, year: int) -> Iterator[Chart]:
    if not have_rows(warehouse, "components_realtime"):
        return
    means, volatilities = [], []
    for model, name, colour in (("no_suspensions", _WITHOUT, charts.BLUE), ("suspensions", _WITH, charts.RED)):
        record = market_record(warehouse, model)
        if len(days := record[record.date.dt.year == year]):
            means.append(charts.line(days.date, days.mu, name, colour))
            volatilities.append(charts.line(days.date, days.volatility, name, colour, 1))
    if means:
        figure = charts.figure(("Persistent growth", means), ("Volatility", volatilities), percent=[0])
        note = "Each value uses the days up to it only, and so do its parameters."
        yield Chart(f"Figure B.1. The market in real time, {year}", figure, note)


def futures_figure(warehouse: Connection) -> Chart | Notice:
    title = f"Figure B.2. Dividend futures and suspenders, January to June {_PAPERS_YEAR}"
    returns = warehouse.sql(_FUTURES).df() if have_rows(warehouse, "series") else pd.DataFrame()
    if returns.empty:
        needed = f"a CSV of date, name and value with those months' prices, named {' and '.join(_CONTRACTS)}"
        return Notice(f"{title}: not drawn. It needs {needed}.")
    lines = [
        charts.line(own.date, own.log_return, _CONTRACTS[name], colour, 1.2) | {"showlegend": True}
        for (name, own), colour in zip(returns.groupby("name"), charts.PALETTE, strict=False)
    ]
    panels: list[charts.Panel] = [("Future's log return", lines)]
    note = "Returns run from each price to the next. "
    days = warehouse.sql(_NEW_SUSPENDERS).df() if have_rows(warehouse, "suspensions") else pd.DataFrame()
    if days.empty:
        note += "The index counts no suspension that began in these months."
    else:
        total = days.set_index("date").firms.reindex(pd.date_range(f"{_PAPERS_YEAR}-01-01", f"{_PAPERS_YEAR}-06-30"))
        total = total.fillna(0).cumsum()[: max(days.date.max(), returns.date.max())]
        panels.append(("Suspenders so far", [charts.line(total.index, total, "Suspenders", charts.GREY)]))
        note += f"The index counts {days.firms.sum()} suspensions that began in these months."
        if inferred := days.inferred.sum():
            note += f" Of those, {inferred} are inferred, and so dated when they could be known, often months late."
    return Chart(title, charts.figure(*panels, percent=[0]), note)
