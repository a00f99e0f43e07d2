-- Cash dividends of firms in the sample, with the amount per share put on the basis before any split.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id, security_id, amount, kind, known_on, due_on, base_amount
SELECT payment_id, security_id, amount, kind, known_on, due_on, base_amount
FROM payment_bases
WHERE in_sample AND NOT in_wrong_unit
