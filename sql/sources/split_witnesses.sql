-- Each security's share counts and dividends, whose steps show its splits and on what basis the vendor states them.
-- Those that as_of hides are among them: what a vendor restated with hindsight, only hindsight can undo.
--
-- layer: staging
-- key: security_id, record, date
-- carries: security_id
-- record VARCHAR share_count or announcement
-- date DATE The date of the count, or the ex-date
-- value DOUBLE The count, or the amount per share
-- is_vouched BOOLEAN Whether the corrections file keeps or amends the row
-- previous_date DATE The date of the one before
-- step DOUBLE Log change from the one before, with the sign that a split gives it: a rise in counts or a fall in amounts
WITH later AS (
    SELECT coalesce(later_values.security_id, links.security_id) AS security_id, record, date, value, false AS is_vouched, NULL::VARCHAR AS code
    FROM later_values
    LEFT JOIN ticker_links AS links USING (ticker, date)
),
reported AS (
    SELECT security_id, 'share_count' AS record, date, shares * coalesce(unit, 1) AS value, is_vouched, NULL::VARCHAR AS code
    FROM reported_shares
    LEFT JOIN count_units AS units USING (file, row, security_id, date)
    WHERE reason IS NULL AND (units.row IS NULL OR unit IS NOT NULL)
    UNION ALL
    SELECT security_id, 'announcement', coalesce(ex_date, declaration_date), amount, is_vouched, code::VARCHAR
    FROM screened_payments
    WHERE is_firm_dividend AND kind <> 'special'
    UNION ALL
    FROM later
),
days AS (
    -- Rows of different codes are parts of one dividend. Otherwise the larger amount is mostly an extra.
    SELECT
        security_id, record, date,
        if(min(code) <> max(code), sum(try_cast(value AS DECIMAL(38, 10)))::DOUBLE, min(value)) AS value,
        bool_or(is_vouched) AS is_vouched
    FROM reported
    WHERE security_id IN (SELECT security_id FROM reported_splits UNION SELECT security_id FROM screened_payments)
    GROUP BY ALL
)
SELECT
    *,
    lag(date) OVER history AS previous_date,
    ln(value / lag(value) OVER history) * if(record = 'share_count', 1, -1) AS step
FROM days
WINDOW history AS (PARTITION BY security_id, record ORDER BY date)
