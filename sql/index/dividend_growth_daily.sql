-- The daily cash-flow index: year-on-year growth in the dividends of the firms that announce, or pay, on each
-- day. A day with no matched firm has no row.
--
-- key: date, scope, variant
-- date DATE Trading day; under the paper preset, calendar day
-- scope VARCHAR market, or one of consumer, manufacturing, hitech, health and other
-- variant VARCHAR announced (by declaration date), with_suspensions (the same, with suspenders' zeros), cap_weighted (announced, weighted by market value) or paid (by pay date)
-- n_firms INTEGER Number of matched firms, suspenders included
-- n_suspenders INTEGER Number of those firms that had suspended their dividend
-- dividends DOUBLE Their dividends, in dollars
-- prior_dividends DOUBLE Their dividends for the same period a year earlier, in dollars
-- log_growth DOUBLE Log of dividends over prior_dividends; for cap_weighted, log of the value-weighted mean of each firm's ratio
-- concentration DOUBLE Sum of the firms' squared weights: 1 for a lone firm, 1/n for n of equal weight
-- n_shares_from_later INTEGER Number of firms whose dollars rest on a share count dated after the event
WITH amounts AS NOT MATERIALIZED (
    -- Money is summed in whole billionths of a dollar, which add up the same in any order, on any number of threads.
    SELECT
        date, timing, firm_id, industry, shares_from_later,
        (matched.dividends * 1e9)::HUGEINT AS dividends,
        (matched.prior_dividends * 1e9)::HUGEINT AS prior_dividends,
        (if(market_cap IS NULL, NULL, matched.dividends) * 1e9)::HUGEINT AS priced_dividends,
        (if(market_cap IS NULL, NULL, matched.prior_dividends) * 1e9)::HUGEINT AS priced_prior_dividends,
        (market_cap * 1e9)::HUGEINT AS cap,
        (market_cap / matched.prior_dividends * matched.dividends * 1e9)::HUGEINT AS grown_cap
    FROM matched_dividends AS matched
),
-- Few firms have several dividends on a day, and only those need the costly sums.
shared_days AS MATERIALIZED (
    SELECT date, timing, firm_id FROM matched_dividends GROUP BY ALL HAVING count(*) > 1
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
    WHERE cap IS NOT NULL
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
paying_days AS (
    FROM totals WHERE variant = 'announced'
),
-- Zero has no logarithm, so suspenders count on the nearest day on which a firm of their scope pays.
zeros AS (
    SELECT
        if(move_lone_days = 'forward', later.date, earlier.date) AS date,
        owed.scope, firm_id,
        sum((owed.prior_dividends * 1e9)::HUGEINT) AS owed
    FROM (SELECT *, unnest(['market', industry]) AS scope FROM suspension_zeros) AS owed
    ASOF LEFT JOIN paying_days AS later ON later.scope = owed.scope AND owed.date <= later.date
    ASOF LEFT JOIN paying_days AS earlier ON earlier.scope = owed.scope AND owed.date >= earlier.date
    CROSS JOIN suspension_rules
    GROUP BY ALL
),
-- What the zeros add to a day. A firm that pays on another class of stock that day is still one firm.
additions AS (
    SELECT
        zeros.date, scope,
        count(*) AS suspenders,
        count(*) FILTER (firms.firm_id IS NULL) AS further_firms,
        sum(owed) AS owed,
        sum((zeros.owed::DOUBLE * (zeros.owed + 2 * coalesce(firms.prior_dividends, 0))::DOUBLE / 1e12)::HUGEINT) AS squares
    FROM zeros
    LEFT JOIN firms
        ON firms.date = zeros.date AND firms.firm_id = zeros.firm_id AND timing = 'announced'
        AND scope IN ('market', firms.industry)
    GROUP BY ALL
),
variants AS (
    FROM totals
    UNION ALL
    SELECT paying_days.* REPLACE (
        'with_suspensions' AS variant,
        n_firms + coalesce(further_firms, 0) AS n_firms,
        coalesce(suspenders, 0) AS n_suspenders,
        prior_dividends + coalesce(owed, 0) AS prior_dividends,
        weight + coalesce(owed, 0) AS weight,
        squared_weight + coalesce(squares, 0) AS squared_weight
    )
    FROM paying_days
    LEFT JOIN additions USING (date, scope)
)
SELECT
    date, variant, scope, n_firms, n_suspenders,
    dividends::DOUBLE / 1e9 AS dividends,
    prior_dividends::DOUBLE / 1e9 AS prior_dividends,
    ln(grown_weight::DOUBLE / weight::DOUBLE) AS log_growth,
    least(squared_weight::DOUBLE * 1e12 / weight::DOUBLE ^ 2, 1) AS concentration,
    n_shares_from_later::INTEGER AS n_shares_from_later
FROM variants
