-- For each calendar day, the yearly dollars of the firms that have stopped paying within a year, and of those that
-- pay again after stopping. A day has no row if there are none. Rows after the last announcement assume no more news.
--
-- layer: staging
-- key: date, scope
-- date DATE Calendar day
-- scope VARCHAR market, or one of consumer, manufacturing, hitech, health and other
-- stopped DOUBLE Yearly dollars, at their last rate, of firms that are suspended and were paying a year earlier
-- resumed DOUBLE Yearly dollars, at their latest rate, of firms that pay and were suspended a year earlier
-- newly_stopped DOUBLE Yearly dollars of the firms whose suspension counts from this day
-- n_confirmed INTEGER How many of those suspensions are confirmed
-- confirmed DOUBLE Their yearly dollars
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
),
valued AS (
    SELECT changes.*, firm_id, 12 * dollars / months AS yearly, industry
    FROM changes
    ASOF JOIN suspender_dividends AS paid ON paid.security_id = changes.security_id AND changes.date >= paid.date
)
SELECT
    date, scope,
    sum((yearly * greatest(newly_suspended, 0))::DECIMAL(38, 9))::DOUBLE AS stopped,
    sum((yearly * greatest(-newly_suspended, 0))::DECIMAL(38, 9))::DOUBLE AS resumed,
    sum(if(is_new, yearly, 0)::DECIMAL(38, 9))::DOUBLE AS newly_stopped,
    count(DISTINCT firm_id) FILTER (is_confirmed) AS n_confirmed,
    sum(if(is_confirmed, yearly, 0)::DECIMAL(38, 9))::DOUBLE AS confirmed
FROM (SELECT *, unnest(['market', industry]) AS scope FROM valued)
GROUP BY ALL
