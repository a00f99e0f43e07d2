-- Each payment that may be a regular dividend, with its parts added up.
--
-- layer: staging
-- key: whole_id
-- carries: whole_id, security_id, known_on, due_on, base_amount, amount, kind, frequency, is_vouched, in_sample
SELECT
    whole_id, security_id, min(known_on) AS known_on, min(due_on) AS due_on,
    sum(base_amount ORDER BY base_amount) AS base_amount, sum(amount ORDER BY amount) AS amount,
    min(kind) AS kind, max(frequency) AS frequency, bool_or(is_vouched) AS is_vouched, bool_or(in_sample) AS in_sample
FROM payment_bases
JOIN payment_parts USING (payment_id)
WHERE whole_id IS NOT NULL
GROUP BY whole_id, security_id
