-- Payments that look like special dividends, where the source does not flag them. Each is judged against the
-- firm's earlier payments only, so that no later news changes a day's reading.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- rule VARCHAR The rule that marked it: beside_regular, off_cycle, outsized, windfall or outsized_first
WITH payments AS (
    SELECT *, nullif(due_on - lag(due_on) OVER history, 0) AS gap, lag(base_amount) OVER history AS last_amount
    FROM adjusted_payments
    WHERE kind <> 'special' AND security_id IN (SELECT security_id FROM adjusted_payments WHERE kind = 'unflagged')
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on, base_amount, payment_id)
),
trailing_norms AS (
    SELECT
        *,
        -- The lower median of four survives two specials; a high quantile of gaps survives their short ones.
        quantile_disc(base_amount, 0.5) OVER (history ROWS BETWEEN 4 PRECEDING AND 1 PRECEDING) AS trailing_amount,
        quantile_disc(gap, 0.6) OVER (history ROWS BETWEEN 6 PRECEDING AND 1 PRECEDING) AS usual_gap,
        lead(base_amount) OVER history AS next_amount
    FROM payments
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on, base_amount, payment_id)
),
normed AS (
    SELECT *, first_value(trailing_amount) OVER same_day AS usual
    FROM trailing_norms
    WINDOW same_day AS (PARTITION BY security_id, known_on ORDER BY due_on, base_amount, payment_id)
),
-- Of the payments declared together, the one nearest the usual amount is the regular dividend.
grouped AS (
    SELECT
        *,
        first_value(payment_id) OVER nearest AS regular_id,
        first_value(base_amount) OVER nearest AS regular_amount,
        first_value(due_on) OVER nearest AS regular_due_on,
        sum(base_amount) OVER (PARTITION BY security_id, known_on, due_on) AS day_total
    FROM normed
    WINDOW nearest AS (
        PARTITION BY security_id, known_on
        ORDER BY round(abs(ln(base_amount / usual)), 6), due_on, base_amount, kind = 'unflagged', payment_id
    )
),
judged AS (
    SELECT
        payment_id,
        base_amount / usual AS multiple,
        coalesce(base_amount / last_amount BETWEEN 0.8 AND 1.25, false) AS repeats_last,
        usual * amount / base_amount <= token_dividend + 1e-9 AND amount <= 10 * token_dividend AS is_token,
        CASE
            WHEN payment_id <> regular_id AND abs(due_on - regular_due_on) < 14 THEN
                -- Unless the two are parts of one dividend.
                if(usual IS NOT NULL AND abs(ln(day_total / usual)) < abs(ln(regular_amount / usual)), NULL, 'beside_regular')
            WHEN payment_id <> regular_id THEN
                if(base_amount / regular_amount BETWEEN 0.8 AND 1.25, NULL, 'beside_regular')
            -- A first payment has no year before it, so hindsight about it changes no day's reading.
            WHEN usual IS NULL THEN if(base_amount > special_multiple * next_amount, 'outsized_first', NULL)
            -- Ten dollars or more, from a firm that keeps no schedule.
            WHEN amount >= 10 AND coalesce(usual_gap, gap) > 200 AND gap > 200
                AND NOT (repeats_last AND abs(gap - 365) <= 20) THEN 'windfall'
            WHEN repeats_last THEN NULL
            -- Too soon after a regular payment, and unlike it.
            WHEN usual_gap < 200 AND last_amount / usual BETWEEN 0.8 AND 1.4
                AND gap BETWEEN 0 AND usual_gap * if(multiple > 1.8, 0.75, 0.5)
                AND day_total / usual NOT BETWEEN 0.7 AND 1.4 THEN 'off_cycle'
            WHEN multiple > special_multiple + 1e-9 AND NOT is_token THEN 'outsized'
        END AS rule
    FROM grouped, sample_rules
    WHERE kind = 'unflagged'
)
SELECT payment_id, rule FROM judged WHERE rule IS NOT NULL
