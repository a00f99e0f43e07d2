-- The share counts and dividends of securities that have split, which show on what basis the vendor states them.
-- Those that as_of hides are among them: what a vendor restated with hindsight, only hindsight can undo.
--
-- layer: staging
-- key: security_id, record, date
-- carries: security_id
-- record VARCHAR share_count or announcement
-- date DATE The date of the count, or the ex-date
-- value DOUBLE The count, or the amount per share
-- previous_date DATE The date of the one before
-- step DOUBLE Log change from the one before, with the sign that a split gives it: a rise in counts or a fall in amounts
WITH later AS (
    SELECT coalesce(later_values.security_id, links.security_id) AS security_id, record, date, value
    FROM later_values
    LEFT JOIN ticker_links AS links USING (ticker, date)
),
reported AS (
    SELECT security_id, 'share_count' AS record, date, shares * coalesce(unit, 1) AS value
    FROM reported_shares
    LEFT JOIN count_units AS units USING (file, row, security_id, date)
    WHERE reason IS NULL AND (units.row IS NULL OR unit IS NOT NULL)
    UNION ALL
    SELECT security_id, 'announcement', coalesce(ex_date, declaration_date), amount
    FROM screened_payments
    WHERE is_firm_dividend AND kind <> 'special'
    UNION ALL
    FROM later
),
days AS (
    -- An extra on the same day is mostly the larger amount.
    SELECT security_id, record, date, min(value) AS value
    FROM reported
    WHERE security_id IN (SELECT security_id FROM reported_splits WHERE reason IS NULL)
    GROUP BY ALL
)
SELECT
    *,
    lag(date) OVER history AS previous_date,
    ln(value / lag(value) OVER history) * if(record = 'share_count', 1, -1) AS step
FROM days
WINDOW history AS (PARTITION BY security_id, record ORDER BY date)
