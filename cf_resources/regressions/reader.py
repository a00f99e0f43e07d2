"""Reads a declared variable from warehouse tables, on the dates of a regression."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cf_models.errors import ModelError
from cf_models.regressions.periods import on_grid, transform
from cf_resources.calendar import EARLIEST, LATEST, trading_days
from cf_resources.errors import SettingsError, Unavailable
from cf_resources.settings.regressions import Origin, Variable
from cf_resources.storage.record import current_series
from cf_resources.tables.schema import to_frame

SMOOTHED, REALTIME = "smoothed", "realtime"
# As a `source` in `where`, it stands for the first of `regressions.market_sources` that the home has.
PREFERRED = "preferred"
RECORD = "components_realtime"
# Their rows are as known on the day, and they keep later ones when a run stands on an earlier day.
RECORDS = (RECORD, "realtime_current", "headline", "dividend_outlook")


def has_twin(variable: Variable) -> bool:
    return variable.table == "components" or variable.realtime is not None


def tables_behind(variables: Iterable[Variable]) -> set[str]:
    """Every warehouse table that reading these variables may touch."""
    tables = set()
    for variable in variables:
        for origin in filter(None, (variable, variable.realtime)):
            tables.add(origin.table)
            if origin.where.get("source") == PREFERRED:
                tables.add(_market_table(origin))
    if "components" in tables:
        tables |= {RECORD, "realtime_log"}
    return tables | ({"sample_rules"} if tables.intersection(RECORDS) else set())


def _market_table(origin: Origin) -> str:
    return "market_daily" if origin.table == "market_daily" else "market_monthly"


class Reader:
    """`load` gives a warehouse table by name, or None."""

    def __init__(self, load: Callable[[str], pa.Table | None], market_sources: Sequence[str]) -> None:
        self._load = cache(load)
        self._market_sources = [*market_sources, "demo"]
        self._read: dict[tuple[str, str, bool], pd.Series | Unavailable] = {}

    def series(self, variable: Variable, frequency: str, timing: str = SMOOTHED) -> pd.Series:
        """A value, or NaN, for every period. Raises Unavailable with what would supply a missing one."""
        in_real_time = timing == REALTIME and has_twin(variable)
        key = (variable.model_dump_json(), frequency, in_real_time)
        if key not in self._read:
            try:
                self._read[key] = self._prepared(variable, frequency, in_real_time)
            except Unavailable as cause:
                self._read[key] = cause
        if isinstance(found := self._read[key], Unavailable):
            raise found
        return found

    def market_source(self, origin: Origin) -> str | None:
        """One choice serves all monthly tables, so that a forecast and its outcome describe the same market."""
        if origin.where.get("source") != PREFERRED:
            return None
        name = _market_table(origin)
        table = self._load(name)
        if table is None:
            return None
        needed = "market_return" if name == "market_daily" else "dividends_12m"
        present = pc.unique(table.filter(pc.field(needed).is_valid())["source"]).to_pylist()
        return next((source for source in self._market_sources if source in present), None)

    def _prepared(self, variable: Variable, frequency: str, in_real_time: bool) -> pd.Series:
        rows = self._dated(variable, in_real_time)
        try:
            values = on_grid(rows.value, frequency, variable.aggregate, _sessions())
        except ModelError as error:
            raise Unavailable(f"{_described(variable)}: {error}.") from None
        for step in variable.steps:
            name, _, amount = step.partition(" ")
            values = transform(values, name, float(amount) if amount else None)
            if name == "change" and frequency == "daily" and "estimated_on" in rows:
                # On the day that a record's parameters are renewed, its level moves for reasons that are not news.
                vintage = rows.estimated_on.reindex(values.index)
                values = values.where(vintage == vintage.shift(int(amount or 1)))
        return values

    def _dated(self, variable: Variable, in_real_time: bool) -> pd.DataFrame:
        """By date: `value`, and for the real-time record `estimated_on`."""
        origin = (variable.realtime or self._current_record(variable)) if in_real_time else variable
        where = origin.where | ({"source": source} if (source := self.market_source(origin)) else {})
        rows = self._rows(origin.table, where)
        if origin.column in rows:
            dated = rows[origin.date_column] <= (self._as_of() if origin.table in RECORDS else pd.Timestamp(LATEST))
            rows = rows[dated & np.isfinite(rows[origin.column].astype(float))]
        if origin.column not in rows or rows.empty:
            raise Unavailable(_why_missing(variable, in_real_time))
        dates = pd.DatetimeIndex(rows[origin.date_column]).as_unit("us")
        if dates.has_duplicates:
            day = rows[dates == dates[dates.duplicated()][0]].select_dtypes(exclude="float")
            differing = ", ".join(name for name in day if day[name].nunique() > 1)
            raise SettingsError(
                f"A regression reads {_described(origin)}, which has several rows a date. They differ in {differing}: "
                "narrow them to one with `where`, in cashflow.toml."
            )
        kept = rows.filter(["estimated_on"] if origin.table in RECORDS else [])
        return kept.assign(value=rows[origin.column].astype(float)).set_axis(dates).sort_index()

    def _as_of(self) -> pd.Timestamp:
        rules = self._rows("sample_rules", {})
        return min([pd.Timestamp(LATEST), *(rules.as_of.dropna() if len(rules) else [])])

    def _current_record(self, variable: Variable) -> Origin:
        where = dict(variable.where)
        if "model" in where:
            scope = str(where["scope"]) if "scope" in where else None
            where["model"] = current_series(self._rows("realtime_log", {}), str(where["model"]), scope)
        return Origin(table=RECORD, column=variable.column, where=where)

    def _rows(self, name: str, where: dict[str, str | bool | int | float]) -> pd.DataFrame:
        table = self._load(name)
        if table is None or not set(where) <= set(table.column_names):
            return pd.DataFrame()
        for column, value in where.items():
            table = table.filter(pc.field(column) == value)
        return to_frame(table)


@cache
def _sessions() -> pd.DatetimeIndex:
    return trading_days(EARLIEST.year, date.today().year + 1).as_unit("us")


def _described(origin: Origin) -> str:
    where = " and ".join(f"{column} is {value}" for column, value in origin.where.items())
    return f"{origin.table}.{origin.column}" + (f" where {where}" if where else "")


def _why_missing(variable: Variable, in_real_time: bool) -> str:
    model = variable.where.get("model")
    if variable.table == "components" and model and in_real_time:
        return f"The {model} model has no real-time record."
    if variable.table == "components" and model and not variable.if_missing:
        return f"The {model} model has not been fitted: it needs dividend announcements, and must not be switched off."
    return variable.if_missing or f"There are no figures in {_described(variable)}."
