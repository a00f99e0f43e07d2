"""What will be paid, who raised and cut, and how the outlook has fared."""

from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.outlook.report import scores
from cf_assets.readings import IS_KNOWN, IS_OF_THE_MARKET, lacking_inputs
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Heading, Section, Table, Text
from cf_assets.report.built import have_rows
from cf_assets.report.record import drift_notices, restated_marks, restatements
from cf_resources.storage.database import Connection

ORDER = 15
VIEW = "outlook"
IS_NUMBERED = False

# Of the industries' days, only those with an outcome and the last are shown.
_RECORD = f"""
    SELECT date, scope, horizon, growth, p05, p95, dollar_growth, raises, losses, origin, outcome
    FROM dividend_outlook LEFT JOIN {{}} USING (date, scope, horizon) WHERE {IS_KNOWN} AND {IS_OF_THE_MARKET}
    QUALIFY scope = 'market' OR outcome NOT NULL OR date = max(date) OVER () ORDER BY date"""
_NO_OUTCOMES = "(SELECT date, scope, horizon, NULL::DOUBLE AS outcome FROM dividend_outlook)"
_FORECASTS = """
    SELECT change, expected_change, actual_change, ex_date, same_gap_date, actual_ex_date,
        p_raise, p_cut, p_stop, outcome
    FROM firm_forecasts"""
_MONTHS = """
    SELECT date_trunc('month', date) AS month, arg_max(annual_dollars, date) / 1e9 AS rate,
        sum(increases) / 1e9 AS increases, -sum(decreases) / 1e9 AS decreases
    FROM indicated_dividends_daily
    WHERE scope = 'market' AND date >= (SELECT min(date) FROM dividend_outlook) GROUP BY ALL ORDER BY month"""
_ACTIONS = """
    SELECT date AS "Date", coalesce(ticker, firm_id) AS "Ticker", name AS "Firm", action AS "Action",
        if(action IN ('raise', 'cut'), ratio - 1, NULL) AS "Per share", change_dollars / 1e6 AS "A year, $m"
    FROM dividend_actions WHERE date > (SELECT max(date) FROM indicated_dividends_daily) - 30
    ORDER BY abs(change_dollars) DESC, security_id, date LIMIT 10"""


def build(warehouse: Connection) -> Section | None:
    outcomes = "outlook_outcomes" if have_rows(warehouse, "outlook_outcomes") else _NO_OUTCOMES
    if not (have_rows(warehouse, "dividend_outlook") and len(record := warehouse.sql(_RECORD.format(outcomes)).df())):
        of_firms = list(_firm_scores(warehouse)) if "share counts" in lacking_inputs(warehouse) else []
        why = Text("The files have no share counts, so each firm has an outlook and the market has none.")
        return Section("Dividend outlook", [why, *of_firms]) if of_firms else None
    method = Text(
        "Every payer's latest rate is carried forward, with the raises, cuts and stops that its own past, its "
        "price and the market's mood make likely. Growth compares the twelve months up to the horizon with the last "
        "twelve, so a quarter's is about a fourth of a year's. Bands allow for a wave of cuts."
    )
    blocks: list[Block] = [method, *drift_notices(warehouse, "outlook"), _latest(record)]
    blocks += [_path(record[record.scope == "market"]), *restatements(warehouse, "outlook"), *_actions(warehouse)]
    return Section("Dividend outlook", [*blocks, *_track_record(record), *_firm_scores(warehouse)])


def _latest(record: pd.DataFrame) -> Table:
    now = _labelled(record[record.date == record.date.max()])
    shown = {
        "Per share": now.growth,
        "90% band": [f"{low:.1%} to {high:.1%}" for low, high in zip(now.p05, now.p95, strict=True)],
        "In dollars": now.dollar_growth,
        "Raises to come": now.raises,
        "Cuts to come": -now.losses,
    }
    frame = pd.DataFrame(shown).reset_index()
    formats = dict.fromkeys(("Per share", "In dollars", "Raises to come", "Cuts to come"), "{:+z.1%}")
    note = "The last two columns are parts of growth per share. The rest of it follows from rates already declared."
    note += " This day was restated." if (now.origin == "restated").any() else ""
    return Table(f"The outlook on {now.date.max():%Y-%m-%d}", frame, note, formats)


def _labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """Indexed by scope and horizon as the page names them, in its order."""
    names = {scope: name for scope, (name, _) in charts.SCOPES.items()}
    rows = rows.assign(scope=pd.Categorical(rows.scope.map(names), list(names.values())))
    return rows.sort_values(["horizon", "scope"]).set_index(["scope", "horizon"]).rename_axis(["Scope", "Next"])


def _path(market: pd.DataFrame) -> Chart:
    panels = []
    for horizon, days in market.groupby("horizon"):
        came = days.dropna(subset="outcome")
        traces = [
            *charts.band(days.date, days.p05, days.p95),
            charts.line(days.date, days.growth, "Outlook"),
            *restated_marks(days, "growth"),
            charts.dots(came.date, came.outcome, "What followed", charts.INK, 4),
        ]
        panels.append((f"Next {horizon}", traces))
    note = (
        "Log growth of twelve months' dividends per share, as forecast on each day, and what the same firms then paid."
    )
    return Chart("The market's outlook, day by day", charts.figure(*panels, percent=[0, 1]), note)


def _actions(warehouse: Connection) -> Iterator[Block]:
    if have_rows(warehouse, "indicated_dividends_daily"):
        months = warehouse.sql(_MONTHS).df()
        changes = [
            charts.bars(months.month, months.increases, "Raises and starts", charts.GREEN),
            charts.bars(months.month, months.decreases, "Cuts and stops", charts.RED),
        ]
        rate = [charts.line(months.month, months.rate, "Indicated annual rate")]
        figure = charts.figure(("Annual rate, $bn", rate), ("Changes in a month, $bn", changes))
        figure["layout"]["barmode"] = "relative"
        note = "A suspension that proves to be a hole in the feed is taken back in the month in which that shows."
        yield Chart("Raises against cuts", figure, note)
        if have_rows(warehouse, "dividend_actions") and len(latest := warehouse.sql(_ACTIONS).df()):
            formats = {"Per share": "{:+z.1%}", "A year, $m": "{:+,.1f}"}
            yield Table("The largest actions of the last 30 days", latest, formats=formats, firms="Ticker")


def _track_record(record: pd.DataFrame) -> Iterator[Table]:
    scored = record.dropna(subset="outcome")
    if len(frame := scores.outlook_scores(scored)):
        note = (
            "Root mean square errors at month ends, against these firms' own payments. The rival repeats the latest "
            "quarter's or year's growth. The forecast contest scores the outlook against the whole market."
        )
        formats = dict.fromkeys(("Error", "Same as last time"), "{:.2%}") | {"In the band": "{:.0%}"}
        yield Table("How the outlook has fared", _labelled(frame).reset_index(), note, formats)


def _firm_scores(warehouse: Connection) -> Iterator[Block]:
    if not have_rows(warehouse, "firm_forecasts"):
        return
    made = warehouse.sql(_FORECASTS).df()
    yield Heading(
        "A firm's next payment",
        f"{len(made):,} forecasts, each made on the day that the payment before became known.",
    )
    formats = {"Within 0.5%": "{:.0%}", "Mean error": "{:.2%}", "Root mean square error": "{:.2%}"}
    formats |= {"Exact": "{:.1%}", "Exact, of raises": "{:.1%}"}
    note = (
        "Exact is to a hundredth of a cent. Errors are shares of the last amount. A change of over 100% counts as 100%."
    )
    yield Table("The next amount", scores.amount_scores(made), note, formats)
    formats = {"On the day": "{:.0%}", "Within 3 days": "{:.0%}", "Mean error, days": "{:.1f}"}
    yield Table("The next ex-date", scores.date_scores(made), formats=formats)
    yield from _reliability(made)


def _reliability(made: pd.DataFrame) -> Iterator[Chart]:
    events = {
        "a raise": (made.p_raise, made.outcome == "raise"),
        "a cut or a stop": (made.p_cut + made.p_stop, made.outcome.isin(["cut", "stop"])),
    }
    panels = []
    for name, event in events.items():
        bins = scores.reliability(*event)
        if bins.empty:
            return
        panels.append((f"Stated chance of {name}", scores.reliability_traces(bins)))
    figure = charts.figure(*panels, percent=[0, 1], columns=2)
    for axis in ("xaxis", "xaxis2"):
        figure["layout"][axis]["tickformat"] = ".1~%"
    skills = " and ".join(
        f"{scores.brier_skill(said, came):z.0%} for {name}" if came.nunique() > 1 else f"no figure yet for {name}"
        for name, (said, came) in events.items()
    )
    note = (
        "Forecasts are grouped by their stated chance. A dot above the line means that the event came more often than "
        f"stated. Against always stating the average, the chances remove this much of the squared error: {skills}."
    )
    yield Chart("Reliability of the chances", figure, note)
