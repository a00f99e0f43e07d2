-- Dividends at which a security known only by its ticker may have become another firm, on too little evidence to give
-- it another identity. Only what was known on the day decides.
--
-- layer: staging
-- key: timing, security_id, date
-- carries: timing, security_id, date, payment_id
-- is_comparable BOOLEAN Whether dividends from this one on may still be matched with earlier ones
WITH counts AS (
    SELECT
        security_id, date,
        lag(date) OVER history AS last_date,
        abs(ln(base_shares * n_classes / lag(base_shares * n_classes) OVER history)) AS step,
        date - lag(date) OVER history > 1.5 * (lag(date) OVER history - lag(date, 2) OVER history) AS ends_silence
    FROM share_counts
    WHERE security_id IN (SELECT security_id FROM linked_payments WHERE link = 'unlinked')
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
steps AS MATERIALIZED (FROM counts WHERE step > 0.1),
moves AS (
    SELECT
        timing, security_id, date, payment_id, counted_on,
        lag(counted_on) OVER history AS last_counted_on,
        abs(ln(base_shares * n_classes / lag(base_shares * n_classes) OVER history)) AS share_change,
        abs(ln(base_amount / n_payments / lag(base_amount / n_payments) OVER history)) AS amount_change,
        if(
            due_on - lag(due_on) OVER history > 1.75 * 365 / least(lag(frequency) OVER history, lag(frequency, 2) OVER history),
            lag(due_on) OVER history, NULL
        ) AS paused_on,
        abs(due_on - lag(due_on) OVER history - 365 / lag(frequency) OVER history) > 21 AS is_off_schedule
    FROM dividend_events
    SEMI JOIN steps USING (security_id)
    WINDOW history AS (PARTITION BY timing, security_id ORDER BY date)
),
-- A new holder's first count may come after its first dividend.
recent AS (
    SELECT * REPLACE (max(amount_change) OVER two AS amount_change, max(paused_on) OVER two AS paused_on)
    FROM moves
    WINDOW two AS (PARTITION BY timing, security_id ORDER BY date ROWS 1 PRECEDING)
    QUALIFY share_change > 0.1
),
-- A merger moves the count too, but the counts and the dividends do not fall silent together before it.
judged AS (
    SELECT
        *,
        coalesce(share_change > 1.1 AND amount_change > 0.1, false) OR EXISTS (
            FROM steps
            WHERE steps.security_id = recent.security_id AND ends_silence AND abs(last_date - paused_on) <= 120
                AND steps.date BETWEEN last_counted_on + 1 AND counted_on
        ) AS is_stark
    FROM recent
)
SELECT timing, security_id, date, payment_id, NOT is_stark AS is_comparable
FROM judged
WHERE is_stark OR share_change > 0.15 AND amount_change > 0.2 AND paused_on IS NULL
    OR is_off_schedule AND amount_change > 0.1 AND paused_on IS NULL
