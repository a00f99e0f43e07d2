-- Securities whose amounts the vendor has divided by later stock dividends. A raise can mimic so small a step, but
-- boards declare round amounts: 0.257143 before a stock dividend of 5% was 0.27.
--
-- layer: staging
-- key: security_id
-- carries: security_id
-- divided_through DATE The date of the last split that its earlier amounts are divided by
WITH events AS MATERIALIZED (
    SELECT
        security_id, date, ratio, is_from_crsp,
        lag(date, 1, DATE '0001-01-01') OVER history AS since,
        product(ratio) OVER history AS factor
    FROM split_candidates
    WHERE security_id IN (SELECT security_id FROM split_candidates WHERE ratio BETWEEN 1 AND 1.5)
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
paid AS MATERIALIZED (
    SELECT
        *,
        lead(value) OVER (PARTITION BY security_id ORDER BY date) AS next_value,
        len(rtrim(split_part(format('{:.6f}', value), '.', 2), '0')) AS decimals,
        abs(value * 800 - round(value * 800)) < 1e-6 AS is_round
    FROM split_witnesses
    SEMI JOIN events USING (security_id)
    WHERE record = 'announcement'
),
-- Each amount once, with the split that follows it. Vendors differ over one that goes ex on the split's own day.
amounts AS (
    SELECT
        security_id, events.date, value, is_round, decimals, factor / ratio AS factor_before,
        -- Division leaves a step up of just the ratio where the firm kept its amount.
        bool_or(abs(next_value - value * ratio) < 1.2 * ratio * 10 ^ -greatest(decimals, 4)) AS steps_up,
        bool_and(next_value = value) AS is_kept
    FROM paid
    JOIN events USING (security_id)
    WHERE paid.date > since AND paid.date < events.date AND security_id IN (SELECT security_id FROM paid WHERE NOT is_round)
    GROUP BY ALL
),
-- The vendor may not have caught up with the latest splits, so each is tried as the last.
tried AS (
    SELECT
        security_id, events.date, is_round, is_from_crsp, decimals, steps_up, is_kept,
        factor / factor_before AS multiple,
        -- The more decimals, the finer a coin can be told from chance.
        CASE WHEN is_round OR decimals = 4 THEN 0.0025 WHEN decimals = 3 THEN 0.01 WHEN decimals = 5 THEN 0.00025 ELSE 0.0001 END AS coin,
        0.6 * multiple * 10 ^ -greatest(decimals, 4) AS rounding,
        abs(value * multiple - coin * round(value * multiple / coin)) < rounding AS comes_round
    FROM amounts
    JOIN events USING (security_id)
    WHERE amounts.date <= events.date
),
scored AS (
    SELECT
        security_id, date,
        sum(CASE
            WHEN is_round THEN if(comes_round, 0, -2)
            WHEN comes_round AND rounding < coin / 8 THEN 2
            WHEN comes_round OR steps_up THEN 0
            ELSE -2
        END) AS roundness,
        -- Where the board's own amounts are not round, only the steps can tell.
        2 * count(*) FILTER (steps_up AND decimals > 3 AND NOT is_round)
            - 2 * count(*) FILTER (is_kept) - 6 * count(*) FILTER (decimals <= 2 AND NOT comes_round) AS steps,
        -- CRSP restates nothing, though a user's extract of it may.
        if(bool_or(is_from_crsp), 3, 0) AS doubt
    FROM tried
    GROUP BY security_id, date
)
SELECT security_id, arg_max(date, (greatest(roundness, steps), date)) AS divided_through
FROM scored
WHERE greatest(roundness, steps) > doubt
GROUP BY ALL
