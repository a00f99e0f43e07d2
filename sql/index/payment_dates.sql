-- Each cash dividend of a firm in the sample three times: on the days it was announced, went ex and was paid.
--
-- layer: staging
-- key: payment_id, timing
-- carries: payment_id, security_id, due_on, amount, base_amount, gap
-- frequency INTEGER Payments a year, where the source says
-- timing VARCHAR announced, ex_dated or paid
-- date DATE The declaration date, the ex-date or the pay date
-- is_special BOOLEAN Whether it is a special dividend, flagged or inferred
-- reason VARCHAR Why the payment is left out under this timing; null when it is kept
WITH payments AS MATERIALIZED (
    SELECT
        adjusted_payments.*, declaration_date, ex_date, pay_date, screened_payments.frequency, gap, has_stale_date, is_announced,
        adjusted_payments.kind = 'special' OR rule IS NOT NULL AS is_special,
        CASE
            WHEN keep_specials THEN NULL
            WHEN adjusted_payments.kind = 'special' THEN 'special'
            WHEN rule IS NOT NULL THEN 'inferred_special'
        END AS special
    FROM adjusted_payments
    JOIN screened_payments USING (payment_id)
    LEFT JOIN inferred_specials USING (payment_id)
    LEFT JOIN (SELECT payment_id, gap FROM payment_parts JOIN payment_periods USING (whole_id)) USING (payment_id)
    CROSS JOIN sample_rules
)
SELECT
    payment_id, security_id, due_on, amount, base_amount, frequency, is_special, gap,
    'announced' AS timing,
    declaration_date AS date,
    CASE
        WHEN has_stale_date THEN 'stale_declaration_date'
        WHEN declaration_date IS NULL THEN 'no_declaration_date'
        WHEN NOT is_announced THEN 'too_few_declaration_dates'
        WHEN declaration_date > coalesce(ex_date, pay_date) THEN 'declared_after_ex_date'
        WHEN declaration_date < ex_date - 500 THEN 'declared_years_early'
        ELSE special
    END AS reason
FROM payments
UNION ALL
SELECT
    payment_id, security_id, due_on, amount, base_amount, frequency, is_special, gap,
    'ex_dated',
    ex_date,
    if(ex_date IS NULL, 'no_ex_date', special)
FROM payments
UNION ALL
SELECT
    payment_id, security_id, due_on, amount, base_amount, frequency, is_special, gap,
    'paid',
    pay_date,
    CASE
        WHEN pay_date IS NULL THEN 'no_pay_date'
        WHEN pay_date < declaration_date THEN 'paid_before_declared'
        ELSE special
    END
FROM payments
