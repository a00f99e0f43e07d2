"""The point-in-time records of the components model and its no-jump twin, by announcement and by payment date."""

from typing import TYPE_CHECKING

import pandas as pd

from cf_assets.fitting.learning import LearnedModel
from cf_assets.fitting.record import record_asset
from cf_resources.settings import Settings

if TYPE_CHECKING:
    from cf_models.learning import Series


def _with_jumps(days: pd.DataFrame, market: pd.DataFrame) -> "Series":
    from cf_models.learning.series import pst_series

    return pst_series(days)


def _plain(days: pd.DataFrame, market: pd.DataFrame) -> "Series":
    from cf_models.learning import Series

    return Series(days.log_growth, is_plain=True)


def _scopes(settings: Settings) -> list[str]:
    """The headline needs the market's."""
    return list(dict.fromkeys(["market", *settings.model.scopes]))


def _market(settings: Settings) -> list[str]:
    return ["market"]


BASELINE = LearnedModel("baseline", "announced", _with_jumps, _scopes, forecasts=True)

record_baseline = record_asset(BASELINE, group="components", code=[__name__])
record_no_jump = record_asset(
    LearnedModel("no_jump", "announced", _plain, _scopes), group="components", code=[__name__]
)
record_paid = record_asset(
    LearnedModel("paid", "paid", _with_jumps, _market),
    LearnedModel("paid_no_jump", "paid", _plain, _market),
    group="components",
    code=[__name__],
)
