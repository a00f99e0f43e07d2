-- Each security on each calendar day within a year of the start or the end of its suspension.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, firm_id, industry
-- date DATE Calendar day
-- newly_suspended DOUBLE From 1, if it is suspended and was paying a year earlier, to -1, if it pays and was suspended then
-- is_new BOOLEAN Whether its suspension counts from this day
-- is_confirmed BOOLEAN Whether it does, and is confirmed
-- yearly DOUBLE Its yearly dollars, at its latest rate
WITH spells AS (
    SELECT DISTINCT
        security_id, suspensions.date AS start_date, withdrawn_on, status,
        coalesce(end_date, DATE '9000-01-01') AS end_date,
        if(calendar_days, suspensions.date, trading_day) AS first_day
    FROM suspensions
    JOIN calendar USING (date)
    JOIN suspender_dividends AS paid USING (firm_id)
    CROSS JOIN sample_rules
    -- A class of stock that had stopped long before is no part of this suspension.
    WHERE in_index AND paid.date BETWEEN last_dividend_date - 183 AND suspensions.date
),
-- Only the year after each end of a spell differs from a year earlier.
spell_days AS (
    SELECT *, start_date + step::INTEGER AS date FROM spells, range(365) AS steps (step)
    UNION ALL
    SELECT *, end_date + step::INTEGER AS date FROM spells, range(365) AS steps (step)
    WHERE year(end_date) < 9000 AND date >= start_date + 365
),
-- The base is the quarter from the anniversary on, so that a suspension fades from it and does not drop out overnight.
changes AS (
    SELECT
        security_id, date,
        sum(91 * (date < end_date)::INTEGER - greatest(least(date - 274, end_date) - greatest(date - 365, start_date), 0))
            / 91 AS newly_suspended,
        bool_or(date = first_day) AS is_new,
        bool_or(date = first_day AND status = 'confirmed') AS is_confirmed
    FROM spell_days
    WHERE coalesce(date < withdrawn_on, true)
    GROUP BY ALL
)
SELECT changes.*, firm_id, 12 * dollars / months AS yearly, industry
FROM changes
ASOF JOIN suspender_dividends AS paid ON paid.security_id = changes.security_id AND changes.date >= paid.date
