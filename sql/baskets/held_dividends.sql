-- Every cash dividend of the securities that some basket lists, specials too.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id, security_id, known_on, base_amount
-- ex_date DATE The ex-date, or failing that the pay or declaration date
-- pay_date DATE The pay date, where the source gives one
-- is_special BOOLEAN Whether the outlook leaves it out of the regular dividends
-- is_outsized BOOLEAN True for a special that only its size shows, and that may hold a regular dividend
SELECT
    payment_id, bases.security_id, known_on, base_amount, due_on AS ex_date, pay_date,
    bases.kind = 'special' OR coalesce(rule <> 'outsized_first', false) AS is_special,
    coalesce(rule = 'outsized', false) AS is_outsized
FROM payment_bases AS bases
JOIN screened_payments USING (payment_id)
LEFT JOIN inferred_specials USING (payment_id)
WHERE NOT in_wrong_unit AND bases.security_id IN (SELECT security_id FROM linked_lines)
