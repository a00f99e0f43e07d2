"""Decides whether a sampler starts afresh or continues from its stored state, and records which and why."""

import sys
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from cf_assets.fitting.model_tables import MODEL_KEY
from cf_assets.runtime.tables import Build, Tables
from cf_resources.bundled import digest
from cf_resources.tables.schema import TableSpec, columns

# Late announcements for the last two weeks are routine, and a continued chain absorbs them.
RECENT_DAYS = 10

SAMPLER_STATE = TableSpec(
    "sampler_state",
    "Where each sampler stopped, and on what data. Losing it costs one full fit.",
    MODEL_KEY
    + columns("""
        state BLOB The chains
        data BLOB The series that was fitted, as float64 rows that start with the day's number
        settings VARCHAR The settings that bear on the fit and, on a second line, its model and priors
        code_version VARCHAR Checksum of the asset's code and libraries
        full_fit_on DATE The last day of the data at the last full fit
        is_continued BOOLEAN Whether the chains have been continued since
        converged BOOLEAN Whether that full fit met its targets
    """),
    key=("scope", "model"),
    published=False,
)
SAMPLER_RUNS = TableSpec(
    "sampler_runs",
    "Each time a sampler ran: whether it fitted from scratch or continued, and why.",
    MODEL_KEY
    + columns("""
        entry INTEGER Number of the entry for this scope and model
        kind VARCHAR full or incremental
        reason VARCHAR Why
        last_date DATE The last day of the data
        sweeps INTEGER Sweeps of each chain, after any warm-up
        converged BOOLEAN Whether the full fit behind `parameters` met its targets
        run_id VARCHAR The Dagster run
        recorded_at TIMESTAMP When, in UTC
    """),
    key=("scope", "model", "entry"),
    append_only=True,
)


@dataclass(frozen=True)
class Plan:
    scope: str
    model: str
    kind: Literal["full", "incremental", "unchanged"]
    reason: str
    data: np.ndarray
    last_date: pd.Timestamp
    stored: Any  # the row of the state table, or None
    specification: str = ""

    def refit(self, reason: str) -> "Plan":
        """Fall back to a full fit."""
        return replace(self, kind="full", reason=reason)


class Fits:
    """An asset asks `plan` about each model, then calls `record` or `keep`.

    A stored fit holds while the asset's code version does, and `code_version` adds to that. Without `retry_capped`,
    a fit that stopped at its cap is continued like any other, until its weekly refit.
    """

    def __init__(
        self,
        build: Build,
        settings: str,
        code_version: str,
        state: TableSpec = SAMPLER_STATE,
        runs: TableSpec = SAMPLER_RUNS,
        retry_capped: bool = True,
    ) -> None:
        self._build, self._settings = build, settings
        self._code_version = digest([build.code_version, code_version])
        self._names, self._retry_capped = (state.name, runs.name), retry_capped
        self._states, self._runs = build.previous(state), build.previous(runs)
        self._new_states: list[dict[str, Any]] = []
        self._new_runs: list[dict[str, Any]] = []

    def plan(self, scope: str, model: str, series: pd.DataFrame, specification: object = None) -> Plan:
        """`series` holds every number that the fit reads, by date. `specification` is its model and priors."""
        days = series.index.to_numpy().astype("datetime64[D]").astype(float)
        data = np.column_stack([days, series.to_numpy(dtype=float, na_value=np.nan)])
        found = rows_of(self._states, scope, model)
        stored = found.iloc[0] if len(found) else None
        exact = _in_full(specification)
        plan = Plan(scope, model, "incremental", "only recent days are new", data, series.index.max(), stored, exact)
        if stored is None:
            fitted_before = len(rows_of(self._runs, scope, model))
            return plan.refit("the stored state is missing or damaged" if fitted_before else "first fit")
        if self._build.workspace.rebuild:
            return plan.refit("a rebuild was asked for")
        if stored.code_version != self._code_version:
            return plan.refit("the model's code or libraries changed")
        if stored.settings != self._settings_of(plan):
            has_same_settings = stored.settings.startswith(f"{self._settings}\n")
            return plan.refit("the model or its priors changed" if has_same_settings else "the settings changed")
        before = np.frombuffer(stored.data).reshape(-1, data.shape[1])
        nightly = self._build.workspace.nightly
        if _same(before, data) and (nightly or not stored.is_continued):
            return replace(plan, kind="unchanged", reason="nothing is new")
        settled = max(len(before) - RECENT_DAYS, 1)
        if len(data) < len(before) or not _same(before[:settled], data[:settled]):
            return plan.refit("old history was revised")
        if not nightly:
            return plan.refit("the main job always fits from scratch")
        if self._retry_capped and not stored.converged:
            return plan.refit("the last fit failed its diagnostics")
        if (plan.last_date - stored.full_fit_on).days >= self._build.settings.nightly.full_refit_days:
            return plan.refit("the weekly refit is due")
        return plan

    def keep(self, plan: Plan) -> None:
        self._new_states.append(plan.stored.to_dict())

    def record(self, plan: Plan, state: bytes, sweeps: int, converged: bool) -> None:
        key, continued = {"scope": plan.scope, "model": plan.model}, plan.kind == "incremental"
        self._new_states.append(
            key
            | {
                "state": state,
                "data": plan.data.tobytes(),
                "settings": self._settings_of(plan),
                "code_version": self._code_version,
                "full_fit_on": plan.stored.full_fit_on if continued else plan.last_date,
                "is_continued": continued,
                "converged": converged,
            }
        )
        entry = len(rows_of(self._runs, plan.scope, plan.model)) + 1
        run = {"entry": entry, "kind": plan.kind, "reason": plan.reason, "last_date": plan.last_date, "sweeps": sweeps}
        self._new_runs.append(key | run | {"converged": converged} | self._build.stamp())
        self._build.note(f"{plan.scope} {plan.model}: {plan.kind} fit, since {plan.reason}.")

    def tables(self) -> Tables:
        return dict(zip(self._names, map(pd.DataFrame, (self._new_states, self._new_runs)), strict=True))

    def _settings_of(self, plan: Plan) -> str:
        return f"{self._settings}\n{plan.specification}"


def rows_of(table: pd.DataFrame, scope: str, model: str) -> pd.DataFrame:
    return table[(table.scope == scope) & (table.model == model)]


def _in_full(value: object) -> str:
    """By default numpy prints eight digits, and only the ends of a long array."""
    with np.printoptions(floatmode="unique", threshold=sys.maxsize):
        return repr(value)


def _same(before: np.ndarray, now: np.ndarray) -> bool:
    return before.shape == now.shape and np.allclose(before, now, rtol=1e-10, atol=1e-12, equal_nan=True)
