-- Doubts about share counts, together with those about splits.
--
-- layer: staging
-- key: record, file, row, reason
-- record VARCHAR What the row reports: announcement, share_count or split
-- carries: file, row
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH steps AS (
    SELECT
        *,
        ln(base_shares / lag(base_shares) OVER history) AS rise,
        ln(base_shares / lead(base_shares) OVER history) AS fall
    FROM share_counts
    WHERE used_from IS NOT NULL
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
-- A figure that used to move and has stopped is an old one under a new date.
counts AS (
    SELECT *, if(count(*) FILTER (rise <> 0) OVER history > 4, max(date) FILTER (rise <> 0) OVER history, date) AS first_seen
    FROM steps
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
count_doubts AS (
    SELECT
        file, row, moves.security_id, counts.date, shares, moves.date AS event_date,
        CASE
            WHEN unit IS NOT NULL THEN 'wrong_unit'
            WHEN shares NOT BETWEEN 1e6 AND 4e10 THEN 'odd_share_count'
            WHEN moves.date - first_seen > 730 THEN 'old_share_count'
            WHEN abs(share_change) > 0.15 THEN 'share_jump'
            WHEN rise * fall > 0 AND least(abs(rise), abs(fall)) > 0.025 THEN 'share_spike'
        END AS reason
    FROM dividend_moves AS moves
    JOIN counts ON counts.security_id = moves.security_id AND counts.date = counted_on
    LEFT JOIN count_units AS units USING (file, row)
),
-- One that is set aside bears on the firm's next announcement.
set_aside AS (
    SELECT file, row, security_id, date FROM count_units SEMI JOIN dividend_moves USING (security_id) WHERE unit IS NULL
),
found AS (
    SELECT 'share_count' AS record, file, row, reason, event_date FROM count_doubts WHERE reason IS NOT NULL
    UNION ALL
    SELECT 'share_count', file, row, 'wrong_unit', coalesce(moves.date, set_aside.date)
    FROM set_aside
    ASOF LEFT JOIN dividend_moves AS moves ON moves.security_id = set_aside.security_id AND set_aside.date <= moves.date
    UNION ALL
    FROM split_doubts
)
SELECT record, file, row, reason, max(event_date) AS event_date FROM found GROUP BY ALL
