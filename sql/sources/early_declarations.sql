-- Dividends declared far longer before their ex-dates than is the firm's habit, judged by what was declared by then.
--
-- layer: staging
-- key: payment_id
-- carries: payment_id
-- is_stale BOOLEAN Whether the date cannot be believed, because a dividend that is due before it was not yet declared
WITH payments AS NOT MATERIALIZED (
    SELECT payment_id, security_id, declaration_date, ex_date, is_vouched, ex_date - declaration_date AS notice
    FROM linked_payments
    -- Beyond 500 days the row alone shows the date to be wrong.
    WHERE (fault IS NULL OR is_capital) AND kind <> 'special' AND notice BETWEEN 0 AND 500
),
spaced AS (
    SELECT *, ex_date - lag(ex_date) OVER history AS gap
    FROM (
        SELECT DISTINCT security_id, declaration_date, ex_date, notice
        FROM payments
        WHERE security_id IN (SELECT security_id FROM payments GROUP BY ALL HAVING max(notice) > min(notice) + 20)
    )
    WINDOW history AS (PARTITION BY security_id ORDER BY declaration_date, ex_date)
),
habits AS MATERIALIZED (
    SELECT
        *,
        -- The second longest, so that one wrong date does not excuse the next.
        max(notice, 2) OVER (history ROWS BETWEEN 8 PRECEDING AND 1 PRECEDING)[2] AS usual_notice,
        list_aggregate(
            list(if(gap >= 14, gap, NULL)) OVER (history ROWS BETWEEN 6 PRECEDING AND 1 PRECEDING), 'quantile_disc', 0.6
        ) AS usual_gap
    FROM spaced
    WINDOW history AS (PARTITION BY security_id ORDER BY declaration_date, ex_date)
    QUALIFY notice > usual_notice + least(0.75 * usual_gap, 45)
        AND row_number() OVER history > 4
),
-- A board that declares several dividends at once skips none, and does not declare two years' at once.
judged AS (
    SELECT
        security_id, declaration_date, ex_date,
        bool_or(least(gap, notice) > least(1.5 * usual_gap, 330))
            OVER (PARTITION BY security_id, declaration_date ORDER BY ex_date) AS is_stale
    FROM habits
    WHERE usual_gap NOT NULL
)
SELECT payment_id, is_stale
FROM payments
JOIN judged USING (security_id, declaration_date, ex_date)
WHERE NOT is_vouched
