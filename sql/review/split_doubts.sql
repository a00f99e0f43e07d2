-- Doubts about splits, listed or not, and about the basis that a dividend is stated on.
--
-- layer: staging
-- key: record, file, row, reason
-- record VARCHAR What the row reports: announcement or split
-- carries: file, row
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH listed AS (
    SELECT file, row, security_id, date, 'rival_splits' AS doubt FROM rival_splits
    UNION ALL
    SELECT
        file, row, security_id, date,
        CASE
            WHEN is_spin_off THEN if(amounts_unmoved AND NOT counts_unmoved, 'split_or_spin_off', NULL)
            WHEN amount_basis <> 'as_paid' THEN 'amount_ignores_split'
            WHEN abs(counts_from - date) >= 300 THEN 'count_ignores_split'
            WHEN amounts_rose THEN 'raised_or_restated'
            WHEN evidence.may_be_spin_off AND amounts_unmoved AND step_date IS NULL AND NOT recurs THEN 'split_or_spin_off'
        END AS doubt
    FROM split_evidence AS evidence
    JOIN reported_splits USING (security_id, date)
    LEFT JOIN splits USING (security_id, date)
    WHERE reason IS NULL AND doubt IS NOT NULL
),
-- One field alone shows a split. A count alone is a share_jump.
lone_signs AS (
    SELECT security_id, signs.date - 1 AS date, 'split_or_cut' AS doubt
    FROM (FROM split_signs WHERE record = 'announcement' AND (ratio >= 1.5 OR ratio <= 0.25)) AS signs
    JOIN dividend_moves AS moves USING (security_id)
    -- A new frequency moves the amount too.
    WHERE signs.date - moves.date BETWEEN 0 AND 200 AND abs(abs(rate_change + ln(ratio)) - misfit) < 0.01
        AND coalesce(gap / last_gap > 0.6, true)
    UNION ALL
    SELECT security_id, date, 'price_shows_split' FROM price_jumps WHERE verdict = 'unlisted_split'
),
-- Counts from before and well after would have shown it too.
untold AS (
    SELECT signs.security_id, signs.date, doubt
    FROM lone_signs AS signs
    LEFT JOIN share_counts AS counts ON counts.security_id = signs.security_id AND abs(counts.date - signs.date) <= 400
    ANTI JOIN (FROM splits WHERE inferred_from IS NOT NULL) AS told
        ON told.security_id = signs.security_id AND abs(told.date - signs.date) <= 400
    GROUP BY ALL
    HAVING NOT coalesce(min(counts.date) < signs.date - 100 AND max(counts.date) > signs.date + 100, false)
),
-- These have no row of their own, so the first dividend on the new basis stands for them, or else the last on the old.
rowless AS (
    FROM untold
    UNION ALL
    SELECT security_id, date, if(is_refuted, 'split_or_cut', 'unlisted_split') FROM unlisted_splits
    UNION ALL
    SELECT security_id, date, 'amount_ignores_split' FROM splits WHERE amount_basis <> 'as_paid'
),
nearest AS (
    SELECT doubt, arg_min(payment_id, (due_on <= date, abs(due_on - date), kind = 'special', amount, payment_id)) AS payment_id
    FROM rowless
    JOIN adjusted_payments USING (security_id)
    WHERE due_on - date BETWEEN if(doubt = 'amount_ignores_split', 1, -400) AND 800
    GROUP BY security_id, date, doubt
),
found AS (
    SELECT 'announcement' AS record, file, row, doubt AS reason, adjusted_payments.known_on AS event_date
    FROM nearest
    JOIN adjusted_payments USING (payment_id)
    JOIN linked_payments USING (payment_id)
    UNION ALL
    -- A listed split bears on the firm's next announcement.
    SELECT 'split', file, row, doubt, coalesce(moves.date, listed.date)
    FROM (FROM listed SEMI JOIN dividend_moves USING (security_id)) AS listed
    ASOF LEFT JOIN dividend_moves AS moves ON moves.security_id = listed.security_id AND listed.date <= moves.date
)
SELECT record, file, row, reason, max(event_date) AS event_date FROM found GROUP BY ALL
