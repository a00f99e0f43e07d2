-- Every input row that the index leaves out, with the reason. A dividend without a match may still be the base
-- for next year's.
--
-- key: record, timing, file, row
-- record VARCHAR What the row reports: announcement, share_count or split
-- timing VARCHAR The index that leaves it out: announced, paid, or both
-- carries: source, file, row, security_id, ticker
-- date DATE The row's date: for an announcement its declaration date, or else its ex-date
-- value DOUBLE The amount per share, the share count or the split ratio
-- reason VARCHAR Why it is left out
-- detail VARCHAR For an inferred special, the rule that marked it
WITH by_timing AS (
    SELECT dates.payment_id, timing, coalesce(dates.reason, matches.reason) AS why
    FROM payment_dates AS dates
    LEFT JOIN event_matches AS matches USING (timing, security_id, date)
    WHERE why IS NOT NULL
),
left_out AS (
    SELECT payment_id, if(count(*) = 2, 'both', min(timing)) AS timing, why FROM by_timing GROUP BY payment_id, why
    UNION ALL
    SELECT payment_id, 'both', reason FROM screened_payments WHERE reason IS NOT NULL
),
others AS (
    SELECT 'share_count' AS record, source, file, row, security_id, reported.date, reported.shares AS value,
        if(counts.row IS NOT NULL AND used_from IS NULL, 'contradicted_by_later_count', reason) AS reason
    FROM reported_shares AS reported
    LEFT JOIN share_counts AS counts USING (security_id, file, row)
    UNION ALL
    SELECT 'split', source, file, row, security_id, date, reported.ratio,
        coalesce(reason, if(splits.factor IS NULL, 'spin_off', NULL))
    FROM reported_splits AS reported
    LEFT JOIN splits USING (security_id, date)
)
SELECT
    'announcement' AS record, timing, source, file, row, security_id, ticker,
    coalesce(declaration_date, ex_date) AS date,
    amount AS value,
    why AS reason,
    if(why = 'inferred_special', rule, NULL) AS detail
FROM left_out
JOIN screened_payments USING (payment_id)
LEFT JOIN inferred_specials USING (payment_id)
UNION ALL BY NAME
SELECT *, 'both' AS timing FROM others WHERE reason IS NOT NULL
