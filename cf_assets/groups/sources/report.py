"""What went in, what was left out, and what the checks found."""

from collections.abc import Sequence

import pandas as pd

from cf_assets.report import words
from cf_assets.report.blocks import Section, Table
from cf_assets.report.built import have_rows
from cf_resources.storage.database import Connection

ORDER = 900
VIEW = "sources"

# By declaration date where the index has one, and otherwise by ex-date.
_VARIANT = "(SELECT min(variant) FROM dividend_growth_daily WHERE variant IN ('announced', 'ex_dated'))"
_COVERAGE = f"""
    WITH years AS (
        SELECT year(date) AS year, count(*) AS days, median(n_firms) AS firms, sum(dividends) / 1e9 AS dollars,
            ln(sum(dividends) / sum(prior_dividends)) AS growth, sum(n_shares_from_later) / sum(n_firms) AS later
        FROM dividend_growth_daily WHERE scope = 'market' AND variant = {_VARIANT} GROUP BY ALL
    ),
    rates AS (
        SELECT year(date) AS year, avg((reason IS NULL)::INTEGER) AS matched
        FROM event_matches WHERE timing = {_VARIANT} GROUP BY ALL
    )
    SELECT year::VARCHAR AS "Year", days AS "Days", firms AS "Median firms a day", matched AS "Matched",
        dollars AS "Dividends, $bn", growth AS "Growth", later AS "On a later share count"
    FROM years JOIN rates USING (year) ORDER BY year"""

# A line that finds nothing comes first, and then the latest.
_CORRECTIONS = """
    SELECT row::VARCHAR AS "Line", action AS "Action", record AS "Record", coalesce(ticker, security_id) AS "Security",
        date AS "Date", value AS "Value",
        concat_ws(
            ', ', 'value ' || printf('%.15g', new_value), 'date ' || new_date, 'ex-date ' || new_ex_date,
            'record date ' || new_record_date, 'pay date ' || new_pay_date, 'kind ' || new_kind,
            'ticker ' || new_ticker, 'security ' || new_security_id
        ) AS "Changed to",
        rows_found AS "Rows found", note AS "Note"
    FROM raw_corrections ORDER BY rows_found > 0, file, row DESC LIMIT 20"""

# Title, the tables that the query needs, the query, and how to read the result.
_TABLES: Sequence[tuple[str, list[str], str, str]] = (
    (
        "Sources",
        ["source_files"],
        """SELECT source AS "Layout", table_name AS "Data", count(*) AS "Files", sum(rows)::BIGINT AS "Rows",
            min(first_date) AS "First", max(last_date) AS "Last"
        FROM source_files GROUP BY ALL ORDER BY ALL""",
        "The warehouse's `source_files` has each file's checksum.",
    ),
    (
        "Coverage by year",
        ["dividend_growth_daily", "event_matches"],
        _COVERAGE,
        "Growth is in dollars. Where only a later share count exists, both years use it, so growth is per share and "
        "misses buybacks.",
    ),
    (
        "Exclusions",
        ["exclusions"],
        """SELECT record AS "Record", reason AS "Reason", count(*) AS "Rows"
        FROM exclusions WHERE timing <> 'paid' GROUP BY ALL ORDER BY 1, 3 DESC, 2""",
        "Rows that the announced index leaves out. The warehouse's `exclusions` lists each one.",
    ),
    (
        "Exclusions by ex-date",
        ["ex_dated_exclusions"],
        """SELECT reason AS "Reason", count(*) AS "Rows" FROM ex_dated_exclusions GROUP BY ALL ORDER BY 2 DESC, 1""",
        "Dividends that the ex-dated index leaves out. The warehouse's `ex_dated_exclusions` lists each one.",
    ),
    (
        "Corrections",
        ["raw_corrections"],
        _CORRECTIONS,
        "Up to 20 lines of the corrections file: those that find no row and so do nothing, then the latest. "
        "The warehouse's `corrections` lists each source row that a line applies to.",
    ),
    (
        "Missing tables",
        [],
        """SELECT string_agg(asset, ', ' ORDER BY asset) AS "Tables", skipped AS "Why"
        FROM lineage WHERE skipped NOT NULL GROUP BY skipped ORDER BY 1""",
        "",
    ),
    (
        "Checks",
        [],
        """SELECT 'WARNING' AS "Result", description AS "Expects", detail AS "Found", asset || '.' || name AS "Check"
        FROM checks WHERE NOT passed
        UNION ALL SELECT 'passed', count(*) || ' checks', NULL, NULL FROM checks WHERE passed ORDER BY 1, 4""",
        "The warehouse's `checks` describes each, and has the offending rows.",
    ),
)
_FORMATS = {
    "Matched": "{:.0%}",
    "Value": "{:,.15g}",
    "Dividends, $bn": "{:,.1f}",
    "Growth": "{:.1%}",
    "On a later share count": "{:.0%}",
}
_WORDS = {"Layout": words.source, "Data": words.kind_of_data, "Record": words.term, "Reason": words.term}


def _worded(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(
        **{name: rows[name].map(say, na_action="ignore") for name, say in _WORDS.items() if name in rows}
    )


def build(warehouse: Connection) -> Section:
    tables = [
        Table(title, _worded(warehouse.sql(query).df()), note, _FORMATS, code=("Tables", "Check"), prose=("Why",))
        for title, needed, query, note in _TABLES
        if have_rows(warehouse, *needed)
    ]
    return Section("Data", [table for table in tables if len(table.frame)])
