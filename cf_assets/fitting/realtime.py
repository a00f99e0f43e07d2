"""The record of a model of your own that cannot learn a day at a time: its parameters are estimated once a year."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import dagster as dg
import pandas as pd

from cf_assets.fitting.record import VALUES, Past, Rows, long_draws, record_asset
from cf_assets.runtime.pieces import compute_pieces
from cf_assets.runtime.progress import quiet_caps
from cf_models.errors import ModelError
from cf_models.realtime import Stretch, stretches
from cf_resources.settings import Settings


@dataclass(frozen=True)
class RealtimeModel:
    """Each function gets the index by date, as `index_series` gives it, and must not look past its end."""

    name: str
    version: int
    variant: str
    # (history, settings, seed) to joint posterior draws, a column a parameter. It runs on one thread.
    estimate: Callable[[pd.DataFrame, Settings, int], pd.DataFrame]
    # (days, draws, seed) to a row a day with the columns of `components`.
    filter: Callable[[pd.DataFrame, pd.DataFrame, int], pd.DataFrame]
    # (history, filtered rows by date, draws) to date, horizon, forecast, p05 and p95.
    forecast: Callable[[pd.DataFrame, pd.DataFrame, pd.DataFrame], pd.DataFrame] | None = None
    settings: Sequence[str] = ()

    def scopes(self, settings: Settings) -> Sequence[str]:
        return settings.model.scopes

    def rows(self, past: Past, scope: str, stored: Rows) -> Rows:
        series, recorded, build = past.series(scope, self.variant), stored.components.date, past.build
        first_new = series.index.searchsorted(recorded.max(), side="right") if len(recorded) else 0
        due = [s for s in stretches(series.index, series.log_growth.notna().to_numpy()) if s.stop > first_new]
        if len(due) > 2:
            build.note(f"Backfilling {len(due)} years of real-time rows for {scope} {self.name}.")
        compute = partial(_compute_stretch, self, build.settings, series, stored.draws)
        pieces = {f"after_{series.index[stretch.estimated]:%Y_%m_%d}": stretch for stretch in due}
        with quiet_caps():
            parts = compute_pieces(build.workspace, f"backfill_{scope}_{self.name}", compute, pieces)
            return Rows.joined([part for part in parts if part])


def realtime_asset(model: RealtimeModel, code: Sequence[str] = (), group: str = "realtime") -> dg.AssetsDefinition:
    return record_asset(model, group=group, code=code)


def _compute_stretch(
    model: RealtimeModel, settings: Settings, series: pd.DataFrame, stored: pd.DataFrame, stretch: Stretch
) -> Rows | None:
    """A stretch's rows, from its `stored` draws if it has any."""
    history = series.iloc[: stretch.estimated + 1]
    estimated_on = history.index[-1]
    seed = settings.seed * 1_000_000 + estimated_on.toordinal()
    kept = stored[stored.estimated_on == estimated_on]
    if kept.empty:
        try:
            kept = long_draws(model.estimate(history, settings, seed), estimated_on)
        except ModelError:  # such as a past with no variation
            return None
    draws = kept.pivot(index="draw", columns="parameter", values="value")

    days = series.iloc[stretch.filter_start : stretch.stop]
    filtered = model.filter(days, draws, seed).set_axis(days.index)[VALUES]
    filtered = filtered.iloc[stretch.estimated + 1 - stretch.filter_start :]
    forecasts = model.forecast(history, filtered, draws) if model.forecast else pd.DataFrame()
    return Rows(filtered.reset_index().assign(estimated_on=estimated_on), forecasts, kept)
