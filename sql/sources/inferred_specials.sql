-- Payments that look like special dividends, though the source does not say so. Each is judged against the
-- firm's earlier payments only, so that no later news changes a day's reading.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- rule VARCHAR The rule that marked it: beside_regular, yearly_extra, off_cycle, outsized, windfall or outsized_first
WITH spaced AS (
    SELECT
        *,
        due_on - lag(due_on) OVER history AS gap,
        lag(base_amount) OVER history AS last_amount,
        lead(base_amount) OVER history AS next_amount,
        lag(frequency) OVER history AS last_frequency,
        due_on - lag(due_on) OVER (PARTITION BY security_id, frequency ORDER BY known_on, due_on) AS own_gap,
        -- What is left of those declared together is alike. Three of them are a schedule.
        count(*) OVER (PARTITION BY security_id, known_on) >= 3 AS is_scheduled
    FROM whole_payments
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
        whole_id,
        list_aggregate(amounts, 'quantile_disc', 0.5) AS usual,
        -- A high quantile of gaps survives the short ones of specials. One cell of the source does not overrule them.
        coalesce(list_aggregate(gaps, 'quantile_disc', 0.6), 365 / nullif(last_frequency, 0)) AS usual_gap,
        coalesce(kind = 'regular' AND frequency <> last_frequency, false) AS has_new_frequency,
        base_amount / usual AS multiple,
        coalesce(base_amount / last_amount BETWEEN 0.8 AND 1.25, false) AS repeats_last,
        100 * usual * amount / base_amount AS usual_cents,
        usual_cents <= 100 * token_dividend + 1e-7 AND amount <= 10 * token_dividend
            -- Ten times an odd amount is a slipped decimal point, not the end of a token dividend.
            AND NOT (multiple BETWEEN 8 AND 13 AND abs(usual_cents - round(usual_cents)) > 1e-6) AS is_token,
        -- A source that calls it regular is believed up to twice as far.
        special_multiple * if(kind = 'regular', 2, 1) AS most,
        CASE
            WHEN is_vouched THEN NULL
            -- The source calls it yearly, but it comes between the firm's quicker payments, as it may have a year before.
            WHEN has_new_frequency AND frequency = 1 AND usual_gap < 137 AND (
                abs(gap) <= 0.75 * usual_gap OR abs(own_gap - 365) <= 45 AND NOT repeats_last
            ) THEN 'yearly_extra'
            WHEN has_new_frequency AND multiple < 15 AND (frequency < last_frequency OR gap * frequency / 365 > 0.6) THEN NULL
            -- A first payment has no year before it, so hindsight about it changes no day's reading.
            WHEN usual IS NULL THEN if(base_amount > most * next_amount, 'outsized_first', NULL)
            -- Ten dollars or more, from a firm that keeps no schedule.
            WHEN kind = 'unflagged' AND amount >= 10 AND coalesce(usual_gap, gap) > 200 AND gap > 200
                AND NOT (repeats_last AND abs(gap - 365) <= 20) THEN 'windfall'
            WHEN repeats_last THEN NULL
            -- The firm's only payment so far is no guide if it may have been pro-rated: only it is uneven, or the firm is new.
            WHEN len(amounts) = 1 AND multiple BETWEEN 1 AND 40 AND gap BETWEEN 20 AND 137 AND (
                abs(8 * usual_cents - round(8 * usual_cents)) > 0.04 AND abs(400 * amount - round(400 * amount)) < 1e-4
                OR known_on > (SELECT min(known_on) FROM whole_payments) + 500
            ) THEN NULL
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
SELECT payment_id, if(whole_id IS NULL, 'beside_regular', rule) AS rule
FROM payment_parts
LEFT JOIN judged USING (whole_id)
WHERE whole_id IS NULL OR judged.rule IS NOT NULL
