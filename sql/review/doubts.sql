-- The source rows that a person should look at: a rule had to guess, or none applies and the row looks wrong.
-- Unlike the index's rules, these use hindsight, since they change no figure.
--
-- key: record, file, row, reason
-- record VARCHAR What the row reports: announcement, share_count or split
-- carries: file, row, security_id, ticker
-- date DATE The row's date: for an announcement its declaration date, or else its ex-date
-- value DOUBLE The amount per share, the share count or the split ratio
-- reason VARCHAR What is doubtful (docs/review.md)
-- event_date DATE The day of the announcement that it bears on
WITH found AS (
    FROM row_doubts UNION ALL FROM period_doubts UNION ALL FROM basis_doubts UNION ALL FROM identity_doubts
    UNION ALL FROM first_count_doubts
),
reported AS (
    SELECT 'announcement' AS record, file, row, security_id, ticker, known_on AS date, amount AS value
    FROM linked_payments
    WHERE payment_id IN (SELECT payment_id FROM screened_payments WHERE coalesce(reason, '') NOT IN (
        'reit', 'fund', 'adr', 'not_us_common_stock', 'other_exchange', 'not_a_listed_security'
    ))
    UNION ALL SELECT 'share_count', file, row, security_id, ticker, date, shares FROM reported_shares
    UNION ALL SELECT 'split', file, row, security_id, ticker, date, ratio FROM reported_splits
)
SELECT record, file, row, security_id, ticker, date, value, reason, max(event_date) AS event_date
FROM found
JOIN reported USING (record, file, row)
ANTI JOIN corrections USING (record, file, row)
GROUP BY ALL
