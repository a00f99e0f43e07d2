"""The point-in-time record of the aggregate model, with and without suspenders."""

from functools import partial

import dagster as dg
import pandas as pd

from cf_assets.fitting.realtime import RealtimeModel, realtime_asset
from cf_assets.groups.industry.assets.variant_fits import CODE
from cf_assets.groups.industry.inputs import NO_SUSPENSIONS, SUSPENSIONS, Variant, inputs_of, panel_of, priors_of
from cf_resources.settings import Settings

_DRAWS = 16
_NAMES = ["market"]  # a lone series, whatever its scope: its suspension rate is its own


def _estimate(variant: Variant, history: pd.DataFrame, settings: Settings, seed: int) -> pd.DataFrame:
    from cf_models.industry.fit import few_draws

    panel = panel_of(inputs_of({"market": history}, history), _NAMES)
    draws = few_draws(panel, variant.model, priors_of(settings, 1), _DRAWS, seed)
    return draws.to_frame(_NAMES, variant.model)["market"]


def _filter(days: pd.DataFrame, draws: pd.DataFrame, seed: int) -> pd.DataFrame:
    from cf_models.industry import Parameters
    from cf_models.industry.filter import filter_series

    parameters = Parameters.from_frame(pd.concat({"market": draws}, axis=1), _NAMES)
    return filter_series(panel_of(inputs_of({"market": days}, days), _NAMES), parameters)


def _record(variant: Variant) -> dg.AssetsDefinition:
    model = RealtimeModel(variant.name, 1, variant.index_variant, partial(_estimate, variant), _filter)
    return realtime_asset(model, code=[__name__, *CODE], group="industry")


record_no_suspensions = _record(NO_SUSPENSIONS)
record_suspensions = _record(SUSPENSIONS)
