-- Doubts about which rows make up a payment, and about their amounts and dates.
--
-- layer: staging
-- key: record, file, row, reason
-- record VARCHAR What the row reports: announcement, share_count or split
-- carries: file, row
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH declared AS (
    SELECT
        whole_id, security_id, declaration_date,
        lag(declaration_date) OVER history - declaration_date AS days_before_last,
        abs(base_amount / lag(base_amount) OVER history - 1) > 0.002 AS has_changed
    FROM whole_payments AS wholes
    JOIN (SELECT payment_id AS whole_id, declaration_date FROM screened_payments) USING (whole_id)
    WHERE whole_id NOT IN (SELECT payment_id FROM inferred_specials)
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on, known_on)
),
rivals AS (
    SELECT
        [copy.payment_id, kept.payment_id] AS ids, kept.known_on,
        CASE
            WHEN abs(copy.amount / kept.amount - 1) > if(copy.file = kept.file, 0.001, 0.03) THEN 'rival_amounts'
            WHEN copy.file = kept.file AND copy.declaration_date <> kept.declaration_date THEN 'rival_dates'
        END AS doubt
    FROM payment_copies
    JOIN linked_payments AS copy USING (payment_id)
    JOIN linked_payments AS kept ON kept.payment_id = winner_id
    -- A source's later file is its own correction, and needs no second look.
    WHERE kept.fault IS NULL AND (copy.file = kept.file OR copy.source <> kept.source) AND doubt IS NOT NULL
    UNION ALL
    -- An extra that could as well be the regular dividend: the next one is nearer to it.
    SELECT [extra.payment_id, kept.payment_id], kept.known_on, 'rival_amounts'
    FROM (FROM inferred_specials WHERE rule = 'beside_regular')
    JOIN payment_bases AS extra USING (payment_id)
    JOIN dividend_moves AS moves ON moves.security_id = extra.security_id AND moves.date = extra.known_on
    JOIN payment_bases AS kept ON kept.payment_id = moves.payment_id
    WHERE abs(ln(extra.base_amount / kept.base_amount) - coalesce(next_rate_change, 0))
        < coalesce(abs(next_rate_change), 0.3)
),
found AS (
    SELECT unnest(ids) AS payment_id, doubt AS reason, known_on AS event_date FROM rivals
    UNION ALL
    SELECT payment_id, 'wrong_unit', known_on FROM payment_bases WHERE in_wrong_unit OR unit <> 1
    UNION ALL
    SELECT payment_id, fault, known_on FROM linked_payments WHERE fault IN ('declared_in_the_future', 'impossible_amount')
    UNION ALL
    SELECT payment_id, 'impossible_ex_date', known_on FROM linked_payments WHERE has_wrong_ex_date
    UNION ALL
    SELECT payment_id, amount_doubts.reason, known_on
    FROM amount_doubts
    JOIN payment_parts USING (whole_id)
    JOIN payment_bases USING (payment_id)
    UNION ALL
    SELECT payment_id, 'stale_declaration_date', ex_date FROM screened_payments WHERE has_stale_date
    UNION ALL
    -- A dividend may well be declared with the one before it. That matters if the amount changes, or the firm never does it again.
    SELECT whole_id, 'early_declaration', declaration_date
    FROM declared
    JOIN (SELECT security_id, count(*) FILTER (days_before_last >= -7) AS n_at_once FROM declared GROUP BY ALL) USING (security_id)
    WHERE days_before_last BETWEEN 15 AND 500
        OR (has_changed OR n_at_once = 1) AND days_before_last >= -7 AND whole_id IN (SELECT payment_id FROM early_declarations)
    UNION ALL
    SELECT payment_id, 'capital_left_out', known_on FROM capital_payments JOIN linked_payments USING (payment_id) WHERE is_doubtful
    UNION ALL
    -- Two halves of the last dividend may as well be a cut to a half, reported twice.
    SELECT payment_id, 'parts_or_copies', known_on
    FROM (FROM payment_parts WHERE whole_id IN (SELECT whole_id FROM payment_parts WHERE whole_id <> payment_id))
    JOIN linked_payments USING (payment_id)
    QUALIFY count(*) OVER (PARTITION BY whole_id, amount, code) > 1
)
SELECT 'announcement' AS record, file, row, reason, max(event_date) AS event_date
FROM found
JOIN linked_payments USING (payment_id)
GROUP BY ALL
