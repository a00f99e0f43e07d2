-- Each security's regular dividends in the order in which they became known, with its names and its share count.
--
-- layer: staging
-- key: security_id, due_on
-- carries: security_id, due_on, known_on, pay_date, base_amount, firm_id, ticker, name, industry
-- base_shares DOUBLE The latest share count, with every split undone. Before the first it is null, unless that one came while most payers had none
-- dated_by VARCHAR What known_on is: the declaration, or the ex_date for want of one
-- stated_amount DOUBLE Dollars per share as the source gives them, whatever splits came before
-- carries: frequency, ratio
-- shares_from_later BOOLEAN True when no share count precedes the dividend
-- carries: in_sample, whole_id, period_amount, next_due_on
-- follows_stub BOOLEAN Whether the payment before it was the firm's first, and was pro-rated
WITH periods AS (
    SELECT
        *,
        coalesce(lag(settled_reading = 'pro_rated' AND run_length = 1) OVER (PARTITION BY security_id ORDER BY due_on), false)
            AS follows_stub
    FROM payment_periods
    WHERE reading <> 'extra'
),
described AS (
    SELECT
        *,
        if(declaration_date IS NULL, 'ex_date', 'declaration') AS dated_by
    FROM periods
    JOIN (SELECT whole_id, amount AS stated_amount, in_sample FROM whole_payments) USING (whole_id)
    JOIN (SELECT payment_id AS whole_id, declaration_date, pay_date, firm_id, ticker, name, industry FROM screened_payments)
        USING (whole_id)
    WHERE frequency IS NOT NULL
    -- The sample sets the day from which the outlook learns.
    QUALIFY known_on >= min(known_on) FILTER (in_sample) OVER ()
),
counted AS MATERIALIZED (
    SELECT described.*, base_shares, coalesce(used_from = DATE '1800-01-01', true) AS shares_from_later
    FROM described
    ASOF LEFT JOIN usable_shares ON usable_shares.security_id = described.security_id AND known_on >= used_from
),
coverage AS (
    SELECT known_on, sum(count(*) FILTER (shares_from_later)) OVER quarter / sum(count(*)) OVER quarter AS uncounted
    FROM counted
    WHERE in_sample
    GROUP BY known_on
    WINDOW quarter AS (ORDER BY known_on RANGE INTERVAL 91 DAYS PRECEDING)
),
-- Until most payers have a count, later ones are all that can weigh them. After that, a firm waits for its own.
counted_late AS (
    SELECT security_id
    FROM (FROM usable_shares WHERE used_from = DATE '1800-01-01')
    ASOF JOIN coverage ON counted_on > known_on
    WHERE uncounted < 0.5
)
SELECT
    security_id, due_on, known_on, pay_date, base_amount, firm_id, ticker, name, industry,
    if(shares_from_later AND security_id IN (FROM counted_late), NULL, base_shares) AS base_shares,
    dated_by, stated_amount, frequency, ratio, shares_from_later, in_sample, whole_id, period_amount, next_due_on, follows_stub
FROM counted
