"""Turns a declared table into its rows of `regressions` and `regression_specifications`."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from cf_models.errors import ModelError
from cf_models.regressions import estimation
from cf_models.regressions.estimation import CONSTANT, Estimate, TooFewRows
from cf_models.regressions.periods import periods_reached_back
from cf_resources.errors import Unavailable
from cf_resources.regressions.declarations import variables_of
from cf_resources.regressions.reader import REALTIME, RECORDS, SMOOTHED, Reader, has_twin
from cf_resources.regressions.results import REGRESSIONS, SPECIFICATIONS
from cf_resources.settings.regressions import Declaration, RegressionSettings, Specification, Term

_ROUTINES = {
    "regression": estimation.regress,
    "each": estimation.regress,
    "standardized": estimation.standardize_and_regress,
    "encompassing": estimation.encompass,
    "correlations": estimation.correlate,
}
_WINDOWS = ("sum", "mean", "change")


def estimate_table(
    table_id: str, declaration: Declaration, reader: Reader, settings: RegressionSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates, and a row for each specification and timing whether or not it could be estimated."""
    variables = variables_of(declaration).values()
    if any(map(has_twin, variables)):
        timings = [SMOOTHED, REALTIME]
    else:
        timings = [REALTIME if any(variable.table in RECORDS for variable in variables) else SMOOTHED]
    estimates, specifications = [], []
    for position, (name, given) in enumerate(_columns(declaration), 1):
        column = _Column(declaration, given, reader, settings)
        for timing in timings:
            key = {"table_id": table_id, "panel": given.panel, "specification": name, "timing": timing}
            rows, about = column.results(timing)
            estimates += [key | row for row in rows]
            specifications.append(key | about | {"position": position, "title": declaration.title or table_id})
    return (
        pd.DataFrame(estimates, columns=REGRESSIONS.column_names),
        pd.DataFrame(specifications, columns=SPECIFICATIONS.column_names),
    )


def causes_of(missing: pd.Series) -> list[str]:
    """Each cause in a `missing` column, once."""
    return list(dict.fromkeys(line for text in missing.dropna() for line in text.splitlines()))


def _columns(declaration: Declaration) -> Iterator[tuple[str, Specification]]:
    """Correlations fill a lower triangle: a column for each term, with a row for each later one."""
    for given in declaration.specifications:
        if given.kind == "correlations":
            for index, term in enumerate(given.x[:-1], 1):
                yield term, given.model_copy(update={"y": term, "x": given.x[index:]})
        else:
            yield declaration.name_of(given), given


class _Column:
    """One column of a printed table: a regression, or several with one regressor each."""

    def __init__(self, table: Declaration, given: Specification, reader: Reader, settings: RegressionSettings) -> None:
        self.table, self.given, self.reader, self.variables = table, given, reader, variables_of(table)
        self.y, self.x = Term.parse(given.y or ""), [Term.parse(text) for text in given.x]
        self.frequency = given.frequency or table.frequency
        self.lags = table.newey_west_lags if given.newey_west_lags is None else given.newey_west_lags
        ends = (given.start or table.start, given.end or table.end)
        start, end = ends if any(ends) else (settings.start, settings.end)
        self.sample = slice(start and pd.Timestamp(start), end and pd.Timestamp(end))

    def results(self, timing: str) -> tuple[list[dict[str, Any]], dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        dates: list[pd.Timestamp] = []
        causes: list[str] = []
        for x in [[term] for term in self.x] if self.given.is_pairwise else [self.x]:
            try:
                found = self._estimate(x, timing)
            except Unavailable as cause:
                causes.append(str(cause))
                continue
            rows += self._rows(found, x, self._smoothed_on(found.dates, x) if timing == REALTIME else None)
            dates += [found.dates[0], found.dates[-1]]
        sources = {self.reader.market_source(self.variables[name]) for name, _ in self.given.terms}
        return rows, {
            "kind": self.given.kind,
            "dependent": self._label(self.y),
            "is_predictive": all(self._outcome_starts() > term.offset for term in self.x),
            "frequency": self.frequency,
            "newey_west_lags": self.lags,
            "first_date": min(dates, default=None),
            "last_date": max(dates, default=None),
            "market_source": ", ".join(sorted(filter(None, sources))) or None,
            "missing": "\n".join(causes_of(pd.Series(causes))) or None,
            "note": self.table.note,
            "panel_title": self.table.panels.get(self.given.panel, ""),
        }

    def _outcome_starts(self) -> int:
        """The first period that the dependent variable covers. A return over days t and t+1 is no forecast at t."""
        variable = self.variables[self.y.variable]
        steps = (step.partition(" ") for step in variable.steps)
        windows = sum(int(periods or 1) - 1 for name, _, periods in steps if name in _WINDOWS)
        return (
            self.y.offset - windows - periods_reached_back(variable.months_covered, self.frequency, variable.aggregate)
        )

    def _estimate(self, x: Sequence[Term], timing: str, only: pd.Index | None = None) -> Estimate:
        required = [Term.parse(text) for text in self.given.requires]
        data = self._data([self.y, *x, *required], timing)
        kept = ~np.isnan(data.to_numpy()).any(axis=1) & (only is None or data.index.isin(only))
        # Trimmed at the ends only: rows either side of a gap must not become neighbours.
        span = slice(kept.argmax(), len(kept) - kept[::-1].argmax()) if kept.any() else slice(0)
        y = data[str(self.y)].iloc[span].where(kept[span])
        try:
            return _ROUTINES[self.given.kind](y, data[[str(term) for term in x]].iloc[span], self.lags)
        except TooFewRows as error:
            shortest = self._name(Term.parse(data.count().idxmin()))
            raise Unavailable(
                f"Too short: {error}. A longer history of {shortest} within the sample would supply them."
            ) from None
        except ModelError as error:
            raise Unavailable(f"{self._label(self.y)} cannot be regressed: {error}.") from None

    def _data(self, terms: Sequence[Term], timing: str) -> pd.DataFrame:
        found, causes = {}, []
        for term in terms:
            try:
                values = self.reader.series(self.variables[term.variable], self.frequency, timing)
                found[str(term)] = values.shift(-term.offset).loc[self.sample]
            except Unavailable as cause:
                causes.append(str(cause))
        if causes:
            raise Unavailable("\n".join(causes))
        return pd.DataFrame(found)

    def _smoothed_on(self, dates: pd.Index, x: Sequence[Term]) -> Estimate | None:
        """The record starts later than the smoothed components, and that alone moves an estimate."""
        if not any(has_twin(self.variables[name]) for name, _ in (self.y, *x)):
            return None
        with suppress(Unavailable):
            if len((found := self._estimate(x, SMOOTHED, dates)).dates) == len(dates):
                return found
        return None

    def _rows(self, found: Estimate, x: Sequence[Term], smoothed: Estimate | None) -> list[dict[str, Any]]:
        rows = found.terms().assign(r2=found.r2, adjusted_r2=found.adjusted_r2, n_obs=len(found.dates))
        if smoothed:
            rows = rows.join(smoothed.terms()[["estimate", "t_stat"]].add_prefix("smoothed_"))
        described = {CONSTANT: {"label": "Constant", "is_component": False, "position": len(self.x) + 1}}
        for term in x:
            about = {
                "label": self._label(term),
                "variable_label": self._name(term),
                "is_component": has_twin(self.variables[term.variable]),
                "position": self.x.index(term) + 1,
            }
            if self.table.block_tests and self.given.kind in ("regression", "standardized"):
                block = [str(other) for other in x if other.variable == term.variable]
                about["block_f"], about["block_p_value"] = found.block_test(block)
            described[str(term)] = about
        shown = rows.drop(CONSTANT) if self.given.is_pairwise else rows
        return [{"term": name} | row | described[name] for name, row in shown.to_dict("index").items()]

    def _name(self, term: Term) -> str:
        return self.variables[term.variable].label or term.variable

    def _label(self, term: Term) -> str:
        return f"{self._name(term)} ({term.time})" if term.offset else self._name(term)
