"""The growth of the whole dividends of a basket's firms, and of each group's: headline, trailing growth and outlook."""

import re
from collections.abc import Iterator

import pandas as pd

from cf_assets.groups.baskets.report import cells
from cf_assets.groups.baskets.report.rows import rows_of
from cf_assets.readings import IS_KNOWN
from cf_assets.report import charts
from cf_assets.report.blocks import Block, Chart, Notice, Table, Text
from cf_assets.report.built import remembered
from cf_resources.storage.database import Connection

_MEANING = (
    "These figures are for the firms' whole dividends, whatever the list holds of each, so large payers count most. "
    "Like the market's, they leave out REITs, funds and foreign firms."
)
_SCOPES = "FROM basket_scopes ORDER BY group_name NULLS FIRST"
# A scope whose rows have stopped has no figure for today.
_LATEST = f"""
    SELECT basket, scope, {{columns}} FROM {{table}} JOIN basket_scopes USING (scope)
    WHERE date = (SELECT max(date) FROM {{table}} WHERE {IS_KNOWN}) AND {{condition}}"""
_FIGURES = {
    "headline": ("mu, mu_p05, mu_p95", "true"),
    "trailing_growth": ("growth AS trailing", "true"),
    "dividend_outlook": ("growth AS outlook, p05, p95", "horizon = 'year'"),
}
# A day a week keeps the page small with many baskets.
_WEEKS = f"""
    SELECT scope AS basket, * FROM {{table}}
    WHERE scope IN (SELECT basket FROM baskets UNION SELECT 'market') AND {IS_KNOWN}
    QUALIFY date = max(date) OVER (PARTITION BY scope, date_trunc('week', date)) ORDER BY date"""
_SENTENCE = re.compile(r"\S.*?(?:\.(?= )|$)")
_COLUMNS = ["mu", "mu_p05", "mu_p95", "trailing", "outlook", "p05", "p95"]


@remembered
def scopes_of(warehouse: Connection, basket: str) -> pd.DataFrame:
    """The basket and then its groups, with their latest figures, which may be null."""
    scopes = rows_of(warehouse, basket, _SCOPES, "basket_scopes")
    if scopes.empty:
        return scopes
    for table, (columns, condition) in _FIGURES.items():
        query = _LATEST.format(table=table, columns=columns, condition=condition)
        if len(latest := rows_of(warehouse, basket, query, table)):
            scopes = scopes.merge(latest, how="left", on=["basket", "scope"])
    return scopes.assign(**{name: float("nan") for name in _COLUMNS if name not in scopes})


def blocks(warehouse: Connection, basket: str) -> Iterator[Block]:
    scopes = scopes_of(warehouse, basket)
    if scopes.empty:
        return
    yield Text(_MEANING)
    is_group = scopes.group_name.notna()
    if own_note := " ".join(scopes.note[~is_group].dropna()):
        yield Notice(own_note)
    if traces := _history(warehouse, basket):
        note = "Year-on-year log growth in dollars, each week."
        note += " Trailing growth is twelve months' plain figure." * any(each["name"] == "Trailing" for each in traces)
        yield Chart("Over time", charts.figure(("", traces), percent=[0]), note)
    if is_group.any():
        yield _groups(scopes[is_group], own_note)


def _history(warehouse: Connection, basket: str) -> list[charts.Trace]:
    def weeks(scope: str, table: str) -> pd.DataFrame:
        return rows_of(warehouse, scope, _WEEKS.format(table=table), table)

    traces = []
    if len(own := weeks(basket, "headline")):
        traces += [*charts.band(own.date, own.mu_p05, own.mu_p95), charts.line(own.date, own.mu, "Headline")]
    if len(plain := weeks(basket, "trailing_growth")):
        traces.append(charts.line(plain.date, plain.growth, "Trailing", charts.ORANGE))
    if traces and len(market := weeks("market", "headline")):
        traces.append(charts.line(market.date, market.mu, "The market's headline", charts.INK, 1, "dot"))
    return traces


def _groups(groups: pd.DataFrame, basket_note: str) -> Table:
    # What holds for the basket and for every group is said once, and not on each of 49 rows.
    notes = [_SENTENCE.findall(note) for note in groups.note.fillna("")]
    with_members = groups[groups.n_members > 0]
    shared = [
        said for said in _SENTENCE.findall(basket_note) if all(said in note for note in with_members.note.fillna(""))
    ]
    shown = {
        "Group": groups.group_name,
        "Firms": groups.n_in_sample,
        "Headline": groups.mu,
        "90% band": cells.spans(groups.mu_p05, groups.mu_p95, cells.SHARE),
        "Trailing": groups.trailing,
        "Outlook": groups.outlook,
        "Its 90% band": cells.spans(groups.p05, groups.p95, cells.GROWTH),
        "Note": [" ".join(said for said in note if said not in shared) for note in notes],
    }
    note = "The headline and trailing growth are in dollars. The outlook is per share, for the next year."
    if len(with_members) and with_members.has_hindsight.all():
        note += " Every group's members were chosen with hindsight."
    formats = {"Headline": cells.SHARE, "Trailing": cells.SHARE, "Outlook": cells.GROWTH}
    return Table("Groups", cells.filled(shown), note, formats)
