-- Each list's holdings that are in force today, with lots summed, in today's shares and at their value on the list's date.
--
-- layer: staging
-- key: basket, ticker
-- optional: splits, traded_prices, price_findings
-- carries: basket
-- ticker VARCHAR The symbol as the list spells it. A line with none, such as cash, has its name or kind in brackets
-- carries: security_id, name, group_name, kind
-- date DATE The day of the outlook
-- link_reason VARCHAR Why no security was found for it
-- listed_quantity DOUBLE Shares on the list's date, as the list gives them; negative if sold short
-- quantity DOUBLE Shares today, after splits. Where the list gives none, its value over its price. Null for a list of tickers alone
-- split_ratio DOUBLE Today's shares for each one of the list's date
-- market_value DOUBLE Dollars on the list's date; negative if sold short, and null if unknown
-- valued_by VARCHAR Where that comes from: list, close (the quantity at the home's closing price), weight (its weight, in the total that the priced holdings imply) or notional (its weight, in $1,000,000)
-- priced_on DATE The day of the close that gave its value or its quantity
-- listed_weight DOUBLE Its share of the basket as the list gives it
WITH today AS (
    SELECT coalesce((SELECT max(date) FROM payments_ahead), last_day) AS date FROM sample_rules
),
lines AS (
    SELECT
        linked_lines.*, list_date, date,
        -- Cash may be listed as USD, which is a fund's ticker too.
        if(
            ticker IS NULL OR kind <> 'stock' AND count(DISTINCT kind) OVER (PARTITION BY basket, ticker) > 1,
            '(' || coalesce(name, ticker, kind) || ')', ticker
        ) AS label
    FROM linked_lines
    JOIN baskets USING (basket), today
    WHERE kind <> 'codes' AND date BETWEEN coalesce(start_date, date) AND coalesce(end_date, date)
),
lots AS MATERIALIZED (
    SELECT
        basket, label AS ticker, list_date, date,
        arg_min(security_id, row) AS security_id, arg_min(name, row) AS name, arg_min(group_name, row) AS group_name,
        arg_min(kind, row) AS kind, arg_min(reason, row) AS link_reason, arg_min(price, row) FILTER (price > 0) AS listed_price,
        list_sum(list(quantity ORDER BY row)) AS listed_quantity,
        list_sum(list(weight ORDER BY row)) AS listed_weight,
        -- A bond's or an option's price is not for one unit.
        list_sum(list(
            coalesce(market_value, CASE kind WHEN 'stock' THEN quantity * nullif(price, 0) WHEN 'cash' THEN quantity END) ORDER BY row
        )) AS listed_value
    FROM lines
    GROUP BY ALL
),
bad_ticks AS (
    SELECT security_id, date FROM price_findings WHERE reason IN ('reverted', 'wrong_unit')
),
-- The 45 days allow for prices at month ends. A list that is later than today has today's closes.
closes AS (
    SELECT basket, ticker, max(prices.date) AS close_date, arg_max(base_price, prices.date) AS base_price
    FROM lots
    JOIN (FROM traded_prices ANTI JOIN bad_ticks USING (security_id, date)) AS prices
        ON prices.security_id = lots.security_id AND least(list_date, lots.date) - prices.date BETWEEN 0 AND 45
    GROUP BY ALL
),
priced AS (
    SELECT
        lots.*, close_date,
        coalesce(now.factor, 1) / coalesce(listed.factor, 1) AS split_ratio,
        base_price / coalesce(listed.factor, 1) AS close,
        coalesce(listed_value, listed_quantity * close) AS priced_value
    FROM lots
    LEFT JOIN closes USING (basket, ticker)
    LEFT JOIN splits AS listed ON listed.security_id = lots.security_id AND list_date >= listed.date AND list_date < listed.next_date
    LEFT JOIN splits AS now ON now.security_id = lots.security_id AND lots.date >= now.date AND lots.date < now.next_date
),
totals AS (
    SELECT
        basket,
        count(listed_quantity) + count(listed_value) = 0 AS is_notional,
        if(
            is_notional,
            -- Long and short weights may add up to nothing, and are taken as they stand.
            1e6 / if(min(listed_weight) < 0, 1, nullif(list_sum(list(listed_weight ORDER BY ticker)), 0)),
            -- Cash alone is too small a part to tell the whole.
            list_sum(list(abs(priced_value) ORDER BY ticker) FILTER (kind = 'stock' AND listed_weight <> 0))
                / list_sum(list(abs(listed_weight) ORDER BY ticker) FILTER (kind = 'stock' AND listed_weight <> 0 AND priced_value NOT NULL))
        ) AS total_value
    FROM priced
    GROUP BY basket
),
valued AS (
    SELECT *, coalesce(priced_value, listed_weight * total_value) AS market_value FROM priced JOIN totals USING (basket)
)
SELECT
    basket, ticker, security_id, name, group_name, kind, date, link_reason, listed_quantity,
    round(split_ratio * coalesce(listed_quantity, market_value / coalesce(listed_price, close)), 8) AS quantity,
    round(split_ratio, 12) AS split_ratio,
    market_value,
    CASE
        WHEN listed_value NOT NULL THEN 'list'
        WHEN priced_value NOT NULL THEN 'close'
        WHEN market_value NOT NULL THEN if(is_notional, 'notional', 'weight')
    END AS valued_by,
    if(valued_by = 'close' OR market_value NOT NULL AND coalesce(listed_quantity, listed_price) IS NULL, close_date, NULL) AS priced_on,
    listed_weight
FROM valued
