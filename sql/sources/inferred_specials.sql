-- Payments that look like special dividends, though the source does not say so. Each is judged against the
-- firm's earlier payments only, so that no later news changes a day's reading.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- rule VARCHAR The rule that marked it: beside_regular, off_cycle, outsized, windfall or outsized_first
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
),
-- With those extras out and the parts of a dividend added up, the rest show the firm's rhythm.
wholes AS (
    SELECT
        security_id, known_on, due_on, list(payment_id) AS payment_ids,
        sum(base_amount ORDER BY base_amount) AS base_amount, sum(amount ORDER BY amount) AS amount,
        min(kind) AS kind, max(frequency) AS frequency, bool_or(is_vouched) AS is_vouched
    FROM payments
    ANTI JOIN beside USING (payment_id)
    GROUP BY ALL
),
spaced AS (
    SELECT
        *,
        due_on - lag(due_on) OVER history AS gap,
        lag(base_amount) OVER history AS last_amount,
        lead(base_amount) OVER history AS next_amount,
        frequency <> lag(frequency) OVER history AS has_new_frequency,
        -- What is left of those declared together is alike. Three of them are a schedule.
        count(*) OVER (PARTITION BY security_id, known_on) >= 3 AS is_scheduled
    FROM wholes
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on)
),
listed AS (
    SELECT
        *,
        list(base_amount) OVER (history ROWS BETWEEN 4 PRECEDING AND 1 PRECEDING) AS amounts,
        list(nullif(gap, 0)) OVER (history ROWS BETWEEN 6 PRECEDING AND 1 PRECEDING) AS gaps
    FROM spaced
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on)
),
judged AS (
    SELECT
        payment_ids,
        list_aggregate(amounts, 'quantile_disc', 0.5) AS usual,
        -- A high quantile of gaps survives the short ones of specials.
        coalesce(365 / nullif(if(kind = 'regular', frequency, NULL), 0), list_aggregate(gaps, 'quantile_disc', 0.6)) AS usual_gap,
        base_amount / usual AS multiple,
        coalesce(base_amount / last_amount BETWEEN 0.8 AND 1.25, false) AS repeats_last,
        100 * usual * amount / base_amount AS usual_cents,
        usual_cents <= 100 * token_dividend + 1e-7 AND amount <= 10 * token_dividend
            -- Ten times an odd amount is a slipped decimal point, not the end of a token dividend.
            AND NOT (multiple BETWEEN 8 AND 13 AND abs(usual_cents - round(usual_cents)) > 1e-6) AS is_token,
        -- A source that calls it regular is believed up to twice as far.
        special_multiple * if(kind = 'regular', 2, 1) AS most,
        CASE
            WHEN is_vouched OR has_new_frequency AND kind = 'regular' AND multiple < 15 THEN NULL
            -- A first payment has no year before it, so hindsight about it changes no day's reading.
            WHEN usual IS NULL THEN if(base_amount > most * next_amount, 'outsized_first', NULL)
            -- Ten dollars or more, from a firm that keeps no schedule.
            WHEN kind = 'unflagged' AND amount >= 10 AND coalesce(usual_gap, gap) > 200 AND gap > 200
                AND NOT (repeats_last AND abs(gap - 365) <= 20) THEN 'windfall'
            WHEN repeats_last THEN NULL
            -- Too soon after a regular payment, and unlike it.
            WHEN (usual_gap < 200 OR kind = 'regular') AND last_amount / usual BETWEEN 0.8 AND 1.4 AND NOT is_scheduled
                AND abs(gap) <= usual_gap * if(multiple BETWEEN 0.55 AND 1.8, 0.5, 0.75)
                AND (multiple NOT BETWEEN 0.7 AND 1.4 OR gap = 0)
                -- A third of the amount after a third of the time is a quicker rhythm.
                AND (frequency IS NOT NULL OR gap / usual_gap / multiple NOT BETWEEN 0.8 AND 1.25) THEN 'off_cycle'
            WHEN multiple > most + 1e-9 AND NOT is_token THEN 'outsized'
        END AS rule
    FROM listed, sample_rules
)
SELECT unnest(payment_ids) AS payment_id, rule FROM judged WHERE rule IS NOT NULL
UNION ALL
SELECT payment_id, 'beside_regular' FROM beside
