"""The record of the reading to quote: the payers' real-time mu, with suspensions and resumptions counted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from cf_assets.fitting.gaps import RECORD_GAPS, can_compare, gaps_between
from cf_assets.fitting.record import PAST_TABLES, VALUES, Past, Rows, record_asset
from cf_assets.groups.components.assets.realtime import BASELINE
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.settings import Settings
from cf_resources.tables.industries import INDUSTRIES

# By scope, the table and the model of the payers' record.
_PAYERS = {"market": ("realtime_current", "baseline")} | dict.fromkeys(
    INDUSTRIES, ("industry_realtime_current", "industry")
)


@dataclass(frozen=True)
class _Headline:
    name: str = "headline"
    # Raise it with that of the payers' records too.
    version: int = 2
    settings: Sequence[str] = ("suspensions",)

    def scopes(self, settings: Settings) -> Sequence[str]:
        return list(_PAYERS)

    def rows(self, past: Past, scope: str, stored: Rows) -> Rows:
        from cf_models.headline import with_suspensions

        (table, model), index = _PAYERS[scope], past.series(scope, "announced")
        payers, suspended = (_by_date(past.build.read(name), scope) for name in (table, "suspended_dollars"))
        payers = payers[(payers.model == model) & payers.index.isin(index.index)]
        if payers.empty or (stored.components.date >= payers.index.max()).any():
            return Rows.joined([])
        return Rows(with_suspensions(payers, index, suspended)[[*VALUES, "estimated_on"]].reset_index())


def _by_date(rows: pd.DataFrame, scope: str) -> pd.DataFrame:
    return rows[rows.scope == scope].drop(columns="scope").set_index("date")


record_headline = record_asset(
    _Headline(),
    group="components",
    optional=["suspended_dollars", "realtime_current", "industry_realtime_current"],
)


@table_asset(
    RECORD_GAPS,
    group="components",
    optional=[*PAST_TABLES, "suspended_dollars", "headline"],
)
def compare_headline(build: Build) -> Tables:
    """The market's, with the payers' mu learned afresh as well."""
    from cf_models.headline import with_suspensions

    past, recorded = Past(build), build.read("headline").query("scope == 'market'")
    if not can_compare(build, recorded) or build.read_arrow("dividend_growth_daily").num_rows == 0:
        return {RECORD_GAPS.name: pd.DataFrame()}
    payers = replace(BASELINE, forecasts=False).rows(past, "market", Rows(recorded[:0])).components
    reworked = recorded[:0]
    if len(payers):
        index, suspended = past.series("market", "announced"), _by_date(build.read("suspended_dollars"), "market")
        reworked = with_suspensions(payers.set_index("date"), index, suspended).reset_index()
    pair = (recorded, reworked[reworked.date <= recorded.date.max()])
    return {RECORD_GAPS.name: gaps_between(*(rows.assign(figure="headline", value=rows.mu) for rows in pair))}
