-- Each day on which the share count under a ticker halves or doubles and stays there, with no split and in the same unit.
--
-- layer: staging
-- key: symbol, step_on
-- carries: symbol
-- step_on DATE The date of the first count at the new level
-- last_counted_on DATE The date of the count before
-- step DOUBLE Log change in the count
WITH symbols AS MATERIALIZED (SELECT DISTINCT ticker, symbol FROM ticker_mentions),
counts AS (
    SELECT symbol, date, max(shares) AS shares
    FROM raw_shares JOIN symbols USING (ticker)
    WHERE security_id IS NULL AND shares > 0 AND date NOT NULL AND NOT is_snapshot
    GROUP BY ALL
),
steps AS (
    SELECT symbol, date AS step_on, lag(date) OVER history AS last_counted_on, ln(shares / lag(shares) OVER history) AS step
    FROM counts
    WINDOW history AS (PARTITION BY symbol ORDER BY date)
    QUALIFY abs(step) BETWEEN ln(2) AND ln(200) AND abs(ln(lead(shares) OVER history / shares)) < 0.2
        AND abs(ln(lag(shares) OVER history / lag(shares, 2) OVER history)) < 0.2
)
FROM steps
WHERE NOT EXISTS (
    FROM raw_splits JOIN symbols USING (ticker)
    WHERE symbol = steps.symbol AND date BETWEEN last_counted_on - 400 AND step_on + 400
)
