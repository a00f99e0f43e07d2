-- For each basket that tracks an index, the dollars that make one index point, and how old its list is.
--
-- key: basket
-- carries: basket, date, list_date, index_level
-- list_age_days INTEGER Days from the list's date to the outlook's; negative if the list is the later
-- divisor DOUBLE The value of its stocks on the list's date, over the index level. A fund's cash is no part of the index
-- problem VARCHAR Why it has no divisor, and so no points
WITH stocks AS (
    SELECT basket, sum(market_value::DECIMAL(38, 6))::DOUBLE AS stock_value, count(quantity) AS n_quantities
    FROM basket_holdings
    WHERE kind = 'stock'
    GROUP BY basket
),
judged AS (
    SELECT
        basket, date, list_date, index_level, stock_value,
        CASE
            WHEN stock_value IS NULL OR weighed_by <> 'value' OR n_quantities = 0
                THEN 'the quantities and values of its stocks on the list''s date are not known'
            WHEN stock_value <= 0 THEN 'its stocks are worth nothing, net of short positions'
            -- The level and the prices must be of one day, or the market's move since then passes for dividends.
            WHEN list_date - priced_on > 4 THEN format('its latest closes are of {}, and its level is of {}', priced_on, list_date)
        END AS problem
    FROM baskets
    LEFT JOIN basket_coverage USING (basket)
    LEFT JOIN stocks USING (basket)
    WHERE index_level NOT NULL
)
SELECT
    basket, date, list_date, index_level,
    date - list_date AS list_age_days,
    if(problem IS NULL, stock_value / index_level, NULL) AS divisor,
    problem
FROM judged
