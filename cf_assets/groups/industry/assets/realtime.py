"""The point-in-time records of the market and of each industry, with and without suspenders. Each is learned alone."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import dagster as dg
import pandas as pd

from cf_assets.fitting.learning import LearnedModel
from cf_assets.fitting.record import record_asset
from cf_assets.groups.industry.inputs import INDUSTRY, INDUSTRY_SUSPENSIONS, NO_SUSPENSIONS, SUSPENSIONS, Variant
from cf_resources.settings import Settings

if TYPE_CHECKING:
    from cf_models.learning import Series


def _model(variant: Variant) -> LearnedModel:
    def describe(days: pd.DataFrame, market: pd.DataFrame) -> "Series":
        from cf_models.learning.series import covid_series

        return covid_series(days, market.n_suspenders / market.n_firms if variant.suspensions else None)

    def scopes(settings: Settings) -> Sequence[str]:
        return settings.model.scopes if variant.scopes == ("market",) else variant.scopes

    settings = ["suspensions"] if variant.suspensions else []
    return LearnedModel(variant.name, variant.index_variant, describe, scopes, settings=settings)


def _record(*variants: Variant) -> dg.AssetsDefinition:
    return record_asset(*map(_model, variants), group="industry", code=[__name__])


record_no_suspensions = _record(NO_SUSPENSIONS)
record_suspensions = _record(SUSPENSIONS)
record_industry = _record(INDUSTRY, INDUSTRY_SUSPENSIONS)
