"""The series of a basket's scopes: what defines one, and which of a record's are current."""

import json
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from cf_assets.fitting.realtime_tables import REALTIME_LOG
from cf_assets.fitting.record import Method, Past, extend_record
from cf_assets.runtime.tables import Tables
from cf_resources.storage.revisions import RECORD_REVISIONS
from cf_resources.storage.sql import select
from cf_resources.tables.schema import TableSpec

# It is of the list, and not of the securities behind it, so that a new listing or a renamed firm starts no series.
_MEMBERS = """
    WITH members AS (
        SELECT DISTINCT
            concat_ws('/', basket, unnest([NULL, group_name])) AS scope,
            json_array(replace(symbol, '.', ''), first_sic, last_sic, start_date, end_date)::VARCHAR AS line
        FROM lines WHERE kind IN ('stock', 'codes')
    )
    SELECT scope, left(md5(string_agg(line ORDER BY line)), 16) AS members FROM members GROUP BY ALL ORDER BY scope"""


def record_specs(record: TableSpec, current: TableSpec) -> list[TableSpec]:
    """All that the asset of one record builds."""
    return [
        record,
        REALTIME_LOG.part(f"{current.name}_log"),
        RECORD_REVISIONS.part(f"{current.name}_revisions"),
        current,
    ]


@dataclass(frozen=True)
class ScopesPast(Past):
    """It reads `linked_lines` too. `record` has every series, and `current` those that are published."""

    record: TableSpec
    current: TableSpec

    def extended(self, model: Method) -> Tables:
        """The tables of `record_specs`. A scope that is gone keeps its recorded rows, and has no current ones."""
        _, log, revisions, _ = specs = record_specs(self.record, self.current)
        if not self.members:
            return {spec.name: pd.DataFrame() for spec in specs}
        added, rows = extend_record(self, [(model, scope) for scope in self.members], specs[:2], revisions)
        now = [(scope, self.series_definition(model, scope)) for scope in self.members]
        # A new series that has no rows must not leave the old one standing.
        entries = pd.concat([self.build.previous(log), added[log.name]]).rename(columns={"model": "series"})
        series = entries[["scope", "series", "definition"]].drop_duplicates()
        rows = rows.merge(series.merge(pd.DataFrame(now, columns=["scope", "definition"])))
        return {**added, self.current.name: rows[self.current.column_names].sort_values(list(self.current.key))}

    def series_definition(self, model: Method, scope: str) -> str:
        shared = json.loads(self.definition(model.version, model.settings))
        return json.dumps(shared | {"members": self.members[scope]}, sort_keys=True)

    def change_notice(self, model: Method, scope: str, earlier: str, old_name: str, new_name: str) -> str:
        is_same_list = json.loads(earlier)["members"] == self.members[scope]
        cause = "The method, settings or sources" if is_same_list else f"The members of {scope.partition('/')[0]}"
        return f"{cause} changed, so {self.current.published_in} has another series. {self.record.name} keeps both."

    def may_go_on_live(self, scope: str, is_current: bool) -> bool:
        """A list that comes back is backfilled like a new one."""
        return is_current and scope in self.published_days

    @cached_property
    def members(self) -> dict[str, str]:
        """By scope, a checksum of its lines."""
        rows = select(_MEMBERS, {"lines": self.build.path("linked_lines")}).to_pydict()
        return dict(zip(rows["scope"], rows["members"], strict=True))

    @cached_property
    def published_days(self) -> dict[str, pd.Series]:
        """By scope, as the last run left them."""
        return {str(scope): days for scope, days in self.build.previous(self.current).groupby("scope").date}


def by_scope(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(scope): each.drop(columns="scope") for scope, each in rows.groupby("scope")}
