"""The index without Dagster or a home: raw tables in, every SQL table out."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from cf_resources import reference
from cf_resources.settings import Settings
from cf_resources.storage.sql import Relation, SqlTable, select, sql_tables
from cf_resources.tables.corrections import CORRECTIONS
from cf_resources.tables.industries import industry_codes
from cf_resources.tables.raw import ANNOUNCEMENTS, DIVIDEND_TABLES, LATER_VALUES, PRICES, SHARES
from cf_resources.tables.suspensions import SUSPENSION_INPUTS

INDEX_MARTS = ("dividend_growth_daily", "firm_contributions", "exclusions", "ex_dated_exclusions", "suspended_dollars")
_RAW_TABLES = (*DIVIDEND_TABLES, *SUSPENSION_INPUTS, CORRECTIONS, LATER_VALUES)
_BY_SCOPE = """
    SELECT rows.* REPLACE (scope AS industry, json_array(scope, firm_id)::VARCHAR AS firm_id)
    FROM rows
    JOIN members ON members.security_id = rows.security_id AND date BETWEEN members.start_date AND members.end_date"""


@cache
def index_tables(*marts: str) -> dict[str, SqlTable]:
    """The SQL tables behind the marts named, or behind all of the index's, in the order of building."""
    known = {spec.name: spec for spec in (*_RAW_TABLES, *reference.REFERENCE_TABLES, reference.SUSPENSION_RULES)}
    return sql_tables(known, marts or INDEX_MARTS)


def build_index(
    raw: Mapping[str, pa.Table], settings: Settings | None = None, as_of: date | None = None, marts: Sequence[str] = ()
) -> dict[str, pa.Table]:
    """Run the index's SQL in memory, or that behind `marts`. A raw table that is not given is taken to be empty."""
    tables = with_reference_tables(raw, settings, as_of)
    for name, table in index_tables(*marts).items():
        tables[name] = table.spec.conform(table.run(tables))
    return tables


def for_scopes(table: SqlTable, tables: Mapping[str, Relation], members: Relation) -> pa.Table:
    """The rows of one of the index's sums by industry, for the scopes of `members` in place of the industries.

    Each row of its inputs is given to the query once for every scope that it is in on its day, as a firm of its own
    with that scope as its industry. So scopes may overlap, and they share the market's arithmetic.
    """
    inputs = {name: tables[name] for name in table.inputs}
    for name in inputs.keys() & index_tables().keys():
        if "industry" in index_tables()[name].spec.column_names:
            inputs[name] = select(_BY_SCOPE, {"rows": inputs[name], "members": members})
    return table.run(inputs).filter(pc.field("scope") != "market")


def with_reference_tables(
    raw: Mapping[str, pa.Table], settings: Settings | None = None, as_of: date | None = None
) -> dict[str, pa.Table]:
    """All that the index's SQL starts from."""
    settings = settings or Settings()
    tables = {spec.name: spec.arrow_schema.empty_table() for spec in _RAW_TABLES} | dict(raw)
    announcements, shares = tables[ANNOUNCEMENTS.name], tables[SHARES.name]
    rules = reference.sample_rules(settings, as_of, announcements, shares, tables[PRICES.name])
    for spec, rows in (
        (reference.SAMPLE_RULES, rules),
        (reference.SOURCE_RANKS, reference.source_ranks(settings.index.precedence)),
        (reference.CALENDAR, reference.calendar_around(announcements, rules.last_day.item())),
        (reference.INDUSTRY_CODES, industry_codes()),
        (reference.SUSPENSION_RULES, reference.suspension_rules(settings)),
    ):
        tables[spec.name] = spec.conform(rows)
    return tables
