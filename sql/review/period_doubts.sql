-- Doubts about the period that a dividend covers, and about changes in its rate.
--
-- layer: staging
-- key: record, file, row, reason
-- record VARCHAR What the row reports: announcement, share_count or split
-- carries: file, row
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH moves AS MATERIALIZED (
    SELECT *, abs(dollars - prior_dollars) / quarter_base AS size FROM dividend_moves
),
found AS (
    SELECT payment_id, 'taken_for_special' AS reason, known_on AS event_date
    FROM inferred_specials
    JOIN payment_bases USING (payment_id)
    WHERE rule = 'outsized' OR kind = 'regular'
    UNION ALL
    SELECT
        whole_id,
        CASE
            WHEN settled_reading = 'pro_rated' THEN 'pro_rated'
            WHEN settled_reading = 'in_advance' THEN 'paid_in_advance'
            WHEN settled_reading = 'extra' AND reading = 'whole' THEN 'off_schedule'
            WHEN settled_reading = 'one_off' THEN 'change_undone'
            -- A round amount that fits a short last period may as well be a cut.
            WHEN settled_on IS NULL AND ratio < 0.95 AND abs(ratio - gap * frequency / 365) < 0.04 THEN 'pro_rated'
            WHEN reading NOT IN ('whole', settled_reading) THEN 'taken_for_odd_period'
            -- A column that is wrong throughout is queued once.
            WHEN stated_frequency <> settled_frequency AND NOT coalesce(was_overruled, false) THEN 'frequency_disagrees'
        END AS doubt,
        known_on
    FROM (
        SELECT *, lag(stated_frequency <> settled_frequency) OVER (PARTITION BY security_id ORDER BY due_on, whole_id) AS was_overruled
        FROM payment_periods
    )
    WHERE doubt IS NOT NULL
    UNION ALL
    SELECT
        payment_id,
        CASE
            WHEN reason IN ('implausible_amount_change', 'implausible_share_change') THEN reason
            WHEN reason = 'perhaps_another_firm' THEN NULL
            WHEN reason = 'frequency_changed' OR has_new_frequency AND abs(ln(dollars / prior_dollars)) > 0.3 THEN 'new_frequency'
            WHEN gap < 0.6 * least(last_gap, 91) AND last_gap < 120 AND abs(rate_change) > 0.03 THEN 'off_schedule'
            WHEN abs(rate_change) > 0.15 AND abs(rate_change + next_rate_change) < 0.3 * abs(rate_change) THEN 'change_undone'
            WHEN abs(rate_change) > 0.3 AND (size > 0.0025 OR coalesce(abs(next_rate_change) > 0.15, true))
                THEN 'large_change'
        END AS doubt,
        date
    FROM moves
    WHERE doubt IS NOT NULL
)
SELECT 'announcement' AS record, file, row, reason, max(event_date) AS event_date
FROM found
JOIN linked_payments USING (payment_id)
GROUP BY ALL
