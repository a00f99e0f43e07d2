"""Keeps a model's point-in-time record: backfills its history once, then adds each new day.

Each stretch of days depends only on the data up to its end and on the seed, so a run that stops on an earlier
day gives the same rows as one that goes on.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import dagster as dg
import pandas as pd

from cf_assets.fitting.realtime_tables import COMPONENTS_REALTIME, REALTIME_TABLES
from cf_assets.runtime.pieces import compute_pieces
from cf_assets.runtime.progress import quiet_caps
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_models.errors import ModelError
from cf_models.realtime import FIRST_WINDOW, Stretch, stretches
from cf_resources.bundled import package_version
from cf_resources.errors import Unavailable
from cf_resources.series import index_series
from cf_resources.settings import Settings
from cf_resources.storage.record import current_series

_VALUES = ["mu", "mu_sd", "mu_p05", "mu_p95", "volatility", "jump_prob", "jump_size", "shock"]


@dataclass(frozen=True)
class RealtimeModel:
    """Each function gets the index by date, as `index_series` gives it, and must not look past its end."""

    name: str
    # Raise it when the model's meaning changes: its rows then start a new series.
    version: int
    variant: str
    # (history, settings, seed) to joint posterior draws, a column a parameter. It runs on one thread.
    estimate: Callable[[pd.DataFrame, Settings, int], pd.DataFrame]
    # (days, draws, seed) to a row a day with the columns of `components`.
    filter: Callable[[pd.DataFrame, pd.DataFrame, int], pd.DataFrame]
    # (history, filtered rows by date, draws) to date, horizon, forecast, p05 and p95.
    forecast: Callable[[pd.DataFrame, pd.DataFrame, pd.DataFrame], pd.DataFrame] | None = None
    # Settings that define the series, beyond the preset, the seed and the index's.
    settings: Sequence[str] = ()


def realtime_asset(model: RealtimeModel, code: Sequence[str] = (), group: str = "realtime") -> dg.AssetsDefinition:
    """The baseline builds the real-time tables, and any other model a part of each."""
    specs = [s if model.name == "baseline" else s.part(f"{model.name}_{s.name}") for s in REALTIME_TABLES]

    @table_asset(
        *specs,
        group=group,
        layer="realtime",
        inputs=["dividend_growth_daily", "calendar", "source_files"],
        code=["cf_assets.fitting.realtime", *code],
        always=True,
        name=f"record_{model.name}",
        kind="numba",
    )
    def record(build: Build) -> Tables:
        stored = [build.previous(spec) for spec in specs]
        growth, calendar, files = (build.read(name) for name in build.inputs)
        files = files[files.table_name == "raw_announcements"]
        through = _last_complete_day(build, files.last_date.max().date())
        definition = _definition(model, build.settings, sorted(set(files.source)))
        added = []
        for scope in build.settings.model.scopes:
            series = index_series(growth, calendar, scope, model.variant, through)
            rows, _, draws, log = (table[table.scope == scope] for table in stored)
            added.append(_Record(build, model, scope, series, definition, log).extend(rows, draws))
        tables = {spec.name: pd.concat(parts) for spec, parts in zip(specs, zip(*added, strict=True), strict=True)}
        if tables[specs[0].name].empty and stored[0].empty:
            raise Unavailable(f"Real-time rows start once the index has {FIRST_WINDOW} observed days that vary.")
        return tables

    return record


def _last_complete_day(build: Build, last_declared: date) -> date:
    """A few days without announcements are quiet days. More mean a stale source, whose days may yet arrive."""
    today = build.workspace.today
    return today if (today - last_declared).days <= build.settings.nightly.stale_after_days else last_declared


def _definition(model: RealtimeModel, settings: Settings, sources: list[str]) -> str:
    # Defaults are left out, so that a release which adds a setting does not start a new series.
    chosen = settings.model_dump(
        mode="json", include={"preset", "seed", "index", *model.settings}, exclude_defaults=True
    )
    demo = {} if settings.has_real_sources else settings.demo.model_dump(exclude_defaults=True)
    chosen = {name: value for name, value in (chosen | {"demo": demo}).items() if value != {}}
    return json.dumps({"version": model.version, "sources": sources, **chosen}, sort_keys=True)


class _Record:
    """One scope's series."""

    def __init__(
        self, build: Build, model: RealtimeModel, scope: str, series: pd.DataFrame, definition: str, log: pd.DataFrame
    ) -> None:
        self.build, self.model, self.scope, self.series = build, model, scope, series
        self.definition, self.log = definition, log
        known = dict(zip(log.definition, log.model, strict=True))
        self.name = known.get(definition) or (f"{model.name}_v{len(known) + 1}" if known else model.name)

    def extend(self, rows: pd.DataFrame, draws: pd.DataFrame) -> list[pd.DataFrame]:
        """The rows to add to each of the real-time tables."""
        recorded, draws = rows.date[rows.model == self.name], draws[draws.model == self.name]
        first_new = self.series.index.searchsorted(recorded.max(), side="right") if len(recorded) else 0
        due = [s for s in stretches(self.series.index, self.series.log_growth.notna().to_numpy()) if s.stop > first_new]
        if len(due) > 2:
            self.build.say(f"Backfilling {len(due)} years of real-time rows for {self.scope} {self.name}.")
        compute = partial(_compute_stretch, self.model, self.build.settings, self.series, draws, first_new)
        pieces = {f"after_{self.series.index[stretch.estimated]:%Y_%m_%d}": stretch for stretch in due}
        with quiet_caps():
            parts = compute_pieces(self.build.workspace, f"backfill_{self.scope}_{self.name}", compute, pieces)
            done = [part for part in parts if part]
        new_rows, forecasts, new_draws = (
            pd.concat([part[i] for part in done]) if done else pd.DataFrame() for i in range(3)
        )
        if done:
            is_live = (new_rows.date == self._tonight()) & (len(recorded) > 0)
            new_rows["origin"] = is_live.map({True: "live", False: "backfilled"})
        tables = [new_rows, forecasts, new_draws, self._log_entry(new_rows, bool(len(recorded)))]
        return [table.assign(scope=self.scope, model=self.name) if len(table) else pd.DataFrame() for table in tables]

    def _tonight(self) -> pd.Timestamp:
        """The last trading day up to the run's own day."""
        calendar = self.build.read("calendar")
        today = pd.Timestamp(self.build.workspace.today)
        return (
            calendar.date[calendar.is_trading_day & (calendar.date <= today)].max()
            if today <= calendar.date.max()
            else today
        )

    def _log_entry(self, rows: pd.DataFrame, has_history: bool) -> pd.DataFrame:
        current = current_series(self.log, self.model.name, self.scope)
        switched = current != self.name
        if rows.empty and not (switched and has_history):
            return pd.DataFrame()
        if switched:
            self.build.say(
                f"The settings or sources of {self.model.name} changed: {COMPONENTS_REALTIME.name} now continues "
                f"under model = '{self.name}', and '{current}' stays as it is."
            )
        dates = rows.date if len(rows) else pd.Series([pd.NaT], dtype="datetime64[ms]")
        entry = {
            "base_model": self.model.name,
            "entry": len(self.log) + 1,
            "definition": self.definition,
            "first_date": dates.min(),
            "last_date": dates.max(),
            **self.build.stamp(),
            "package_version": package_version(),
        }
        return pd.DataFrame([entry])


def _compute_stretch(
    model: RealtimeModel,
    settings: Settings,
    series: pd.DataFrame,
    stored: pd.DataFrame,
    first_new: int,
    stretch: Stretch,
) -> list[pd.DataFrame] | None:
    """A stretch's rows from position `first_new` on, their forecasts, and its draws unless they are `stored`."""
    history = series.iloc[: stretch.estimated + 1]
    estimated_on = history.index[-1]
    seed = settings.seed * 1_000_000 + estimated_on.toordinal()
    kept, new_draws = stored[stored.estimated_on == estimated_on], pd.DataFrame()
    if kept.empty:
        try:
            fitted = model.estimate(history, settings, seed).reset_index(drop=True)
        except ModelError:  # such as a past with no variation
            return None
        kept = new_draws = fitted.reset_index(names="draw").melt("draw", var_name="parameter")
        new_draws["estimated_on"] = estimated_on
    draws = kept.pivot(index="draw", columns="parameter", values="value")

    days = series.iloc[stretch.filter_start : stretch.stop]
    filtered = model.filter(days, draws, seed).set_axis(days.index)[_VALUES]
    filtered = filtered.iloc[max(stretch.estimated + 1, first_new) - stretch.filter_start :]
    forecasts = model.forecast(history, filtered, draws) if model.forecast else pd.DataFrame()
    return [filtered.reset_index().assign(estimated_on=estimated_on), forecasts, new_draws]
