"""The record of each basket's and group's outlook, which is the sum of its firms' parts in the market's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from cf_assets.fitting.record import Past, Rows
from cf_assets.groups.baskets.inputs import ScopesPast, by_scope, record_specs
from cf_assets.groups.baskets.tables.scopes import BASKET_OUTLOOK, OUTLOOK_RECORD
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.storage.sql import select
from cf_resources.tables.schema import to_frame

_SUMMED = ("outlook_parts", "scope_members", "dividend_outlook")
# Whole numbers add up the same in any order, so that a backfill equals the nights that it stands for.
_SUMS = """
    WITH parts AS MATERIALIZED (
        SELECT date, horizon, security_id, (COLUMNS({parts}) * 1e6)::HUGEINT FROM outlook_parts
    ),
    sums AS (
        SELECT date, scope, horizon, sum(COLUMNS({parts}))::DOUBLE / 1e6
        FROM parts
        JOIN scope_members USING (security_id)
        WHERE date BETWEEN start_date AND end_date
        GROUP BY ALL
    )
    SELECT sums.*, dated_by
    FROM sums LEFT JOIN (FROM dividend_outlook WHERE scope = 'market') USING (date, horizon) ORDER BY ALL"""


@dataclass(frozen=True)
class _Outlook:
    past: ScopesPast
    name: str = "basket_outlook"
    # Raise it with that of the market's outlook.
    version: int = 1
    settings: Sequence[str] = ("suspensions",)

    def rows(self, past: Past, scope: str, stored: Rows) -> Rows:
        rows = self._outlooks.get(scope, pd.DataFrame())
        if len(rows) and past.build.workspace.restatement and scope in self.past.published_days:
            # The parts then cover the days of other scopes too, which are no gaps in this one's.
            own = self.past.published_days[scope]
            ends_month = rows.date == rows.groupby(rows.date.dt.to_period("M")).date.transform("max")
            rows = rows[ends_month | rows.date.isin(own) | (rows.date > own.max())]
        return Rows(rows)

    @cached_property
    def _outlooks(self) -> dict[str, pd.DataFrame]:
        from cf_models.outlook.scopes import PARTS, summed_outlook

        sums = select(_SUMS.format(parts=list(PARTS)), {name: self.past.build.path(name) for name in _SUMMED})
        return by_scope(summed_outlook(to_frame(sums)))


@table_asset(
    *record_specs(OUTLOOK_RECORD, BASKET_OUTLOOK),
    group="baskets",
    optional=[*_SUMMED, "linked_lines", "calendar", "source_files"],
)
def record_basket_outlooks(build: Build) -> Tables:
    past = ScopesPast(build, OUTLOOK_RECORD, BASKET_OUTLOOK)
    return past.extended(_Outlook(past))
