-- Which rows make up each payment: the parts of one dividend share a whole_id, and an extra beside it has none.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- whole_id BIGINT The first row of the payment that this row is a part of; null for an extra declared beside a dividend
WITH payments AS MATERIALIZED (
    FROM payment_bases WHERE kind <> 'special' AND NOT in_wrong_unit
),
recent AS (
    SELECT
        *,
        [lag(base_amount, 1) OVER history, lag(base_amount, 2) OVER history,
            lag(base_amount, 3) OVER history, lag(base_amount, 4) OVER history] AS amounts,
        count(*) OVER (PARTITION BY security_id, known_on) AS n_declared
    FROM payments
    JOIN (SELECT payment_id, code FROM linked_payments) USING (payment_id)
    WHERE security_id IN (SELECT security_id FROM payments GROUP BY security_id, known_on HAVING count(*) > 1)
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on, base_amount, payment_id)
    QUALIFY n_declared > 1
),
-- The lower median of four survives two specials.
compared AS (
    SELECT *, list_aggregate(first_value(amounts) OVER same_day, 'quantile_disc', 0.5) AS usual
    FROM recent
    WINDOW same_day AS (PARTITION BY security_id, known_on ORDER BY due_on, base_amount, payment_id)
),
-- Of the payments declared together, the one nearest the usual amount is the regular dividend.
together AS (
    SELECT
        *,
        first_value(payment_id) OVER nearest AS regular_id,
        first_value(base_amount) OVER nearest AS regular_amount,
        kind = 'regular' AND code <> first_value(code) OVER nearest AS has_own_code,
        abs(due_on - first_value(due_on) OVER nearest) AS spacing,
        sum(base_amount) OVER (PARTITION BY security_id, known_on, due_on) AS day_total
    FROM compared
    WINDOW nearest AS (
        PARTITION BY security_id, known_on
        ORDER BY NOT is_vouched, kind = 'unflagged', round(abs(ln(base_amount / usual)), 6), due_on, base_amount, payment_id
    )
),
beside AS MATERIALIZED (
    SELECT payment_id
    FROM together
    WHERE payment_id <> regular_id AND NOT is_vouched AND NOT CASE
        -- Two parts of one dividend. With no history to tell, CRSP's parts differ in their tax code.
        WHEN spacing < 14
            THEN coalesce(abs(ln(day_total / usual)) < abs(ln(regular_amount / usual)), has_own_code, false)
        -- Dividends for successive periods are a period apart, or alike.
        WHEN kind = 'regular' AND spacing >= 0.75 * 365 / nullif(frequency, 0) THEN true
        WHEN spacing >= 70 OR n_declared > 2 THEN base_amount / regular_amount BETWEEN 0.8 AND 1.25
        ELSE base_amount / regular_amount BETWEEN 0.97 AND 1.03
    END
)
SELECT
    payment_id,
    if(beside.payment_id IS NULL, min(payment_id) OVER (PARTITION BY security_id, known_on, due_on, beside.payment_id), NULL)
        AS whole_id
FROM payments
LEFT JOIN beside USING (payment_id)
