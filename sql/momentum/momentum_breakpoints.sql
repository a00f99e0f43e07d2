-- The NYSE percentiles that the sorts use: Kenneth French's where his file covers the date, and else our own.
--
-- layer: staging
-- key: variable, date, percentile
-- optional: momentum_book_ratios, french_breakpoints
-- variable VARCHAR prior_return, size (in dollars) or book_to_market
-- date DATE The day on which the portfolios are formed
-- percentile INTEGER 10, 20 and so on up to 90
-- value DOUBLE The breakpoint that is used
-- origin VARCHAR french or own
-- own_value DOUBLE That percentile among the NYSE stocks in this home's data
WITH stocks AS (
    SELECT 'prior_return' AS variable, date, exchange, prior_return AS value FROM momentum_signals
    UNION ALL
    SELECT 'size', date, exchange, market_cap FROM momentum_stocks WHERE is_eligible
    UNION ALL
    SELECT 'book_to_market', date, exchange, book_to_market FROM momentum_book_ratios
),
quantiles AS (
    SELECT variable, date,
        quantile_cont(value, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]::DOUBLE[]) FILTER (exchange = 'nyse') AS deciles
    FROM stocks GROUP BY variable, date
),
own AS (
    SELECT variable, date, (10 * decile)::INTEGER AS percentile, deciles[decile] AS own_value
    FROM quantiles, range(1, 10) AS steps(decile)
),
french AS (
    SELECT variable, date, percentile, value * if(variable = 'size', 1e6, 1) AS french_value
    FROM french_breakpoints, momentum_rules WHERE breakpoints = 'french'
)
SELECT
    variable, date, percentile, coalesce(french_value, own_value) AS value,
    if(french_value IS NULL, 'own', 'french') AS origin, own_value
FROM own LEFT JOIN french USING (variable, date, percentile)
WHERE value NOT NULL
