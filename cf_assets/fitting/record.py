"""Keeps models' point-in-time records: backfills each history once, then adds each new day.

A row depends only on the data up to its day, so a run that stops earlier gives the same rows as one that goes on.
A recorded row changes only in a restatement.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, Protocol

import dagster as dg
import pandas as pd

from cf_assets.fitting.realtime_tables import COMPONENTS_REALTIME, REALTIME_CURRENT, REALTIME_TABLES
from cf_assets.fitting.restating import Restated, in_range, restate, within
from cf_assets.runtime.restatement import Restatement
from cf_assets.runtime.tables import Build, Tables, table_asset
from cf_models.realtime import FIRST_WINDOW
from cf_resources.bundled import package_version
from cf_resources.errors import Unavailable
from cf_resources.series import ANNOUNCED_INDEX, index_series
from cf_resources.settings import Settings
from cf_resources.storage.record import current_series
from cf_resources.storage.revisions import RECORD_REVISIONS
from cf_resources.tables.schema import TableSpec

VALUES = ["mu", "mu_sd", "mu_p05", "mu_p95", "volatility", "jump_prob", "jump_size", "shock"]
PAST_TABLES = (*ANNOUNCED_INDEX, "source_files")

# Days without a matched announcement, beside dividends that go on, after which the declaration dates have ended.
_LAPSE = timedelta(91)


class Rows(NamedTuple):
    """One scope's series in the first three real-time tables, without `scope`, `model` and `origin`."""

    components: pd.DataFrame
    forecasts: pd.DataFrame = pd.DataFrame()
    draws: pd.DataFrame = pd.DataFrame()

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        return cls(*(pd.concat(each) for each in zip(*parts, strict=True))) if parts else cls(pd.DataFrame())


@dataclass(frozen=True)
class Past:
    """The index up to the last day that is complete. It reads PAST_TABLES."""

    build: Build

    def series(self, scope: str, variant: str) -> pd.DataFrame:
        if variant != "paid":
            return index_series(self._growth, self.calendar, scope, variant, self._through)
        # Payments are known only over the span of the announcements.
        days = self._growth.date[self._growth.variant == "announced"]
        growth = self._growth[self._growth.date >= index_series(self._growth, self.calendar).index.min()]
        return index_series(growth, self.calendar, scope, variant, min(self._through, days.max().date()))

    def trading_days(self, first_known: pd.Timestamp) -> pd.DatetimeIndex:
        """The complete ones, from the start of the announced index, or else from a year after the first dividend."""
        announced = index_series(self._growth, self.calendar).index
        first = announced[0] if len(announced) else first_known + pd.DateOffset(years=1)
        days = self.calendar.date[self.calendar.is_trading_day]
        return pd.DatetimeIndex(days[days.between(first, pd.Timestamp(self._complete_through(self._last_dividend)))])

    def sources(self, table: str) -> list[str]:
        return sorted(set(self._files.source[self._files.table_name == table]))

    def definition(self, version: int, sections: Sequence[str]) -> str:
        """What a record is made from: its version, the sources, the index's settings and those of `sections`."""
        # Defaults are left out, so that a release which adds a setting does not start a new series.
        settings = self.build.settings
        chosen = settings.model_dump(mode="json", include={"preset", "seed", "index", *sections}, exclude_defaults=True)
        chosen["demo"] = {} if settings.has_real_sources else settings.demo.model_dump(exclude_defaults=True)
        chosen["suspension_sources"] = self.sources("raw_suspensions") if "suspensions" in sections else []
        # No night rewrites a row, so those from half a download get a series of their own.
        chosen["partial_sources"] = [
            source
            for source in self.build.workspace.unfinished_sources
            if self._files.file.str.startswith(f"downloads/{source}/").any()
        ]
        chosen = {name: value for name, value in chosen.items() if value not in ({}, [])}
        return json.dumps({"version": version, "sources": self.sources("raw_announcements"), **chosen}, sort_keys=True)

    def series_definition(self, model: "Method", scope: str) -> str:
        """A change in it starts a new series."""
        return self.definition(model.version, model.settings)

    def change_notice(self, model: "Method", scope: str, earlier: str, old_name: str, new_name: str) -> str:
        """What to say when a series with the `earlier` definition gives way to another."""
        cause = "settings or sources" if json.loads(earlier)["version"] == model.version else "method"
        return (
            f"The {cause} of {model.name} changed: {COMPONENTS_REALTIME.name} now continues under "
            f"model = '{new_name}', and '{old_name}' stays as it is. {REALTIME_CURRENT.name} has the new one."
        )

    def may_go_on_live(self, scope: str, is_current: bool) -> bool:
        """Whether a series with a history may get a live row. It `is_current` unless this run returns to it."""
        return True

    def origins(self, days: pd.Series, has_history: bool) -> pd.Series:
        may_be_live = has_history and not self.build.workspace.is_backfill
        return ((days == self.tonight) & may_be_live).map({True: "live", False: "backfilled"})

    @cached_property
    def calendar(self) -> pd.DataFrame:
        return self.build.read("calendar")

    @cached_property
    def tonight(self) -> pd.Timestamp:
        """The last trading day up to the run's own day, or the one before if a download lists declarations late."""
        days, today = self.calendar.date, pd.Timestamp(self.build.workspace.declared_through)
        return days[self.calendar.is_trading_day & (days <= today)].max() if today <= days.max() else today

    @cached_property
    def _growth(self) -> pd.DataFrame:
        return self.build.read("dividend_growth_daily")

    @cached_property
    def _files(self) -> pd.DataFrame:
        return self.build.read("source_files")

    @cached_property
    def _last_dividend(self) -> date:
        last: date = self._files.last_date[self._files.table_name == "raw_announcements"].max().date()
        return last

    @cached_property
    def _through(self) -> date:
        """Ex-dates may go on after the declaration dates end. The announced index does not."""
        last, announced = self._last_dividend, self._growth.date[self._growth.variant == "announced"].max()
        return self._complete_through(announced.date() if announced + _LAPSE < pd.Timestamp(last) else last)

    def _complete_through(self, last: date) -> date:
        """A few days without dividends are quiet days. More mean a stale source, whose days may yet arrive."""
        today, restatement = self.build.workspace.today, self.build.workspace.restatement
        fresh_until = last + timedelta(self.build.settings.nightly.stale_after_days)
        through = min(today if today <= fresh_until else last, self.build.workspace.declared_through)
        if restatement is None:
            return through
        # Quiet days that were recorded before the source went stale are still days. Later ones are left to a night.
        recorded = min(restatement.record_end, fresh_until, today)
        return max(recorded, through if restatement.as_of else min(through, restatement.record_end))


class Method(Protocol):
    """How a record's rows are made."""

    @property
    def name(self) -> str: ...

    @property
    def version(self) -> int:
        """Raise it when the model's meaning changes: its rows then start a new series."""

    @property
    def settings(self) -> Sequence[str]:
        """Those that define the series, beyond the preset, the seed and the index's."""

    def rows(self, past: Past, scope: str, stored: Rows) -> Rows:
        """At least those after the `stored` ones. None may depend on a later day than its own."""


class Recorded(Method, Protocol):
    """A model with a record, of the scopes that the settings choose."""

    def scopes(self, settings: Settings) -> Sequence[str]: ...


def record_tables(name: str) -> list[TableSpec]:
    """The baseline's asset builds the real-time tables, and any other a part of each."""
    return [_part(spec, name) for spec in (*REALTIME_TABLES, REALTIME_CURRENT)]


def _part(spec: TableSpec, name: str) -> TableSpec:
    return spec if name == "baseline" else spec.part(f"{name}_{spec.name}")


def record_asset(
    *models: Recorded, group: str, code: Sequence[str] = (), optional: Sequence[str] = ()
) -> dg.AssetsDefinition:
    """The asset and its parts are named after the first model. `optional` names further tables that models read."""
    specs, revisions = record_tables(models[0].name), _part(RECORD_REVISIONS, models[0].name)

    @table_asset(
        *specs,
        revisions,
        group=group,
        layer="realtime",
        inputs=PAST_TABLES,
        optional=optional,
        code=list(dict.fromkeys([*(type(model).__module__ for model in models), *code])),
        name=f"record_{models[0].name}",
        kind="numba",
        seconds=len(models),
    )
    def record(build: Build) -> Tables:
        series = [(model, scope) for model in models for scope in model.scopes(build.settings)]
        added, current = extend_record(Past(build), series, specs[:-1], revisions)
        if current.empty:
            raise Unavailable(f"Real-time rows start once the index has {FIRST_WINDOW} observed days that vary.")
        return {**added, specs[-1].name: current.sort_values(list(REALTIME_CURRENT.key))}

    return record


def extend_record(
    past: Past, series: Sequence[tuple[Method, str]], specs: Sequence[TableSpec], revisions: TableSpec
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    """The rows that each table gains from these models and scopes, and every current series in the first table.

    `specs` are the tables of `Rows`, as many as the models fill, and then the log.
    """
    build, restatement = past.build, past.build.workspace.restatement
    stored = [build.previous(spec) for spec in specs]
    records = [_Record(past, model, scope, stored) for model, scope in series]
    restated = [
        record.restate(restatement, specs[:-1]) for record in records if restatement and record.has(restatement)
    ]
    new = [[*(table.rows for table in tables), pd.DataFrame()] for tables in restated]  # the log gains none
    new += [record.additions() for record in records]
    added = [_joined([tables[place] for tables in new]) for place in range(len(specs))]
    # One notice serves all of a model's scopes.
    for notice in dict.fromkeys(record.notice for record in records if record.notice):
        build.say(notice)
    rows = _joined([stored[0].drop(build.withdrawn.get(specs[0].name, [])), added[0]])
    tables = {spec.name: table for spec, table in zip(specs, added, strict=True)}
    tables[revisions.name] = _joined([table.revisions for each in restated for table in each])
    return tables, _current(rows, _joined([stored[-1], added[-1]]))


def _joined(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """An empty part would change the others' types."""
    return pd.concat([part for part in parts if len(part)] or parts or [pd.DataFrame()])


def _current(rows: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    latest = log.sort_values("entry").drop_duplicates(["scope", "base_model"], keep="last")
    current = rows.merge(latest[["scope", "model", "base_model"]]).rename(columns={"model": "series"})
    return current.rename(columns={"base_model": "model"})


class _Record:
    """One model's series for one scope."""

    def __init__(self, past: Past, model: Method, scope: str, stored: Sequence[pd.DataFrame]) -> None:
        self.past, self.model, self.scope = past, model, scope
        self.definition = past.series_definition(model, scope)
        *tables, log = (table[table.scope == scope] for table in stored)
        self._n_tables = len(tables)
        self.log, self.notice = log[log.base_model == model.name], ""
        known = dict(zip(self.log.definition, self.log.model, strict=True))
        self.name = known.get(self.definition) or (f"{model.name}_v{len(known) + 1}" if known else model.name)
        self.stored = Rows(*(table[table.model == self.name] for table in tables))

    def has(self, restatement: Restatement) -> bool:
        return len(in_range(self.stored.components, restatement)) > 0

    def restate(self, restatement: Restatement, specs: Sequence[TableSpec]) -> list[Restated]:
        """Have the model go on from the day before the range. Draws go with the first day that uses them."""
        components, forecasts, draws = self.stored
        restatement = within(restatement, components)
        first, last = pd.Timestamp(restatement.first), pd.Timestamp(restatement.last)
        earlier, later = components[components.date < first], components[components.date > last]
        kept = Rows(
            earlier, forecasts[forecasts.date < first] if len(forecasts) else forecasts, _used_by(earlier, draws)
        )
        reworked = self.model.rows(self.past, self.scope, kept)

        old_rows, new_rows = (in_range(rows.components, restatement) for rows in (self.stored, reworked))
        new_draws = _unused_by(earlier, _used_by(new_rows, reworked.draws))
        still_needed = _unused_by(new_rows, later) if len(draws) else later
        old_draws = _unused_by(_joined([earlier, still_needed]), _used_by(_joined([old_rows, new_rows]), draws))
        old = Rows(old_rows, in_range(forecasts, restatement), old_draws)
        new = Rows(new_rows, in_range(reworked.forecasts, restatement), new_draws)
        restated = [
            restate(self.past.build, spec, was, now.assign(scope=self.scope, model=self.name))
            for spec, was, now in zip(specs, old, new, strict=False)
        ]
        pairs = zip(self.stored, restated, strict=False)
        self.stored = Rows(*(_joined([table.drop(each.withdrawn), each.rows]) for table, each in pairs))
        return restated

    def additions(self) -> list[pd.DataFrame]:
        """The rows to add to each of the real-time tables."""
        rows, forecasts, draws = self.model.rows(self.past, self.scope, self.stored)
        recorded = self.stored.components.date
        if len(recorded):
            rows, forecasts = (
                table[table.date > recorded.max()] if len(table) else table for table in (rows, forecasts)
            )
            draws = _unused_by(self.stored.draws, draws)
        if len(rows):
            is_current = current_series(self.log, self.model.name, self.scope) == self.name
            goes_on = len(recorded) > 0 and self.past.may_go_on_live(self.scope, is_current)
            rows = rows.assign(origin=self.past.origins(rows.date, goes_on))
        tables = [*(rows, forecasts, draws)[: self._n_tables], self._log_entry(rows, bool(len(recorded)))]
        return [table.assign(scope=self.scope, model=self.name) if len(table) else pd.DataFrame() for table in tables]

    def _log_entry(self, rows: pd.DataFrame, has_history: bool) -> pd.DataFrame:
        current = current_series(self.log, self.model.name, self.scope)
        switched = current != self.name
        if rows.empty and not (switched and has_history):
            return pd.DataFrame()
        if switched:
            earlier = self.log.definition[self.log.model == current].iloc[0]
            self.notice = self.past.change_notice(self.model, self.scope, earlier, current, self.name)
        dates = rows.date if len(rows) else pd.Series([pd.NaT], dtype="datetime64[ms]")
        entry = {
            "base_model": self.model.name,
            "entry": len(self.log) + 1,
            "definition": self.definition,
            "first_date": dates.min(),
            "last_date": dates.max(),
            **self.past.build.stamp(),
            "package_version": package_version(),
        }
        return pd.DataFrame([entry])


def _used_by(rows: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    return draws[draws.estimated_on.isin(rows.get("estimated_on", []))] if len(draws) else draws


def _unused_by(rows: pd.DataFrame, draws: pd.DataFrame) -> pd.DataFrame:
    return draws[~draws.estimated_on.isin(rows.get("estimated_on", []))] if len(draws) else draws


def long_draws(draws: pd.DataFrame, estimated_on: pd.Timestamp) -> pd.DataFrame:
    """A column a parameter, as rows of `realtime_parameters`."""
    numbered = draws.reset_index(drop=True).reset_index(names="draw")
    return numbered.melt("draw", var_name="parameter").assign(estimated_on=estimated_on)
