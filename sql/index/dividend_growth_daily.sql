-- The daily cash-flow index: year-on-year growth in the dividends of the firms that announce, go ex or pay on each
-- day. A day with no matched firm has no row.
--
-- key: date, scope, variant
-- after: delivery_gate
-- optional: suspension_zeros, suspension_ledger
-- date DATE Trading day; under the paper preset, calendar day
-- scope VARCHAR market; consumer, manufacturing, hitech, health or other; a basket's name; or NAME/GROUP for one of its groups
-- variant VARCHAR announced (by declaration date), with_suspensions (the same, with suspenders' zeros, as in the COVID paper), with_resumptions (with their rebounds too, as in suspension_ledger), cap_weighted (announced, weighted by market value), paid (by pay date) or ex_dated (by ex-date)
-- n_firms INTEGER Number of matched firms, suspenders and rebounds included
-- n_suspenders INTEGER Number of those firms that had suspended their dividend
-- dividends DOUBLE Their dividends, in dollars
-- prior_dividends DOUBLE Their dividends for the same period a year earlier, in dollars
-- log_growth DOUBLE Log of dividends over prior_dividends; for cap_weighted, log of the value-weighted mean of each firm's ratio
-- concentration DOUBLE Sum of the firms' squared weights: 1 for a lone firm, 1/n for n of equal weight
-- n_shares_from_later INTEGER Number of firms whose dollars rest on a share count dated after the event
WITH rebounds AS MATERIALIZED (
    SELECT security_id, reference_date AS event_date, date, 'announced' AS timing FROM suspension_ledger WHERE was_matched
),
-- A rebound leaves its match, so the few days that have one are summed again without it.
counted AS NOT MATERIALIZED (
    FROM matched_dividends
    UNION ALL
    SELECT * REPLACE ('with_resumptions' AS timing)
    FROM matched_dividends
    SEMI JOIN rebounds USING (date, timing)
    ANTI JOIN rebounds AS own USING (security_id, event_date)
),
amounts AS NOT MATERIALIZED (
    -- Money is summed in whole billionths of a dollar, which add up the same in any order, on any number of threads.
    SELECT
        date, timing, firm_id, industry, shares_from_later,
        (matched.dividends * 1e9)::HUGEINT AS dividends,
        (matched.prior_dividends * 1e9)::HUGEINT AS prior_dividends,
        (if(market_cap IS NULL, NULL, matched.dividends) * 1e9)::HUGEINT AS priced_dividends,
        (if(market_cap IS NULL, NULL, matched.prior_dividends) * 1e9)::HUGEINT AS priced_prior_dividends,
        (market_cap * 1e9)::HUGEINT AS cap,
        (market_cap / matched.prior_dividends * matched.dividends * 1e9)::HUGEINT AS grown_cap
    FROM counted AS matched
),
-- Few firms have several dividends on a day, and only those need the costly sums.
shared_days AS MATERIALIZED (
    SELECT date, timing, firm_id FROM counted GROUP BY ALL HAVING count(*) > 1
),
firms AS (
    FROM amounts ANTI JOIN shared_days USING (date, timing, firm_id)
    UNION ALL
    SELECT
        date, timing, firm_id, min(industry), bool_or(shares_from_later),
        sum(dividends), sum(prior_dividends), sum(priced_dividends), sum(priced_prior_dividends),
        sum(cap), sum(grown_cap)
    FROM amounts
    SEMI JOIN shared_days USING (date, timing, firm_id)
    GROUP BY ALL
),
weighted AS (
    SELECT
        date, timing AS variant, industry, dividends, prior_dividends, shares_from_later,
        prior_dividends AS weight, dividends AS grown_weight
    FROM firms
    UNION ALL
    SELECT date, 'cap_weighted', industry, priced_dividends, priced_prior_dividends, shares_from_later, cap, grown_cap
    FROM firms
    WHERE cap IS NOT NULL AND timing = 'announced'
),
industries AS MATERIALIZED (
    SELECT
        date, variant,
        industry AS scope,
        count(*) AS n_firms,
        0 AS n_suspenders,
        sum(dividends) AS dividends,
        sum(prior_dividends) AS prior_dividends,
        sum(weight) AS weight,
        sum(grown_weight) AS grown_weight,
        sum((weight::DOUBLE * weight::DOUBLE / 1e12)::HUGEINT) AS squared_weight,
        count(*) FILTER (shares_from_later) AS n_shares_from_later
    FROM weighted
    GROUP BY ALL
),
totals AS MATERIALIZED (
    FROM industries
    UNION ALL
    SELECT date, variant, 'market', sum(COLUMNS(* EXCLUDE (date, variant, scope)))
    FROM industries
    GROUP BY date, variant
),
paying_days AS MATERIALIZED (
    SELECT * REPLACE ('with_suspensions' AS variant) FROM totals WHERE variant = 'announced'
    UNION ALL
    SELECT * REPLACE ('with_resumptions' AS variant)
    FROM totals
    WHERE totals.variant = if(date IN (SELECT date FROM rebounds), 'with_resumptions', 'announced')
),
entries AS (
    SELECT 'with_suspensions' AS variant, date, firm_id, industry, 0 AS dividends, prior_dividends FROM suspension_zeros
    UNION ALL
    SELECT 'with_resumptions', date, firm_id, industry, dividends, prior_dividends FROM suspension_ledger
),
-- Zero has no logarithm, so entries count on the nearest day on which another firm of their scope pays.
moved AS (
    SELECT
        if(move_lone_days = 'forward' OR entry.variant = 'with_resumptions', later.date, earlier.date) AS date,
        entry.variant, entry.scope, firm_id,
        sum((entry.dividends * 1e9)::HUGEINT) AS returned,
        sum((entry.prior_dividends * 1e9)::HUGEINT) AS owed
    FROM (SELECT *, unnest(['market', industry]) AS scope FROM entries) AS entry
    ASOF LEFT JOIN paying_days AS later
        ON later.variant = entry.variant AND later.scope = entry.scope AND entry.date <= later.date
    ASOF LEFT JOIN paying_days AS earlier
        ON earlier.variant = entry.variant AND earlier.scope = entry.scope AND entry.date >= earlier.date
    CROSS JOIN suspension_rules
    GROUP BY ALL
),
-- What the entries add to a day. A firm that pays on another class of stock that day is still one firm.
additions AS (
    SELECT
        moved.date, variant, scope,
        count(*) FILTER (owed > 0) AS suspenders,
        count(*) FILTER (firms.firm_id IS NULL) AS further_firms,
        sum(returned) AS returned,
        sum(owed) AS owed,
        sum((moved.owed::DOUBLE * (moved.owed + 2 * coalesce(firms.prior_dividends, 0))::DOUBLE / 1e12)::HUGEINT) AS squares
    FROM (
        SELECT *, if(variant = 'with_resumptions' AND date IN (SELECT date FROM rebounds), variant, 'announced') AS timing
        FROM moved
    ) AS moved
    LEFT JOIN firms
        ON firms.date = moved.date AND firms.firm_id = moved.firm_id AND firms.timing = moved.timing
        AND scope IN ('market', firms.industry)
    GROUP BY ALL
),
variants AS (
    FROM totals WHERE variant <> 'with_resumptions'
    UNION ALL
    SELECT paying_days.* REPLACE (
        n_firms + coalesce(further_firms, 0) AS n_firms,
        coalesce(suspenders, 0) AS n_suspenders,
        dividends + coalesce(returned, 0) AS dividends,
        prior_dividends + coalesce(owed, 0) AS prior_dividends,
        weight + coalesce(owed, 0) AS weight,
        grown_weight + coalesce(returned, 0) AS grown_weight,
        squared_weight + coalesce(squares, 0) AS squared_weight
    )
    FROM paying_days
    LEFT JOIN additions USING (date, variant, scope)
)
SELECT
    date, variant, scope, n_firms, n_suspenders,
    dividends::DOUBLE / 1e9 AS dividends,
    prior_dividends::DOUBLE / 1e9 AS prior_dividends,
    ln(grown_weight::DOUBLE / weight::DOUBLE) AS log_growth,
    least(squared_weight::DOUBLE * 1e12 / weight::DOUBLE ^ 2, 1) AS concentration,
    n_shares_from_later::INTEGER AS n_shares_from_later
FROM variants
