-- The dividends that suspenders did not declare, each beside the dividend of a year earlier. The first counts on
-- the day of the suspension, and the others on their anniversaries until the firm resumes.
--
-- key: security_id, prior_date
-- needs: declaration_span
-- carries: security_id, firm_id, ticker, name, industry, status
-- date DATE The day on which the zero falls; the index moves it if no firm of the scope pays on that day
-- suspension_date DATE The date of the row in suspensions
-- prior_date DATE The date of the dividend a year earlier
-- prior_dividends DOUBLE That dividend, in dollars
WITH spells AS (
    SELECT firm_id, status, date AS suspension_date, end_date FROM suspensions WHERE in_index
),
payments AS MATERIALIZED (
    SELECT payment_id, firm_id, ticker, name, industry FROM screened_payments SEMI JOIN spells USING (firm_id)
),
events AS MATERIALIZED (
    SELECT
        security_id, firm_id, ticker, name, industry, date, due_on, matches.dollars, prior_date, reason,
        (date + INTERVAL 1 YEAR)::DATE AS anniversary,
        365 * n_payments // coalesce(frequency, 4) AS period
    FROM payments
    JOIN event_matches AS matches USING (payment_id)
    JOIN (SELECT timing, payment_id, due_on, n_payments, frequency FROM dividend_events) USING (timing, payment_id)
    WHERE timing = 'announced'
),
-- Regular dividends that were paid, though they have no believable day in the announced index.
undated AS (
    SELECT security_id, coalesce(date, due_on) AS known_on, due_on
    FROM payment_dates
    WHERE timing = 'announced' AND reason IS NOT NULL AND NOT is_special
),
last_years AS (
    SELECT
        events.*, status, suspension_date, end_date,
        -- Earlier dividends have had their successors.
        greatest(
            max(prior_date) OVER spell,
            max(date + least(period // 2, match_window_days)) OVER spell - 365
        ) AS settled_until
    FROM spells
    JOIN events ON events.firm_id = spells.firm_id AND date <= suspension_date AND anniversary >= suspension_date - 183
    CROSS JOIN sample_rules
    WINDOW spell AS (PARTITION BY security_id, suspension_date)
),
owed AS (
    SELECT
        *,
        date = min(date) OVER (PARTITION BY security_id, suspension_date) AS is_next,
        if(
            is_next AND anniversary <= suspension_date + period + match_window_days,
            suspension_date,
            greatest(anniversary, suspension_date)
        ) AS zero_on
    FROM last_years, sample_rules
    WHERE date > settled_until AND dollars IS NOT NULL AND reason IS DISTINCT FROM 'no_price'
        AND NOT EXISTS (
            FROM undated
            WHERE undated.security_id = last_years.security_id AND known_on <= suspension_date
                AND undated.due_on + least(period // 2, match_window_days) >= last_years.due_on + 365
        )
)
SELECT
    security_id, firm_id, ticker, name, industry, status, suspension_date,
    if(calendar_days, zero_on, trading_day) AS date,
    owed.date AS prior_date,
    dollars AS prior_dividends
FROM owed
JOIN calendar ON calendar.date = zero_on
WHERE coalesce(zero_on < end_date, true)
    AND if(calendar_days, zero_on, trading_day) <= (SELECT max(date) FROM matched_dividends WHERE timing = 'announced')
    AND (security_id NOT IN (SELECT security_id FROM securities) OR EXISTS (
        FROM securities
        WHERE securities.security_id = owed.security_id AND securities.reason IS NULL
            AND zero_on BETWEEN securities.start_date AND securities.end_date
    ))
-- A firm that suspends twice in a year owes each dividend once.
QUALIFY row_number() OVER (PARTITION BY security_id, owed.date ORDER BY zero_on, suspension_date) = 1
