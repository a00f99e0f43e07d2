-- Which rows make up each payment: the parts of one dividend share a whole_id, and an extra beside it has none.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- whole_id BIGINT The first row of the payment that this row is a part of; null for an extra declared beside a dividend
WITH payments AS MATERIALIZED (
    FROM payment_bases WHERE kind <> 'special' AND NOT in_wrong_unit
),
-- Few firms ever declare two rows on a day, and only those are looked at.
candidates AS MATERIALIZED (
    SELECT
        payments.*, code,
        kind = 'regular' OR is_capital OR regexp_matches(coalesce(code, ''), '(?i)qualified|taxable') AS is_typed
    FROM payments
    JOIN (SELECT payment_id, code, is_capital FROM linked_payments) USING (payment_id)
    WHERE security_id IN (SELECT security_id FROM payments GROUP BY security_id, known_on HAVING count(*) > 1)
),
days AS (
    SELECT
        security_id, known_on, due_on, count(*) AS n_rows,
        list(base_amount ORDER BY base_amount) AS amounts,
        list_sum(amounts) AS total,
        -- Boards declare round amounts. Odd ones with a round sum are an accountant's.
        bool_or(abs(400 * amount - round(400 * amount)) > 1e-6)
            AND abs(400 * sum(amount ORDER BY amount) - round(400 * sum(amount ORDER BY amount))) < 1e-3 AS is_apportioned,
        bool_and(kind = 'regular') AS all_regular,
        count(DISTINCT coalesce(code, '')) = count(*) AS codes_differ,
        codes_differ AND bool_and(is_typed) AND count(DISTINCT frequency) <= 1
            OR bool_or(is_typed AND kind <> 'regular') AS differs_by_tax
    FROM candidates
    GROUP BY security_id, known_on, due_on
),
compared_days AS (
    SELECT
        *,
        lag(total) OVER history AS last_total,
        lag(amounts) OVER history AS last_amounts,
        lead(amounts) OVER history AS next_amounts,
        quantile_disc(total, 0.5) OVER (history ROWS BETWEEN 4 PRECEDING AND 1 PRECEDING) AS usual_total,
        lag(amounts, 2) OVER history AS older_amounts,
        -- Days of several rows in succession form a run.
        count(*) FILTER (n_rows = 1) OVER history AS run
    FROM days
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on)
),
evidence AS (
    SELECT
        *,
        abs(total / last_total - 1) < 0.002 AS adds_up,
        abs(last_total / list_sum(older_amounts) - 1) < 0.002 AND NOT list_has_any(last_amounts, older_amounts) AS varied,
        n_rows > 2 AND abs((total - amounts[-1]) / last_total - 1) < 0.002 AS adds_up_without_largest,
        -- No part is as large as the whole was.
        list_bool_or([amount / last_total BETWEEN 0.999 AND 1.35 FOR amount IN amounts]) AS holds_last,
        CASE
            WHEN adds_up_without_largest THEN true
            WHEN differs_by_tax THEN coalesce(NOT holds_last OR total / last_total <= 1.35, true)
            WHEN is_apportioned AND coalesce(total / last_total <= 1.35, true) THEN true
            WHEN last_total IS NULL THEN nullif(len(next_amounts) = 1 AND abs(total / next_amounts[1] - 1) < 0.002, false)
            WHEN holds_last THEN false
            WHEN total / last_total > 1.5 THEN false
            -- The last payment may itself have been an extra.
            WHEN len(last_amounts) = 1 THEN adds_up OR NOT coalesce(list_has_any(amounts, older_amounts), false)
                AND NOT list_bool_or([amount / usual_total BETWEEN 0.999 AND 1.35 FOR amount IN amounts])
            -- A base stays while its extra varies. Parts vary while their sum stays.
            WHEN adds_up AND (varied OR run = 0) AND NOT list_has_any(amounts, last_amounts) THEN true
            WHEN adds_up AND run = 0 AND (all_regular OR codes_differ) THEN true
        END AS verdict
    FROM compared_days
    WHERE n_rows > 1
),
-- A day that shows nothing new is like the one before. The firm's first has no year before it, and is like its second.
split_days AS (
    SELECT security_id, known_on, due_on, if(adds_up_without_largest, amounts[-1], NULL) AS extra_amount
    FROM evidence
    WINDOW history AS (PARTITION BY security_id, run ORDER BY known_on, due_on)
    QUALIFY coalesce(last(verdict IGNORE NULLS) OVER history, last_total IS NULL AND lead(verdict) OVER history)
),
grouped AS MATERIALIZED (
    SELECT
        *,
        split_days.due_on NOT NULL AND base_amount IS DISTINCT FROM extra_amount AS is_part,
        if(is_part, min(payment_id) OVER (PARTITION BY security_id, known_on, due_on, is_part), payment_id) AS group_id
    FROM candidates
    LEFT JOIN split_days USING (security_id, known_on, due_on)
),
recent AS (
    SELECT
        *,
        [
            lag(base_amount, 1) OVER history, lag(base_amount, 2) OVER history, lag(base_amount, 3) OVER history,
            lag(base_amount, 4) OVER history, lag(base_amount, 5) OVER history, lag(base_amount, 6) OVER history
        ] AS amounts,
        count(*) OVER declared AS n_declared,
        max(due_on) OVER declared - min(due_on) OVER declared >= 14 AS is_staggered
    FROM (
        SELECT
            group_id, security_id, known_on, due_on, sum(base_amount ORDER BY base_amount) AS base_amount,
            min(kind) AS kind, max(frequency) AS frequency, bool_or(is_vouched) AS is_vouched
        FROM grouped
        GROUP BY group_id, security_id, known_on, due_on
    )
    WINDOW
        history AS (PARTITION BY security_id ORDER BY known_on, due_on, base_amount, group_id),
        declared AS (PARTITION BY security_id, known_on)
    QUALIFY n_declared > 1
),
-- Extras with ex-dates of their own tend to come in runs, among which the base recurs. Otherwise the lower median of four
-- survives two specials. Just after a cut, the last amount is the better guide.
compared AS (
    SELECT
        *,
        first_value(amounts) OVER same_day AS earlier,
        coalesce(
            list_min([one FOR one IN earlier IF is_staggered AND len([other FOR other IN earlier IF other = one]) >= 3]),
            list_aggregate(earlier[:4], 'quantile_disc', 0.5)
        ) AS usual,
        least(usual, earlier[1]) AS lowered
    FROM recent
    WINDOW same_day AS (PARTITION BY security_id, known_on ORDER BY due_on, base_amount, group_id)
),
-- Of the payments declared together, the one nearest the usual amount is the regular dividend.
-- Boards raise far more often than they cut, so a fall counts double.
together AS (
    SELECT
        *,
        first_value(group_id) OVER nearest AS regular_id,
        first_value(base_amount) OVER nearest AS regular_amount,
        abs(due_on - first_value(due_on) OVER nearest) AS spacing
    FROM compared
    WINDOW nearest AS (
        PARTITION BY security_id, known_on
        ORDER BY
            NOT is_vouched, kind = 'unflagged',
            round(least(
                abs(ln(base_amount / usual)) * if(base_amount < usual, 2, 1),
                if(abs(base_amount / lowered - 1) < 0.002, 0.001, NULL)
            ), 6),
            due_on, base_amount, group_id
    )
),
beside AS MATERIALIZED (
    SELECT payment_id
    FROM together
    JOIN (SELECT payment_id, group_id FROM grouped) USING (group_id)
    WHERE group_id <> regular_id AND NOT is_vouched AND NOT CASE
        WHEN spacing < 14 THEN false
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
