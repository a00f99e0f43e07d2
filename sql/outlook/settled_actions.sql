-- Every firm's actions as today's files show them, and those that its next payment withdrew.
--
-- layer: staging
-- key: security_id, date, action
-- carries: security_id, firm_id, ticker, name, industry, date
-- action VARCHAR raise, cut, initiation, suspension or resumption
-- frequency INTEGER Payments a year
-- ratio DOUBLE The annual rate per share over the one before
-- carries: annual_dollars, change_dollars, is_inferred, dated_by, in_sample
-- withdrawn_on DATE The day on which the firm's next payment showed that there was no such action; null if it stands
-- reason VARCHAR Why it was withdrawn: missing_payment, new_frequency, known_before (the change proved to date from the payment before), or the payment's settled_reading
WITH periods AS (
    SELECT
        security_id, due_on, settled_on, settled_reading, settled_frequency,
        product(settled_ratio) OVER (PARTITION BY security_id, known_on ORDER BY due_on) AS settled_ratio,
        settled_amount * settled_frequency / (period_amount * frequency) AS revision,
        -- A large first payment sets no rate until the second, but it is when the firm began.
        if(run_length = 2 AND lag(frequency) OVER history IS NULL AND lag(settled_reading) OVER history <> 'extra',
            lag(known_on) OVER history, NULL) AS began_on
    FROM payment_periods
    WHERE reading <> 'extra'
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
),
states AS (
    SELECT
        *,
        lead(date) OVER history AS next_date,
        annual_dollars * coalesce(revision, 1) AS settled_dollars,
        CASE
            WHEN event = 'suspension' THEN if(lead(event) OVER history = 'withdrawal', NULL, event)
            WHEN event IN ('entry', 'exit') OR settled_reading = 'extra' AND event <> 'resumption' THEN NULL
            WHEN event IN ('initiation', 'resumption') THEN event
            WHEN lag(event = 'initiation' AND settled_reading = 'extra') OVER history THEN 'initiation'
            -- Amounts restated for a split differ by their rounding.
            WHEN settled_ratio > 1.002 THEN 'raise'
            WHEN settled_ratio < 0.998 THEN 'cut'
        END AS settled_event
    FROM payer_states
    JOIN periods USING (security_id, due_on)
    WHERE is_past
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
),
actions AS (
    SELECT
        * REPLACE (
            if(event = 'initiation', coalesce(began_on, date), date) AS date,
            coalesce(settled_frequency, frequency) AS frequency,
            if(event = 'suspension', 0, settled_ratio) AS ratio,
            settled_dollars AS annual_dollars,
            CASE
                WHEN event = 'suspension' THEN change_dollars
                WHEN settled_event IN ('raise', 'cut') THEN settled_dollars * (1 - 1 / settled_ratio)
                ELSE settled_dollars
            END AS change_dollars
        ),
        settled_event AS action
    FROM states
    WHERE settled_event IS NOT NULL
    UNION ALL BY NAME
    SELECT
        *,
        event AS action,
        if(event = 'suspension', next_date, greatest(settled_on, date)) AS withdrawn_on,
        CASE
            WHEN event = 'suspension' THEN 'missing_payment'
            WHEN settled_reading = 'whole' THEN if(settled_frequency = frequency, 'known_before', 'new_frequency')
            ELSE settled_reading
        END AS reason
    FROM states
    WHERE event IN ('raise', 'cut', 'initiation', 'suspension') AND settled_event IS DISTINCT FROM event
)
SELECT
    security_id, firm_id, ticker, name, industry, date, action, frequency, ratio, annual_dollars, change_dollars,
    is_inferred, dated_by, in_sample, withdrawn_on, reason
FROM actions
