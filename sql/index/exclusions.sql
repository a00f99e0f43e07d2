-- Every input row that the index leaves out, with the reason. A dividend without a match may still be the base
-- for next year's. ex_dated_exclusions lists the dividends that the ex_dated variant leaves out.
--
-- key: record, timing, file, row
-- record VARCHAR What the row reports: announcement, share_count, split or price
-- timing VARCHAR The index that leaves it out: announced, paid, or both
-- carries: source, file, row, security_id, ticker
-- date DATE The row's date: for an announcement its declaration date, or else its ex-date
-- value DOUBLE The amount per share, the share count, the split ratio or the price
-- reason VARCHAR Why it is left out
-- detail VARCHAR For an inferred special, the rule that marked it; for a copy, the row that is used
WITH by_timing AS (
    SELECT dates.payment_id, timing, coalesce(dates.reason, matches.reason) AS why
    FROM payment_dates AS dates
    LEFT JOIN event_matches AS matches USING (timing, security_id, date)
    WHERE why IS NOT NULL AND timing <> 'ex_dated'
),
left_out AS (
    SELECT payment_id, if(count(*) = 2, 'both', min(timing)) AS timing, why FROM by_timing GROUP BY payment_id, why
    UNION ALL
    SELECT payment_id, 'both', reason FROM screened_payments WHERE reason IS NOT NULL
    UNION ALL
    SELECT payment_id, 'both', 'wrong_unit' FROM payment_bases WHERE in_sample AND in_wrong_unit
),
winners AS (
    SELECT copies.payment_id, min(file || ':' || row) AS winner
    FROM payment_copies AS copies
    JOIN linked_payments ON linked_payments.payment_id = winner_id
    GROUP BY ALL
),
known AS MATERIALIZED (
    SELECT security_id FROM securities
    UNION SELECT security_id FROM screened_payments WHERE NOT EXISTS (FROM securities)
),
others AS (
    SELECT 'share_count' AS record, source, file, row, security_id, ticker, reported.date, reported.shares AS value,
        CASE
            WHEN units.row IS NOT NULL AND unit IS NULL THEN 'wrong_unit'
            WHEN counts.row IS NULL OR used_from IS NOT NULL THEN reason
            WHEN change BETWEEN 1 / 30 AND 30 THEN 'contradicted_by_later_count'
            ELSE 'implausible_count'
        END AS reason
    FROM reported_shares AS reported
    LEFT JOIN share_counts AS counts USING (security_id, file, row)
    LEFT JOIN count_units AS units USING (security_id, file, row)
    UNION ALL
    SELECT 'split', source, file, row, security_id, ticker, date, reported.ratio,
        CASE
            WHEN reason IS NOT NULL THEN reason
            WHEN NOT is_chosen THEN 'contradicted_by_other_split'
            WHEN splits.factor IS NULL THEN 'spin_off'
        END
    FROM reported_splits AS reported
    LEFT JOIN rival_splits USING (file, row, security_id, date)
    LEFT JOIN splits USING (security_id, date)
    UNION ALL
    SELECT 'price', source, file, row, coalesce(prices.security_id, links.security_id), ticker, date, price, NULL
    FROM raw_prices AS prices
    LEFT JOIN ticker_links AS links USING (ticker, date)
)
SELECT
    'announcement' AS record, timing, source, file, row, security_id, ticker,
    known_on AS date,
    amount AS value,
    why AS reason,
    CASE WHEN why = 'inferred_special' THEN rule WHEN why IN ('repeat', 'superseded') THEN winner END AS detail
FROM left_out
JOIN screened_payments USING (payment_id)
JOIN (SELECT payment_id, known_on FROM linked_payments) USING (payment_id)
LEFT JOIN inferred_specials USING (payment_id)
LEFT JOIN winners USING (payment_id)
UNION ALL BY NAME
SELECT * REPLACE (coalesce(reason, 'not_a_listed_security') AS reason), 'both' AS timing
FROM others
WHERE reason IS NOT NULL OR security_id NOT IN (FROM known)
UNION ALL BY NAME
SELECT
    record, 'both' AS timing, source, file, row, coalesce(security_id, ticker) AS security_id, ticker, date, value,
    'dropped_by_correction' AS reason, note AS detail
FROM corrections
WHERE action = 'drop'
