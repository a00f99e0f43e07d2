-- Doubts about share counts and splits, and about the basis that a dividend is stated on.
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
-- These bear on the firm's next announcement.
split_doubts AS (
    SELECT 'split' AS record, file, row, security_id, date, ratio AS value, 'rival_splits' AS reason FROM rival_splits
    UNION ALL
    SELECT 'split', file, row, security_id, date, splits.ratio,
        if(amount_basis <> 'as_paid', 'amount_ignores_split', 'count_ignores_split')
    FROM splits
    JOIN reported_splits USING (security_id, date)
    WHERE reason IS NULL AND (amount_basis <> 'as_paid' OR abs(counts_from - date) >= 300)
    UNION ALL
    SELECT 'share_count', file, row, security_id, date, shares, 'wrong_unit'
    FROM count_units
    JOIN reported_shares USING (file, row, security_id, date)
    WHERE unit IS NULL
),
unmoved_amounts AS (
    SELECT arg_min(payment_id, due_on) AS payment_id, arg_min(known_on, due_on) AS event_date
    FROM (FROM splits WHERE amount_basis <> 'as_paid') AS splits
    JOIN adjusted_payments AS payments ON payments.security_id = splits.security_id AND due_on > splits.date
    GROUP BY splits.security_id, splits.date
),
found AS (
    SELECT 'announcement' AS record, file, row, 'amount_ignores_split' AS reason, event_date
    FROM unmoved_amounts
    JOIN linked_payments USING (payment_id)
    UNION ALL
    SELECT 'share_count', file, row, reason, event_date FROM count_doubts WHERE reason IS NOT NULL
    UNION ALL
    SELECT record, file, row, doubted.reason, coalesce(moves.date, doubted.date)
    FROM (FROM split_doubts SEMI JOIN dividend_moves USING (security_id)) AS doubted
    ASOF LEFT JOIN dividend_moves AS moves ON moves.security_id = doubted.security_id AND doubted.date <= moves.date
)
SELECT record, file, row, reason, max(event_date) AS event_date FROM found GROUP BY ALL
