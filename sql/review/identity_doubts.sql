-- Doubts about whose dividend a row is.
--
-- layer: staging
-- key: record, file, row, reason
-- record VARCHAR What the row reports: announcement, share_count or split
-- carries: file, row
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH found AS (
    SELECT payment_id, 'guessed_class' AS reason, known_on AS event_date
    FROM linked_payments
    SEMI JOIN dividend_moves USING (payment_id)
    WHERE link = 'largest_class'
    UNION ALL
    SELECT payment_id, reason, date FROM dividend_moves WHERE reason = 'perhaps_another_firm'
    UNION ALL
    SELECT payment_id, 'perhaps_another_firm', date FROM possible_handovers WHERE timing = 'announced'
    UNION ALL
    SELECT arg_min(payment_id, (known_on, payment_id)), 'perhaps_another_firm', min(known_on)
    FROM (
        -- A break with no new count, or with no pause in the dividends, may hide a real cut.
        FROM listed_handovers WHERE NOT is_certain OR evidence IN ('cik, dividend', 'cik, name, dividend')
        UNION ALL
        FROM unlisted_handovers WHERE NOT is_certain OR evidence LIKE 'amount%'
    ) AS handovers
    JOIN (SELECT DISTINCT ticker, symbol FROM ticker_mentions) USING (symbol)
    JOIN linked_payments USING (ticker)
    WHERE known_on > last_day AND fault IS NULL AND link = 'unlinked'
    GROUP BY symbol, last_day
)
SELECT 'announcement' AS record, file, row, reason, max(event_date) AS event_date
FROM found
JOIN linked_payments USING (payment_id)
GROUP BY ALL
