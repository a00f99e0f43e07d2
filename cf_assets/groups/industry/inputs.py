"""How the industry model is set up for the daily index, in smoothed and real-time fits alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from cf_resources.series import index_series
from cf_resources.settings import Settings
from cf_resources.tables.industries import INDUSTRIES

if TYPE_CHECKING:
    from cf_models.industry import Model, Panel, Priors


@dataclass(frozen=True)
class Variant:
    """A value of `model` in the warehouse."""

    name: str
    scopes: tuple[str, ...]
    suspensions: bool
    sv: bool = True
    jumps: bool = True

    @property
    def index_variant(self) -> str:
        return "with_suspensions" if self.suspensions else "announced"

    @property
    def model(self) -> "Model":
        from cf_models.industry import Model

        return Model(self.suspensions, self.sv, self.jumps)

    def inputs(self, growth: pd.DataFrame, calendar: pd.DataFrame) -> pd.DataFrame:
        series = {
            scope: index_series(growth, calendar, scope, self.index_variant) for scope in {"market", *self.scopes}
        }
        return inputs_of({scope: series[scope] for scope in self.scopes}, series["market"])


INDUSTRY = Variant("industry", INDUSTRIES, suspensions=False)
INDUSTRY_SUSPENSIONS = Variant("industry_suspensions", INDUSTRIES, suspensions=True)
NO_SUSPENSIONS = Variant("no_suspensions", ("market",), suspensions=False)
SUSPENSIONS = Variant("suspensions", ("market",), suspensions=True)
SPECIFICATIONS = (
    Variant("specification_no_jumps", INDUSTRIES, suspensions=True, jumps=False),
    Variant("specification_no_sv", INDUSTRIES, suspensions=True, sv=False),
    Variant("specification_neither", INDUSTRIES, suspensions=True, sv=False, jumps=False),
)


def inputs_of(series: Mapping[str, pd.DataFrame], source_of_rate: pd.DataFrame) -> pd.DataFrame:
    """Every number that a fit reads, by date: `growth` and `payers` for each scope, and the suspension `rate`."""
    columns = {("growth", scope): days.log_growth for scope, days in series.items()}
    columns |= {("payers", scope): days.n_firms - days.n_suspenders for scope, days in series.items()}
    columns["rate", ""] = (source_of_rate.n_suspenders / source_of_rate.n_firms).fillna(0)
    return pd.DataFrame(columns).astype(float)


def panel_of(inputs: pd.DataFrame, scopes: list[str]) -> "Panel":
    from cf_models.industry import Panel

    return Panel.of(inputs["growth"][scopes], inputs["payers"][scopes], inputs["rate"])


def priors_of(settings: Settings, series: int) -> "Priors":
    from cf_models.industry import Priors

    return Priors.paper(series) if settings.preset == "paper" else Priors.default(series)
