"""EDGAR lists no splits. Without them, a dividend that falls between a split and the next count reads as a cut."""

from collections.abc import Mapping

import pyarrow as pa

from cf_resources.storage.sql import select

_IMPLIED_SPLITS = """
    WITH ratios AS (
        SELECT unnest([size, 1 / size]) AS ratio
        FROM unnest([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 40, 50]::DOUBLE[]) AS sizes (size)
    ),
    steps AS (
        SELECT security_id, date, lag(date) OVER history AS counted_before, shares / lag(shares) OVER history AS step
        FROM raw_shares WHERE shares > 0
        WINDOW history AS (PARTITION BY security_id ORDER BY date, file)
    ),
    changes AS (
        SELECT
            *,
            lag(declaration_date) OVER history AS declared_before,
            amount / lag(amount) OVER history AS change
        FROM raw_announcements WHERE kind <> 'special'
        WINDOW history AS (PARTITION BY security_id ORDER BY declaration_date, file, row)
    ),
    explained AS (
        SELECT source, file, row, security_id, ticker, ratio, least(date, declaration_date - 1) AS date
        FROM steps
        JOIN ratios ON abs(ln(step / ratio)) < 0.05
        JOIN changes USING (security_id)
        WHERE declaration_date > counted_before - 45 AND declared_before < steps.date
            AND change * ratio BETWEEN 0.7 AND 1.4 AND abs(ln(change * ratio)) < abs(ln(change))
        QUALIFY row_number() OVER (PARTITION BY security_id, steps.date ORDER BY declaration_date, file, row) = 1
    )
    SELECT DISTINCT ON (file, row) *, false AS may_be_spin_off FROM explained ORDER BY file, row, date
"""


def implied_splits(tables: Mapping[str, pa.Table]) -> pa.Table:
    """Where the share count moves by a simple ratio and the dividend per share by its inverse.

    Each row carries the file and row of the first dividend on the new basis.
    """
    return select(_IMPLIED_SPLITS, tables)
