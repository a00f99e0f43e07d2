"""Looks up the estimates that claims rest on, and says why if one is not there."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from cf_assets.readings import sampling_targets
from cf_assets.report.built import have_rows
from cf_assets.report.estimates import leading_source, rows_of
from cf_assets.report.papers.judging import LEVEL, NOT_FOUND, UNCONVERGED, Finding, Lacking, by_sign, figure
from cf_resources.storage.database import Connection

_MODELS = {
    "baseline": "The model of dividend growth",
    "returns": "The model of stock returns",
    "suspensions": "The market's model with suspensions",
    "industry_suspensions": "The industries' model with suspensions",
}


@dataclass(frozen=True)
class Posterior:
    mean: float
    p05: float
    p95: float
    is_identified: bool
    has_converged: bool

    def finding(self, outcome: str, in_paper: float | None = None) -> Finding:
        remarks = ["The prior decides it, not the data."] * (not self.is_identified)
        remarks += [UNCONVERGED] * (not self.has_converged)
        if self.is_identified and in_paper is not None and not self.p05 <= in_paper <= self.p95:
            remarks.append("The paper's figure lies outside the interval.")
        here = f"{figure(self.mean)} [{figure(self.p05)}, {figure(self.p95)}]"
        return Finding(outcome if self.is_identified else NOT_FOUND, here, remarks)

    def has_sign_of(self, in_paper: float) -> Finding:
        return self.finding(by_sign(self.mean, self.p05 * self.p95 > 0, 1 if in_paper > 0 else -1), in_paper)


@dataclass(frozen=True)
class Slope:
    estimate: float
    t_stat: float
    p_value: float
    block_p_value: float
    is_doubtful: bool

    @property
    def is_significant(self) -> bool:
        return self.p_value < LEVEL

    def finding(self, outcome: str) -> Finding:
        here = f"{figure(self.estimate)} [{self.t_stat:z.2f}]".replace("-", "−") + "†" * self.is_doubtful
        return Finding(outcome, here, ["† Significance is likely overstated."] * self.is_doubtful)

    def has_sign(self, sign: int) -> Finding:
        return self.finding(by_sign(self.estimate, self.is_significant, sign))


class Results:
    def __init__(self, warehouse: Connection) -> None:
        self.warehouse = warehouse

    def rows(self, table: str, what: str) -> pd.DataFrame:
        if (rows := rows_of(self.warehouse, table)).empty:
            raise self.lacking(table, what)
        return rows

    def of_leading_market(self, table: str, setting: str, what: str) -> pd.DataFrame:
        rows = self.rows(table, what)
        return rows[rows.source == leading_source(self.warehouse, table, setting)]

    def lacking(self, asset: str, what: str) -> Lacking:
        why = self.warehouse.execute("SELECT max(skipped) FROM lineage WHERE asset = ?", [asset]).fetchall()[0][0]
        return Lacking(why or f"{what} has not been fitted.")

    def posterior(self, model: str, parameter: str, scope: str = "market") -> Posterior:
        if (row := self._parameters.get((scope, model, parameter))) is None:
            if any(key[1] == model for key in self._parameters):
                raise Lacking(f"{_MODELS[model]} has no estimate of this on these data.")
            raise self.lacking("returns_parameters" if model == "returns" else "", _MODELS[model])
        return Posterior(*row)

    def slope(self, table: str, panel: str, column: str, term: str, timing: str = "smoothed") -> Slope:
        key = (table, panel, column, timing)
        if (row := self._slopes.get((*key, term))) is None:
            raise Lacking(self._missing.get(key) or "The regression has not been estimated.")
        return Slope(*row)

    def predicts(self, table: str, panel: str, column: str, term: str, sign: int) -> Finding:
        """By the smoothed components, as in the paper, with a remark if the real-time ones say otherwise."""
        found = self.slope(table, panel, column, term).has_sign(sign)
        twin = self._slopes.get((table, panel, column, "realtime", term))
        if twin and (known := Slope(*twin).has_sign(sign)).outcome != found.outcome:
            return found._replace(remarks=[*found.remarks, f"In real time: {known.outcome.lower()}, {known.here}."])
        return found

    @cached_property
    def _parameters(self) -> dict[tuple[str, ...], tuple[Any, ...]]:
        judged = "SELECT scope, model, parameter, identified FROM identification"
        vague = {key for key, (is_identified,) in self._keyed("identification", judged, 3).items() if not is_identified}
        rhat, ess = sampling_targets(self.warehouse, "parameters")
        query = f"""
            SELECT scope, model, parameter, mean, p05, p95, coalesce(rhat <= {rhat} AND ess >= {ess}, false)
            FROM parameters WHERE mean NOT NULL"""
        rows = self._keyed("parameters", query, 3)
        return {key: (*row[:-1], key not in vague, row[-1]) for key, row in rows.items()}

    @cached_property
    def _slopes(self) -> dict[tuple[str, ...], tuple[Any, ...]]:
        query = """
            SELECT table_id, panel, specification, timing, term, estimate, t_stat, p_value, block_p_value,
                doubt NOT NULL
            FROM regressions WHERE p_value NOT NULL"""
        return self._keyed("regressions", query, 5)

    @cached_property
    def _missing(self) -> dict[tuple[str, ...], str | None]:
        query = "SELECT table_id, panel, specification, timing, missing FROM regression_specifications"
        return {key: why for key, (why,) in self._keyed("regression_specifications", query, 4).items()}

    def _keyed(self, table: str, query: str, key_length: int) -> dict[tuple[str, ...], tuple[Any, ...]]:
        rows = self.warehouse.execute(query).fetchall() if have_rows(self.warehouse, table) else []
        return {row[:key_length]: row[key_length:] for row in rows}
