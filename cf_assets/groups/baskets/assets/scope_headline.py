"""The record of each basket's and group's headline, which is learned as an industry's is."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow.compute as pc

from cf_assets.fitting.learning import LearnedModel
from cf_assets.fitting.record import PAST_TABLES, Past, Rows
from cf_assets.groups.baskets.inputs import ScopesPast, by_scope, record_specs
from cf_assets.groups.baskets.tables.scopes import BASKET_GROWTH, BASKET_HEADLINE, BASKET_SUSPENDED, HEADLINE_RECORD
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_resources.tables.schema import to_frame

if TYPE_CHECKING:
    from cf_models.learning import Series

_FIGURES = ["mu", "mu_sd", "mu_p05", "mu_p95", "payers_mu"]


def _describe(days: pd.DataFrame, market: pd.DataFrame) -> "Series":
    from cf_models.learning.series import covid_series

    return covid_series(days)


_PAYERS = LearnedModel("payers", "announced", _describe, lambda _: (), keeps_draws=False)


class _Announced(ScopesPast):
    """The announced index of the market and of each scope, on the same days."""

    def series(self, scope: str, variant: str) -> pd.DataFrame:
        assert variant == "announced"
        return self._market if scope == "market" else self._scopes[scope].set_index("date").reindex(self._market.index)

    @cached_property
    def _market(self) -> pd.DataFrame:
        return super().series("market", "announced")

    @cached_property
    def _scopes(self) -> dict[str, pd.DataFrame]:
        return by_scope(to_frame(self.build.read_arrow(BASKET_GROWTH.name).filter(pc.field("variant") == "announced")))


@dataclass(frozen=True)
class _Headline:
    suspended: pd.DataFrame
    # Those of the market's headline. `basket add` reads no files, so by its clock a day may only seem to be quiet.
    days: pd.DatetimeIndex
    # By scope, the months in which it has enough payers.
    months: dict[str, pd.DataFrame]
    name: str = "basket_headline"
    # Raise it with that of the market's headline.
    version: int = 1
    settings: Sequence[str] = ("suspensions",)

    def rows(self, past: Past, scope: str, stored: Rows) -> Rows:
        from cf_models.headline import with_suspensions

        if scope not in self.months:
            return Rows.joined([])
        wanted = self.days[self.days.to_period("M").isin(self.months[scope].month.dt.to_period("M"))]
        if wanted.empty or (stored.components.date >= wanted.max()).any():
            return Rows.joined([])
        payers = _PAYERS.rows(past, scope, Rows(stored.components[:0])).components
        if payers.empty:
            return Rows.joined([])
        suspended = self.suspended[self.suspended.scope == scope].drop(columns="scope").set_index("date")
        payers = payers.assign(payers_mu=payers.mu).set_index("date")
        rows = with_suspensions(payers, past.series(scope, "announced"), suspended)
        return Rows(rows.loc[rows.index.isin(wanted), _FIGURES].reset_index())


@table_asset(
    *record_specs(HEADLINE_RECORD, BASKET_HEADLINE),
    group="baskets",
    optional=[*PAST_TABLES, "headline", "linked_lines", "scope_payers", BASKET_GROWTH.name, BASKET_SUSPENDED.name],
    kind="numba",
)
def record_basket_headlines(build: Build) -> Tables:
    days = pd.DatetimeIndex(build.read("headline").query("scope == 'market'").date)
    months = by_scope(build.read("scope_payers").query("is_enough"))
    model = _Headline(build.read(BASKET_SUSPENDED.name), days, months)
    return _Announced(build, HEADLINE_RECORD, BASKET_HEADLINE).extended(model)
