-- Each dividend paired with the same security's dividend for the same period a year earlier, one to one, or the
-- reason why it has none. A pair depends on no later announcement.
--
-- layer: staging
-- key: timing, security_id, date
-- carries: timing, security_id, date, payment_id, amount, dollars
-- index_date DATE The day of the index on which it counts
-- prior_date DATE The date of the dividend a year earlier
-- prior_dollars DOUBLE That dividend in dollars, times period_ratio
-- period_ratio DOUBLE Length of the period that this dividend covers over that of the earlier one
-- share_ratio DOUBLE Shares now over shares then, splits aside
-- shares_from_later BOOLEAN True when either dividend uses a share count dated after it
-- reason VARCHAR Why the dividend is not in the index; null when it is
WITH events AS NOT MATERIALIZED (
    SELECT
        dividend_events.*,
        -- Whole numbers join and group far faster than the three columns of the key.
        3 * payment_id + CASE timing WHEN 'announced' THEN 0 WHEN 'paid' THEN 1 ELSE 2 END AS event_id,
        date - DATE '1800-01-01' AS day,
        (date - INTERVAL 1 YEAR)::DATE - DATE '1800-01-01' AS anniversary,
        match_window_days AS reach,
        keep_specials,
        CASE
            WHEN dollars IS NULL THEN 'no_share_count'
            WHEN require_price AND timing = 'announced' AND market_cap IS NULL AND EXISTS (FROM event_market_caps)
                THEN 'no_price'
        END AS fault
    FROM dividend_events
    CROSS JOIN sample_rules
    LEFT JOIN (FROM event_market_caps WHERE (SELECT require_price FROM sample_rules)) USING (security_id, date)
),
-- The widest window touches one or two blocks of its own width; joining on the block keeps the cost linear.
seekers AS (
    SELECT *, (anniversary - 2 * reach) // (4 * reach) + step AS block
    FROM events, (VALUES (0), (1)) AS steps (step)
    WHERE fault IS NULL AND block <= (anniversary + 2 * reach) // (4 * reach)
),
candidates AS MATERIALIZED (
    SELECT
        now.event_id,
        now.day,
        prior.event_id AS prior_id,
        prior.date AS prior_date,
        -- A count that was years old would put all those years' change in one, so both take the newer.
        -- So they do if it was too old at a split to show its basis. Nor is it growth when classes come to share a count.
        if(
            prior.date - prior.counted_on > 730 OR follows_old_count AND prior.counted_on < splits.date,
            now.base_shares, prior.base_shares * prior.n_classes / now.n_classes
        ) AS prior_shares,
        prior.base_amount * prior_shares AS prior_dollars,
        abs(prior.day - now.anniversary) AS date_distance,
        abs(now.due_on - prior.due_on - 365) AS period_distance,
        now.base_shares / prior_shares AS share_ratio,
        prior.shares_from_later AS prior_shares_from_later,
        now.n_payments / prior.n_payments AS count_ratio,
        coalesce(prior.settled_frequency / now.frequency, 1) AS length_ratio,
        now.base_amount / prior.base_amount / count_ratio AS amount_ratio,
        least(now.amount, prior.amount) AS lesser_amount,
        prior.due_on AS prior_due_on,
        now.stated_frequency NOT IN (now.frequency, prior.stated_frequency) AS is_disputed,
        now.evidence = 'confirmed' AND prior.evidence = 'confirmed' AS is_sure,
        CASE
            WHEN 'pro_rated' IN (now.reading, prior.settled_reading) THEN 'pro_rated'
            WHEN 'in_advance' IN (now.reading, prior.settled_reading) THEN 'paid_in_advance'
        END AS odd_period
    FROM seekers AS now
    JOIN events AS prior
        ON prior.timing = now.timing AND prior.security_id = now.security_id
        AND prior.day // (4 * prior.reach) = now.block
    LEFT JOIN splits ON splits.security_id = now.security_id AND now.counted_on >= splits.date AND now.counted_on < next_date
    -- A cut is often announced out of turn, for the usual ex-date.
    WHERE prior.fault IS NULL AND date_distance <= now.reach * if(period_distance <= now.reach / 3, 2, 1)
        -- The window spans three of a monthly payer's periods; the ex-date tells which is the same.
        AND period_distance <= if(coalesce(least(now.frequency, prior.frequency), 4) >= 12, 15, now.reach + 30)
),
-- Choices and contests are rare, so only those rows are ranked.
farther AS (
    SELECT event_id, prior_id
    FROM candidates
    WHERE event_id IN (SELECT event_id FROM candidates GROUP BY ALL HAVING count(*) > 1)
    QUALIFY row_number() OVER (PARTITION BY event_id ORDER BY date_distance + period_distance, prior_date) > 1
),
nearest AS (
    FROM candidates ANTI JOIN farther USING (event_id, prior_id)
),
later_claims AS (
    SELECT event_id
    FROM nearest
    WHERE prior_id IN (SELECT prior_id FROM candidates GROUP BY ALL HAVING count(*) > 1)
    QUALIFY row_number() OVER (PARTITION BY prior_id ORDER BY day) > 1
),
pairs AS (
    SELECT
        *,
        length_ratio <> 1 AND abs(ln(amount_ratio / length_ratio)) < abs(ln(amount_ratio)) AS is_rescaled,
        count_ratio * if(is_rescaled, length_ratio, 1) AS period_ratio
    FROM nearest
),
across_unknown_bases AS (
    SELECT event_id
    FROM (FROM events SEMI JOIN (FROM splits WHERE amount_basis = 'unknown') USING (security_id)) AS events
    JOIN nearest USING (event_id)
    JOIN splits ON splits.security_id = events.security_id AND splits.date BETWEEN prior_due_on AND due_on - 1
    WHERE amount_basis = 'unknown'
),
other_firms AS (
    SELECT event_id
    FROM (FROM events SEMI JOIN possible_handovers USING (timing, security_id)) AS events
    JOIN nearest USING (event_id)
    SEMI JOIN possible_handovers AS handovers
        ON handovers.timing = events.timing AND handovers.security_id = events.security_id
        AND handovers.date BETWEEN prior_date + 1 AND events.date AND NOT is_comparable
),
index_dates AS (
    SELECT date, if(calendar_days, date, trading_day) AS index_date FROM calendar, sample_rules
),
last_announced AS (
    SELECT max(date) AS date FROM dividend_events WHERE timing = 'announced'
),
-- Ex-dates may run on after the declaration dates end.
spans AS (
    SELECT timing, least(index_date, as_of) AS last_index_date
    FROM (VALUES ('announced'), ('paid'), ('ex_dated')) AS timings (timing), last_announced, sample_rules, index_dates
    WHERE index_dates.date
        = if(timing = 'ex_dated' AND dated_by = 'ex_date', last_day, coalesce(last_announced.date, last_day))
),
first_days AS (
    SELECT timing, security_id, min(date) - DATE '1800-01-01' AS first_day FROM dividend_events GROUP BY ALL
)
SELECT
    timing, security_id, date, payment_id, amount, dollars, index_date, prior_date, period_ratio, share_ratio,
    prior_dollars * period_ratio AS prior_dollars,
    shares_from_later OR coalesce(prior_shares_from_later, false) AS shares_from_later,
    CASE
        WHEN fault IS NOT NULL THEN fault
        -- Days to come hold only the part of their dividends that is known so far.
        WHEN index_date > last_index_date THEN 'after_last_day'
        WHEN prior_date IS NULL AND anniversary < first_day THEN 'first_year'
        WHEN prior_date IS NULL THEN 'no_dividend_a_year_before'
        WHEN event_id IN (FROM later_claims) THEN 'prior_already_matched'
        WHEN NOT is_rescaled AND (length_ratio <> 1 AND is_sure OR (length_ratio <> 1 OR is_disputed) AND abs(ln(amount_ratio)) > 0.25)
            THEN 'frequency_changed'
        WHEN odd_period IS NOT NULL AND NOT keep_specials THEN odd_period
        WHEN payment_id IN (SELECT payment_id FROM linked_payments WHERE is_vouched) THEN NULL
        WHEN share_ratio NOT BETWEEN 0.1 AND 10 THEN 'implausible_share_change'
        WHEN event_id IN (FROM other_firms) THEN 'perhaps_another_firm'
        -- Only a cut to a cent, the way back from it, or a special is that large.
        WHEN abs(log10(amount_ratio)) > 1.85 AND lesser_amount NOT BETWEEN 0.01 AND 0.015 AND NOT keep_specials
            THEN 'implausible_amount_change'
        WHEN event_id IN (FROM across_unknown_bases) THEN 'unknown_basis'
    END AS reason
FROM events
LEFT JOIN pairs USING (event_id)
JOIN index_dates USING (date)
JOIN first_days USING (timing, security_id)
LEFT JOIN spans USING (timing)
