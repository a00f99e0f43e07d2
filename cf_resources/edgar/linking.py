"""Rows from EDGAR name a filer, not a security. This ties them to each other and to the other sources' firms.

Alone, EDGAR defines the sample. Beside another source it adds to that source's firms only: a filer that cannot be
tied to one of them might be one of them under another name, and would count twice.
"""

from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from cf_resources.edgar.splits import implied_splits
from cf_resources.edgar.tables import FILINGS, SOURCE
from cf_resources.storage.sql import select
from cf_resources.tables.raw import ANNOUNCEMENTS, SECURITIES, SHARES, SPLITS
from cf_resources.tables.suspensions import LISTED_SUSPENSIONS

_SPECS = (ANNOUNCEMENTS, SECURITIES, SHARES, SPLITS, LISTED_SUSPENSIONS)

# The filer's own profile, which knows its exchange, or else its first filing that has a header.
_ONE_ROW_A_FILER = """
    FROM raw_securities
    QUALIFY row_number() OVER (PARTITION BY cik ORDER BY exchange IS NULL, sic IS NULL, file, row) = 1
"""
_ENDED_BY_RESUMPTION = """
    SELECT stopped.* REPLACE (resumed.date AS end_date)
    FROM (SELECT *, coalesce(cik, ticker) AS filer FROM raw_suspensions) AS stopped
    ASOF LEFT JOIN (SELECT coalesce(cik, ticker) AS filer, date FROM raw_filings WHERE label = 'resumption') AS resumed
        ON resumed.filer = stopped.filer AND stopped.date < resumed.date
"""
_KNOWN_FIRMS = """
    SELECT DISTINCT
        security_id, ticker, cik, start_date, end_date, security_type = 'other' AS is_other,
        count(DISTINCT coalesce(security_id, ticker)) FILTER (NOT is_other) OVER (
            PARTITION BY coalesce(firm_id, cik, security_id, ticker)
        ) > 1 AS has_classes
    FROM raw_securities
    UNION ALL BY NAME
    SELECT DISTINCT ticker, false AS has_classes FROM raw_announcements WHERE NOT EXISTS (FROM raw_securities)
"""
# By CIK where the other source has it. Otherwise by the ticker that the filer gave at the time, never today's:
# tickers are reused, and ticker_links finds the holder on that date.
_LINKS = """
    WITH stated AS (
        SELECT cik, date, min(ticker) AS ticker FROM raw_filings WHERE ticker IS NOT NULL GROUP BY ALL
    ),
    named AS (
        SELECT
            file, row, mine.cik, day,
            coalesce(mine.ticker, if(day - stated.date <= 400, stated.ticker, NULL)) AS ticker
        FROM (SELECT file, row, ticker, {cik} AS cik, {day} AS day FROM filed) AS mine
        ASOF LEFT JOIN stated ON stated.cik = mine.cik AND day >= stated.date
    ),
    by_cik AS (
        SELECT file, row, known.security_id, known.ticker, has_classes
        FROM named JOIN known USING (cik)
        QUALIFY row_number() OVER (
            PARTITION BY file, row
            ORDER BY is_other, greatest(start_date - day, day - end_date, 0),
                known.ticker IS DISTINCT FROM named.ticker, known.ticker, known.security_id
        ) = 1
    ),
    tickers AS (
        SELECT ticker, bool_or(has_classes) AS has_classes, bool_or(cik IS NOT NULL) AS has_cik FROM known GROUP BY ALL
    ),
    links AS (
        SELECT
            file, row, by_cik.security_id,
            -- A ticker that the other source gives to another CIK is another firm's.
            CASE
                WHEN by_cik.row IS NOT NULL THEN by_cik.ticker
                WHEN named.cik IS NULL OR has_cik IS NOT true THEN named.ticker
            END AS linked_ticker,
            by_cik.row IS NOT NULL OR (linked_ticker IS NOT NULL AND tickers.ticker IS NOT NULL) AS is_linked,
            coalesce(by_cik.has_classes, tickers.has_classes) AS has_classes
        FROM named
        LEFT JOIN by_cik USING (file, row)
        LEFT JOIN tickers ON tickers.ticker = named.ticker
    )
    SELECT filed.* REPLACE (links.security_id AS security_id, linked_ticker AS ticker)
    FROM filed JOIN links USING (file, row)
    WHERE {kept}
    ORDER BY file, row
"""
_CIK = "replace(security_id, 'cik:', '')"
_LINK_RULES = {
    ANNOUNCEMENTS.name: {"cik": _CIK, "day": "declaration_date", "kept": "is_linked"},
    # A filer's count covers all its classes of stock.
    SHARES.name: {"cik": _CIK, "day": "date", "kept": "is_linked AND NOT has_classes"},
    SPLITS.name: {"cik": _CIK, "day": "date", "kept": "is_linked"},
    LISTED_SUSPENSIONS.name: {"cik": "cik", "day": "date", "kept": "true"},
}


def link_filers(tables: Mapping[str, pa.Table]) -> dict[str, pa.Table]:
    """The raw tables, with EDGAR's rows ready for the staging SQL."""
    filed = {spec.name: tables[spec.name].filter(pc.field("source") == SOURCE) for spec in _SPECS}
    if not any(map(len, filed.values())):
        return dict(tables)
    others = {
        name: tables[name].filter(pc.field("source") != SOURCE) if len(rows) else tables[name]  # a filter copies
        for name, rows in filed.items()
    }
    filings = {FILINGS.name: tables[FILINGS.name]}
    filed[SECURITIES.name] = select(f"{_ONE_ROW_A_FILER} ORDER BY file, row", filed)
    ended = f"SELECT * EXCLUDE (filer) FROM ({_ENDED_BY_RESUMPTION}) ORDER BY file, row"
    filed[LISTED_SUSPENSIONS.name] = select(ended, filed | filings)
    if not len(others[SPLITS.name]) and not len(others[ANNOUNCEMENTS.name]):
        filed[SPLITS.name] = implied_splits(filed | filings)
    if len(known := select(_KNOWN_FIRMS, others)):
        filed[SECURITIES.name] = filed[SECURITIES.name][:0]
        for name, rules in _LINK_RULES.items():
            if len(filed[name]):
                filed[name] = select(_LINKS.format(**rules), {"filed": filed[name], "known": known} | filings)
    linked = {spec.name: pa.concat_tables([others[spec.name], spec.conform(filed[spec.name])]) for spec in _SPECS}
    return {**tables, **linked}
