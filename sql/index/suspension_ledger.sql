-- What the with_resumptions variant adds to the announced index: suspenders' zeros, and the entries that undo them.
-- A suspension and a full resumption net to nothing, and no dividend is a base twice.
--
-- key: security_id, entry, reference_date
-- carries: security_id, firm_id, ticker, name, industry
-- entry VARCHAR zero; rebound, a dividend that follows a zero and has no base of its own; or withdrawal, which credits the dividend that a hole in the feed hid
-- reference_date DATE The day of the dividend behind the entry: the base of a zero or a withdrawal, or the rebound itself
-- date DATE The day on which it falls; the index moves it on if no other firm of the scope pays on that day
-- dividends DOUBLE Dollars added to the day's dividends
-- prior_dividends DOUBLE Dollars added to the day's base
-- was_matched BOOLEAN True for a rebound that the announced index matches to a base which a zero has already used
WITH zeros AS (
    SELECT suspension_zeros.*, months, withdrawn_on
    FROM suspension_zeros
    JOIN suspender_dividends AS base
        ON base.security_id = suspension_zeros.security_id AND base.date = suspension_zeros.prior_date
    JOIN suspensions ON suspensions.firm_id = suspension_zeros.firm_id AND suspensions.date = suspension_date
),
baseless AS (
    SELECT paid.*, paid.reason IS NULL AS was_matched
    FROM suspender_dividends AS paid
    LEFT JOIN zeros USING (security_id, prior_date)
    WHERE if(paid.reason IS NULL, zeros.date IS NOT NULL, paid.reason IN ('no_dividend_a_year_before', 'prior_already_matched'))
),
-- A dividend that was only late makes good its own zero.
withdrawals AS (
    SELECT zeros.* REPLACE (if(calendar_days, withdrawn_on, trading_day) AS date)
    FROM zeros
    JOIN calendar ON calendar.date = withdrawn_on
    CROSS JOIN sample_rules
    WHERE NOT EXISTS (
        FROM baseless
        WHERE was_matched AND baseless.security_id = zeros.security_id AND baseless.prior_date = zeros.prior_date
            AND baseless.date <= withdrawn_on
    )
),
entries AS (
    SELECT *, 'zero' AS entry, prior_date AS reference_date, months AS owed FROM zeros
    UNION ALL BY NAME
    SELECT * RENAME (prior_dividends AS dollars), 'withdrawal' AS entry, prior_date AS reference_date, -months AS owed
    FROM withdrawals
    UNION ALL BY NAME
    SELECT * RENAME (date AS reference_date, index_date AS date), 'rebound' AS entry, -months AS owed FROM baseless
),
summed AS (
    SELECT *, sum(owed::DECIMAL(18, 6)) OVER earlier AS balance
    FROM entries
    WINDOW earlier AS (
        PARTITION BY security_id ORDER BY date, entry DESC, reference_date ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
)
SELECT
    security_id, firm_id, ticker, name, industry, entry, reference_date, date,
    coalesce(dollars, 0) AS dividends,
    coalesce(prior_dividends, 0) AS prior_dividends,
    coalesce(was_matched, false) AS was_matched
FROM summed
-- An unmatched dividend is a rebound only while months of zeros are outstanding. Taking off the lowest balance so far
-- forgives the unmatched dividends that came when none were.
QUALIFY entry <> 'rebound' OR summed.was_matched OR balance > least(0, min(balance) OVER (
    PARTITION BY security_id ORDER BY date, entry DESC, reference_date ROWS UNBOUNDED PRECEDING
))
