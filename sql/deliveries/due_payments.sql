-- Each dividend that a quarterly or monthly payer was due to pay next, and what came in its place.
--
-- layer: staging
-- key: security_id, last_due_on
-- carries: security_id, ticker
-- last_due_on DATE The ex-date of the dividend before it
-- expected_on DATE The ex-date that the firm's rhythm gives
-- weight DOUBLE The firm's annual rate before it, as a share of the market's; zero if no firm has a share count
-- last_amount DOUBLE The amount per share before it
-- is_raise_due BOOLEAN Whether the firm raised this quarter's dividend a year earlier
-- is_due BOOLEAN Whether the source runs three weeks past the expected ex-date, with the firm still listed
-- is_confirmed BOOLEAN Whether a filing, a list or a review says that the firm suspended
-- has_paid_since BOOLEAN Whether any later dividend is known
-- file VARCHAR The file of the dividend that came, or else of the one before
-- due_on DATE The ex-date of the dividend that came; null if none did
-- carries: known_on, declaration_date, amount, is_set_aside, is_vouched
-- ratio DOUBLE Its amount over the one before, splits allowed for
WITH regular AS (
    SELECT
        *,
        (due_on - lag(due_on, 2) OVER history) / 2 AS gap,
        CASE WHEN gap BETWEEN 25 AND 36 THEN 30 WHEN gap BETWEEN 76 AND 106 THEN 91 END AS period,
        -- Many firms' quarters are uneven, but the same each year.
        lag(due_on, 3) OVER history + 364 AS anniversary,
        greatest(due_on + period, if(period = 91 AND anniversary < due_on + 130, anniversary, NULL)) AS expected_on,
        expected_on + period // 2 AS deadline,
        coalesce(period = 91 AND lag(base_amount, 3) OVER history > 1.002 * lag(base_amount, 4) OVER history, false)
            AS is_raise_due,
        lead(due_on) OVER history AS next_regular
    FROM delivered_payments
    WHERE NOT is_set_aside
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
    -- A dividend that was brought forward, as many were in December 2012, leaves a long gap after it.
    QUALIFY due_on - lag(due_on) OVER history >= 0.8 * period
),
-- A payment that was set aside stands in the place only if no ordinary one does.
filled AS (
    SELECT
        regular.*, later.due_on IS NOT NULL AS has_paid_since,
        CASE WHEN next_regular <= deadline THEN next_regular WHEN later.due_on <= deadline THEN later.due_on END AS came_on
    FROM regular
    ASOF LEFT JOIN delivered_payments AS later ON later.security_id = regular.security_id AND regular.due_on < later.due_on
),
-- The end of a source's data is no silence, and no rule makes a firm report a dividend in an 8-K.
reach AS (
    SELECT source, max(if(dated_by = 'ex_date', known_on, declaration_date)) AS last_day
    FROM delivered_payments, sample_rules WHERE source <> 'edgar' GROUP BY ALL
),
listings AS (
    SELECT security_id, start_date, end_date FROM securities WHERE reason IS NULL
)
SELECT
    filled.security_id, filled.ticker, filled.due_on AS last_due_on, expected_on, filled.amount AS last_amount,
    if(filled.is_in_dollars, filled.dollars * (365 // period) / filled.market_dollars, 0) AS weight,
    has_paid_since, is_raise_due,
    coalesce(expected_on + 21 <= last_day, false) AND (
        came_on IS NOT NULL OR filled.security_id NOT IN (SELECT security_id FROM securities) OR EXISTS (
            FROM listings WHERE listings.security_id = filled.security_id AND deadline BETWEEN start_date AND end_date
        )
    ) AS is_due,
    came_on IS NULL AND EXISTS (
        FROM suspensions
        WHERE suspensions.firm_id = filled.firm_id AND status = 'confirmed'
            AND suspensions.date BETWEEN filled.known_on AND deadline + 120
    ) AS is_confirmed,
    coalesce(came.file, filled.file) AS file,
    came.due_on, came.known_on, came.declaration_date, came.amount, came.is_set_aside, came.is_vouched,
    came.base_amount / nullif(filled.base_amount, 0) AS ratio
FROM filled
LEFT JOIN delivered_payments AS came ON came.security_id = filled.security_id AND came.due_on = came_on
LEFT JOIN reach ON reach.source = filled.source
-- The announced index starts with the declaration dates.
WHERE expected_on >= (SELECT min(if(is_announced, declaration_date, known_on)) FROM delivered_payments, sample_rules)
