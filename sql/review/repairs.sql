-- Every input row that the index uses with another value than the source reports, and why.
--
-- key: record, file, row
-- record VARCHAR What the row reports: announcement or share_count
-- carries: file, row, security_id
-- date DATE The row's date: for an announcement its declaration date, or else its ex-date
-- value DOUBLE The amount per share or the share count, as reported
-- used_value DOUBLE The same as it is used, for a share of that day
-- reason VARCHAR wrong_unit, restated_for_split (stated for a split still to come), behind_split (not yet stated for a past one) or shared_by_classes
WITH counts AS (
    SELECT file, row, counts.security_id, counts.date, shares, base_shares * coalesce(factor, 1) AS used_value
    FROM (FROM share_counts WHERE used_from IS NOT NULL) AS counts
    LEFT JOIN splits ON splits.security_id = counts.security_id AND counts.date >= splits.date AND counts.date < next_date
)
SELECT
    'announcement' AS record, file, row, bases.security_id, known_on AS date, bases.amount AS value, true_amount AS used_value,
    CASE
        WHEN unit <> 1 THEN 'wrong_unit'
        WHEN EXISTS (
            FROM splits
            WHERE splits.security_id = bases.security_id AND splits.date >= due_on AND (ratio > 1) = (used_value > value)
        ) THEN 'restated_for_split'
        ELSE 'behind_split'
    END AS reason
FROM (FROM payment_bases WHERE abs(true_amount / amount - 1) > 1e-9 AND in_sample AND NOT in_wrong_unit) AS bases
JOIN screened_payments USING (payment_id)
UNION ALL
SELECT
    'share_count', file, row, security_id, date, shares, used_value,
    CASE
        WHEN unit IS NOT NULL THEN 'wrong_unit'
        WHEN EXISTS (FROM splits WHERE splits.security_id = counts.security_id AND counts.date >= counts_from AND counts.date < splits.date)
            THEN 'restated_for_split'
        WHEN EXISTS (FROM splits WHERE splits.security_id = counts.security_id AND counts.date >= splits.date AND counts.date < counts_from)
            THEN 'behind_split'
        ELSE 'shared_by_classes'
    END
FROM (FROM counts WHERE abs(used_value / shares - 1) > 1e-9) AS counts
LEFT JOIN count_units USING (file, row, security_id, date)
