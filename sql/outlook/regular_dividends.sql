-- Each security's regular dividends in the order in which they became known, with the rhythm that each one showed.
--
-- layer: staging
-- key: security_id, due_on
-- carries: security_id, due_on, known_on, pay_date, base_amount, firm_id, ticker, name, industry
-- base_shares DOUBLE The latest share count, with every split undone. Before the first it is null, unless that one came while most payers had none
-- dated_by VARCHAR What known_on is: the declaration, or the ex_date for want of one
-- stated_amount DOUBLE Dollars per share as the source gives them, whatever splits came before
-- frequency INTEGER Payments a year: as the source says, or else from the gaps so far. A first payment is taken to be quarterly
-- ratio DOUBLE The amount over the one before; if the firm changed its rhythm, the same for the annual rate
-- shares_from_later BOOLEAN True when no share count precedes the dividend
-- carries: in_sample
WITH payments AS (
    SELECT
        adjusted.security_id, known_on, due_on,
        sum(base_amount ORDER BY base_amount) AS base_amount,
        sum(adjusted.amount ORDER BY adjusted.amount) AS stated_amount,
        max(adjusted.amount) AS amount, max(adjusted.frequency) AS stated, max(pay_date) AS pay_date,
        if(count(declaration_date) > 0, 'declaration', 'ex_date') AS dated_by,
        min(firm_id) AS firm_id, min(ticker) AS ticker, min(name) AS name, min(industry) AS industry,
        bool_or(in_sample) AS in_sample
    FROM payment_bases AS adjusted
    JOIN screened_payments USING (payment_id)
    LEFT JOIN inferred_specials USING (payment_id)
    -- That one rule looks at the next payment, which nobody knew on the day.
    WHERE adjusted.kind <> 'special' AND coalesce(rule = 'outsized_first', true) AND NOT in_wrong_unit
    GROUP BY ALL
),
-- A lone payment declared far ahead has a wrong date, and would hide those in between.
dated AS (
    SELECT * REPLACE (if(due_on - coalesce(lag(due_on) OVER together, known_on) > 200, due_on, known_on) AS known_on)
    FROM payments
    WINDOW together AS (PARTITION BY security_id, known_on ORDER BY due_on)
),
-- A payment for a period that is already covered sets no rate.
spaced AS (
    SELECT *, due_on - max(due_on) OVER earlier AS gap
    FROM dated
    WINDOW earlier AS (
        PARTITION BY security_id ORDER BY known_on, due_on, base_amount ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
    QUALIFY coalesce(gap >= 14, true)
),
classed AS (
    SELECT
        *,
        CASE
            WHEN gap < 45 THEN if(lag(gap) OVER history < 45, 12, NULL)
            WHEN gap < 137 THEN 4 WHEN gap < 274 THEN 2 WHEN gap < 450 THEN 1
        END AS shown
    FROM spaced
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
),
-- A new gap with an amount to match is a new rhythm. With the old amount, it is a hole in the feed or a moved date.
-- The amount may change with the gap, or one payment before it.
switches AS (
    SELECT
        *,
        lag(shown) OVER history AS was_shown,
        [ln(base_amount / lag(base_amount) OVER history), ln(base_amount / lag(base_amount, 2) OVER history)] AS steps,
        coalesce(
            shown <> was_shown AND was_shown = lag(shown, 2) OVER history
                AND list_bool_or([abs(step) > 0.45 AND abs(step + ln(shown / was_shown)) < 0.25 FOR step IN steps]),
            false
        ) AS is_switch
    FROM classed
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
),
eras AS (
    SELECT *, sum(is_switch::INTEGER) OVER (PARTITION BY security_id ORDER BY due_on) AS era FROM switches
),
rhythms AS (
    SELECT
        *,
        coalesce(
            if(stated IN (1, 2, 4, 12), stated, NULL),
            -- Holes only lengthen gaps, so a tie goes to the quicker rhythm.
            -quantile_disc(-shown, 0.5) OVER (PARTITION BY security_id, era ORDER BY due_on ROWS 4 PRECEDING),
            -- A large first payment may be a special, and sets no rate until another follows.
            if(amount < 2, 4, NULL)
        ) AS frequency
    FROM eras
    QUALIFY frequency IS NOT NULL
),
compared AS (
    SELECT
        *,
        if(is_switch OR lag(stated) OVER history <> stated, frequency / lag(frequency) OVER history, 1)
            * base_amount / lag(base_amount) OVER history AS ratio
    FROM rhythms
    WINDOW history AS (PARTITION BY security_id ORDER BY due_on)
    -- The sample sets the day from which the outlook learns.
    QUALIFY known_on >= min(known_on) FILTER (in_sample) OVER ()
),
counted AS MATERIALIZED (
    SELECT compared.*, base_shares, coalesce(used_from = DATE '1800-01-01', true) AS shares_from_later
    FROM compared
    ASOF LEFT JOIN usable_shares ON usable_shares.security_id = compared.security_id AND known_on >= used_from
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
    dated_by, stated_amount, frequency, ratio, shares_from_later, in_sample
FROM counted
