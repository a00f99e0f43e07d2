-- Every reported distribution that the ex_dated index leaves out, with the reason. The share counts, splits and
-- prices that no variant uses are in exclusions.
--
-- key: file, row
-- carries: source, file, row, security_id, ticker
-- date DATE Its ex-date, or else its declaration date
-- value DOUBLE The amount per share
-- reason VARCHAR Why it is left out, in the words of exclusions
WITH left_out AS (
    SELECT dates.payment_id, coalesce(dates.reason, matches.reason) AS why
    FROM payment_dates AS dates
    LEFT JOIN event_matches AS matches USING (timing, security_id, date)
    WHERE why IS NOT NULL AND timing = 'ex_dated'
    UNION ALL
    SELECT payment_id, reason FROM screened_payments WHERE reason IS NOT NULL
    UNION ALL
    SELECT payment_id, 'wrong_unit' FROM payment_bases WHERE in_sample AND in_wrong_unit
)
SELECT source, file, row, security_id, ticker, coalesce(ex_date, declaration_date) AS date, amount AS value, why AS reason
FROM left_out
JOIN screened_payments USING (payment_id)
UNION ALL
SELECT source, file, row, coalesce(security_id, ticker), ticker, date, value, 'dropped_by_correction'
FROM corrections
WHERE action = 'drop' AND record = 'announcement'
