-- Regular payers whose next dividend did not come while they were still listed, on the day that this could be known.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id, firm_id
-- date DATE The day on which the stoppage could be known
-- last_ex_date DATE The ex-date of the last dividend before it
-- expected_on DATE When the next was due to go ex
WITH payments AS MATERIALIZED (
    -- A row with a faulty amount or declaration date still shows that the firm paid.
    SELECT
        security_id,
        if(reason = 'declared_in_the_future', ex_date, coalesce(declaration_date, ex_date)) AS known_on,
        coalesce(ex_date, pay_date, declaration_date) AS due_on,
        min(firm_id) AS firm_id, max(source) AS source,
        bool_or(reason IS NULL OR NOT is_firm_dividend) AS shows_reporting
    FROM screened_payments
    WHERE kind IN ('regular', 'unflagged') AND known_on IS NOT NULL
        AND (
            is_firm_dividend OR reason IN ('no_positive_amount', 'not_in_dollars', 'impossible_amount')
            OR reason = 'declared_in_the_future' AND ex_date < declaration_date
        )
    GROUP BY ALL
),
spaced AS (
    SELECT
        *,
        max(due_on) OVER (history ROWS UNBOUNDED PRECEDING) AS last_ex_date,
        lead(known_on) OVER history AS next_known_on
    FROM payments
    WINDOW history AS (PARTITION BY security_id ORDER BY known_on, due_on)
),
rhythms AS (
    -- A source that has just turned to a slower frequency may be right, so it is waited for.
    SELECT security_id, known_on, due_on, next_due_on, run_length, 365 // least(frequency, stated_frequency) AS period
    FROM payment_periods
    WHERE reading <> 'extra'
    QUALIFY due_on = max(due_on) OVER (PARTITION BY security_id, known_on)
),
overdue AS (
    SELECT
        spaced.*,
        -- Annual and semi-annual dates wander more.
        greatest(grace_days, period // 3) AS grace,
        greatest(last_ex_date + period, next_due_on) AS expected_on,
        expected_on + grace AS deadline
    FROM spaced
    ASOF JOIN rhythms ON rhythms.security_id = spaced.security_id AND spaced.known_on >= rhythms.known_on
    CROSS JOIN suspension_rules
    WHERE run_length >= 4 AND last_ex_date <= next_due_on + 365 AND coalesce(next_known_on > deadline, true)
),
dated_listings AS (
    SELECT coalesce(security_id, ticker) AS security_id, start_date, end_date FROM raw_securities WHERE start_date IS NOT NULL
),
counts AS (
    SELECT security_id, date FROM reported_shares WHERE shares > 0 AND date IS NOT NULL
),
prices AS NOT MATERIALIZED (
    SELECT coalesce(raw.security_id, links.security_id, raw.ticker) AS security_id, raw.date, file
    FROM raw_prices AS raw
    LEFT JOIN ticker_links AS links ON links.ticker = raw.ticker AND links.date = raw.date
    WHERE price > 0
),
-- Prices stand in only outside the announced index, so that adding them leaves that index as it is.
priced AS (
    SELECT security_id, deadline
    FROM overdue, sample_rules
    WHERE NOT is_announced OR NOT EXISTS (FROM counts) OR NOT EXISTS (
        FROM screened_payments AS paid
        WHERE paid.security_id = overdue.security_id AND deadline - paid.declaration_date BETWEEN 0 AND 730
    )
),
-- A firm that is being bought trades on for a while after its last dividend, so the price must follow the deadline.
signs_of_life AS (
    FROM counts
    UNION ALL
    SELECT security_id, min(date)
    FROM priced JOIN prices USING (security_id)
    WHERE date BETWEEN deadline AND deadline + 120
    GROUP BY security_id, deadline
),
-- A snapshot of securities does not say when a firm left. There it takes a share count or a price, dated after the
-- dividend was due, to show that it had not.
listed AS (
    SELECT
        overdue.*,
        CASE
            WHEN EXISTS (
                FROM dated_listings AS listing
                WHERE listing.security_id = overdue.security_id
                    AND deadline BETWEEN start_date AND coalesce(end_date, deadline)
            ) THEN deadline
            WHEN signs.date <= deadline + 120 THEN greatest(signs.date, deadline)
        END AS listed_on
    FROM overdue
    ASOF LEFT JOIN signs_of_life AS signs ON signs.security_id = overdue.security_id AND expected_on < signs.date
),
-- The end of a source's data is no stoppage, and no rule makes a firm report a dividend in an 8-K.
reporting_days AS (
    SELECT DISTINCT source, known_on AS date FROM payments WHERE source <> 'edgar' AND shows_reporting
    UNION
    -- A history of prices and dividends in one file reports on every day with a price.
    SELECT source, date
    FROM (SELECT DISTINCT source, file FROM screened_payments, sample_rules WHERE dated_by = 'ex_date')
    JOIN prices USING (file)
),
missed AS (
    SELECT listed.*, reporting_days.date
    FROM (FROM listed WHERE listed_on IS NOT NULL) AS listed
    ASOF JOIN reporting_days ON reporting_days.source = listed.source AND listed_on <= reporting_days.date
    WHERE reporting_days.date <= listed_on + 100
)
SELECT security_id, firm_id, date, last_ex_date, expected_on
FROM missed
WHERE coalesce(next_known_on > date, true)
    -- Another class of the firm's stock still pays.
    AND NOT EXISTS (
        FROM payments
        WHERE payments.firm_id = missed.firm_id AND payments.known_on BETWEEN missed.known_on + 14 AND missed.date
    )
    AND (security_id NOT IN (SELECT security_id FROM securities) OR EXISTS (
        FROM securities
        WHERE securities.security_id = missed.security_id AND is_firm_stock AND date BETWEEN start_date AND end_date
    ))
