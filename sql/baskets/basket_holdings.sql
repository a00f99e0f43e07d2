-- What each basket holds today, a row for each ticker with its lots summed, and whether its dividends are covered.
--
-- key: basket, ticker
-- carries: basket
-- ticker VARCHAR The symbol as the list spells it. A line with none, such as cash, has its name or kind in brackets
-- carries: security_id
-- name VARCHAR What the list calls it, or else the files
-- group_name VARCHAR The group that the list puts it in; the first, if there are several
-- kind VARCHAR stock (a fund too), cash, or other (a bond, an option, a future or a listing abroad)
-- carries: listed_quantity, quantity, split_ratio, market_value, valued_by
-- weight DOUBLE Its share of the basket on the list's date; negative if sold short. Without their signs, a basket's add up to 1
-- weighed_by VARCHAR What the basket's weights come from: value, the list's own weight, or count (each holding alike)
-- status VARCHAR covered (a payer with an outlook), pays_nothing or unknown
-- carries: reason
WITH bases AS (
    SELECT
        basket,
        CASE
            -- A broker leaves a worthless line without a value. A holding that the home cannot price may be the largest.
            WHEN (count(market_value) = count(*) OR count(*) FILTER (valued_by = 'list' AND kind = 'stock') > 0.8 * count(*) FILTER (kind = 'stock'))
                AND bool_or(market_value <> 0) THEN 'value'
            WHEN count(listed_weight) > 0.8 * count(*) AND bool_or(listed_weight <> 0) THEN 'weight'
            ELSE 'count'
        END AS weighed_by,
        bool_or(kind = 'stock' AND coalesce(quantity, market_value) NOT NULL) AS is_sized
    FROM sized_holdings
    GROUP BY basket
),
judged AS (
    SELECT
        holdings.* REPLACE (coalesce(holdings.name, held.name) AS name), weighed_by,
        coalesce(CASE weighed_by WHEN 'value' THEN market_value WHEN 'weight' THEN listed_weight ELSE if(quantity < 0, -1, 1) END, 0) AS size,
        CASE
            WHEN kind = 'cash' THEN ['pays_nothing', 'It is cash, whose interest is not counted.']
            WHEN kind = 'other' THEN ['unknown', 'It is no US stock: bonds, options, futures and listings abroad are not forecast.']
            WHEN security_id IS NULL THEN ['unknown', link_reason]
            WHEN status = 'covered' AND is_sized AND quantity IS NULL
                THEN ['unknown', 'It pays, but the list gives no quantity, and no value and price to work one out from.']
            ELSE [status, reason]
        END AS verdict
    FROM sized_holdings AS holdings
    JOIN bases USING (basket)
    LEFT JOIN held_securities AS held USING (security_id)
),
gross AS (
    SELECT basket, list_sum(list(abs(size) ORDER BY ticker)) AS gross_size FROM judged GROUP BY basket
)
SELECT
    basket, ticker, security_id, name, group_name, kind, listed_quantity, quantity, split_ratio, market_value, valued_by,
    size / gross_size AS weight, weighed_by, verdict[1] AS status, verdict[2] AS reason
FROM judged
JOIN gross USING (basket)
