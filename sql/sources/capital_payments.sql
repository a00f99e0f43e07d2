-- Rows typed as a return of capital or a capital gain. That is a tax status, so such a row may still be the firm's
-- regular payment or a part of it. Each is judged against the firm's earlier payments only.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- is_dividend BOOLEAN Whether it counts as the regular payment, or as a part of it
-- is_doubtful BOOLEAN Whether it is left out although it comes on time, and is at most three times the last payment
WITH payments AS MATERIALIZED (
    SELECT payment_id, security_id, file_rank, due_on, amount, frequency, code, kind = 'other' AS is_capital
    FROM linked_payments
    WHERE security_id IN (SELECT security_id FROM linked_payments WHERE is_capital)
        AND (is_capital OR fault IS NULL AND kind <> 'special')
),
-- A day's rows in its best file, each once.
days AS (
    SELECT
        security_id, due_on, max(frequency) AS frequency,
        coalesce(sum(amount::DECIMAL(38, 12)) FILTER (NOT is_capital), 0)::DOUBLE AS cash,
        sum(amount::DECIMAL(38, 12))::DOUBLE AS total
    FROM (
        SELECT DISTINCT security_id, due_on, amount, frequency, code, is_capital
        FROM payments
        QUALIFY file_rank = min(file_rank) OVER (PARTITION BY security_id, due_on)
    )
    GROUP BY ALL
),
factors AS (
    SELECT security_id, date, product(ratio) OVER (PARTITION BY security_id ORDER BY date) AS factor
    FROM reported_splits
    WHERE reason IS NULL
),
compared AS (
    SELECT
        days.*,
        due_on - lag(due_on) OVER history AS gap,
        lag(total) OVER history AS last_total,
        lag(cash) OVER history AS last_cash,
        quantile_disc(total, 0.5) OVER (history ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING) AS usual,
        coalesce(factor, 1) AS split_factor,
        -- Amounts may or may not be restated for a split, so a split only widens the bounds.
        split_factor / lag(split_factor) OVER history AS split,
        last(if(cash = total, cash, NULL) IGNORE NULLS) OVER history AS ordinary,
        last(if(cash = total, due_on, NULL) IGNORE NULLS) OVER history AS ordinary_on,
        split_factor / last(if(cash = total, split_factor, NULL) IGNORE NULLS) OVER history AS splits_since
    FROM days
    ASOF LEFT JOIN factors ON factors.security_id = days.security_id AND due_on > factors.date
    WINDOW history AS (PARTITION BY days.security_id ORDER BY due_on)
),
timed AS (
    SELECT
        *,
        least(total / last_total, total / usual) * least(split, 1) AS rise,
        greatest(total / last_total, total / usual) * greatest(split, 1) AS fall,
        -- A one-off in between does not make the next payment early.
        (due_on - max(due_on) FILTER (cash > 0 OR coalesce(total / usual BETWEEN 0.4 AND 1.5, true)) OVER earlier) / coalesce(
            quantile_disc(gap, 0.6) FILTER (gap >= 20) OVER (history ROWS BETWEEN 6 PRECEDING AND 1 PRECEDING),
            365 / nullif(frequency, 0),
            greatest(gap, 30)
        ) AS periods
    FROM compared
    WINDOW
        history AS (PARTITION BY security_id ORDER BY due_on),
        earlier AS (history ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),
judged AS (
    SELECT
        security_id, due_on,
        CASE
            WHEN cash = total THEN false
            WHEN last_total IS NULL THEN cash > 0 OR frequency NOT NULL
            -- Instalments of a liquidation are like each other, and far above the last ordinary dividend.
            WHEN total / ordinary * least(splits_since, 1) > 1.5 * 1.2 ^ ((due_on - ordinary_on) / 365) THEN false
            WHEN cash = 0 THEN rise <= 1.5 AND (
                fall >= 0.7 AND periods BETWEEN 0.7 AND 1.6 OR fall >= 0.4 AND periods BETWEEN 0.85 AND 1.15
                OR abs(total / last_total - 1) < 0.01 AND periods > 1.6 AND gap BETWEEN 25 AND 100
            )
            -- Beside a dividend that is whole without it, it is an extra.
            WHEN cash = last_total OR cash = last_cash AND cash = ordinary THEN false
            ELSE rise <= if(cash < last_total, 1.5, 1.35)
        END AS is_dividend,
        coalesce(NOT is_dividend AND cash < total AND rise <= 3 AND (cash > 0 OR periods BETWEEN 0.7 AND 1.6), false)
            AS is_doubtful
    FROM timed
)
SELECT payment_id, coalesce(is_dividend, false) AS is_dividend, is_doubtful
FROM payments
JOIN judged USING (security_id, due_on)
WHERE is_capital
