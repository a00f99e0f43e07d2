-- Each day on which a security may have split: the listed splits that no other row contradicts, and the unlisted ones.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, date, ratio, may_be_spin_off, is_vouched, inferred_from
-- is_from_crsp BOOLEAN Whether CRSP lists it, which states amounts and counts as they were
SELECT
    security_id, date, product(ratio ORDER BY ratio) AS ratio,
    bool_and(may_be_spin_off) AS may_be_spin_off, bool_or(is_vouched) AS is_vouched, NULL AS inferred_from,
    bool_or(source LIKE 'crsp%') AS is_from_crsp
FROM reported_splits
ANTI JOIN (FROM rival_splits WHERE NOT is_chosen) USING (file, row)
WHERE reason IS NULL
GROUP BY security_id, date
UNION ALL
SELECT security_id, date, ratio, false, false, inferred_from, false FROM unlisted_splits WHERE NOT is_refuted
