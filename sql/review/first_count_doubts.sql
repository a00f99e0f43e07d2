-- A downloaded history of share counts that starts long after a dividend with which a later one is compared, as when
-- a firm's earlier filer was not found. Its first count then stands for both years, and buybacks go unseen.
--
-- layer: staging
-- key: record, file, row, reason
-- record VARCHAR What the row reports: share_count
-- carries: file, row
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH firsts AS (
    FROM reported_shares
    WHERE reason IS NULL AND security_id IN (SELECT security_id FROM reported_shares WHERE source IN ('sec', 'polygon'))
    QUALIFY row_number() OVER (PARTITION BY security_id ORDER BY date, file, row) = 1
)
SELECT 'share_count' AS record, file, row, 'no_earlier_count' AS reason, max(moves.date) AS event_date
FROM firsts
JOIN dividend_moves AS moves USING (security_id)
WHERE source IN ('sec', 'polygon') AND NOT is_snapshot AND prior_dollars IS NOT NULL AND firsts.date > prior_date + 120
GROUP BY ALL
