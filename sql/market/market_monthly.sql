-- The stock market by month, every source side by side. A figure that would span a missing month is null.
--
-- key: source, date
-- carries: source
-- date DATE The last calendar day of the month
-- carries: market_return, ex_dividend_return, risk_free
-- inflation DOUBLE The month's rise in consumer prices, as a decimal: Goyal's figure, or else FRED's or Shiller's
-- price DOUBLE Price index at the month's end: the ex-dividend returns compounded from 1
-- dividend DOUBLE The month's dividend: the return less the ex-dividend return, times last month's price
-- dividends_12m DOUBLE The last twelve months' dividends, not reinvested
-- dividend_price DOUBLE dividends_12m over price
-- dividend_growth DOUBLE Log growth of dividends_12m over twelve months
WITH price_changes AS (
    SELECT date, value AS inflation, 1 AS choice FROM series WHERE name = 'inflation' AND frequency = 'monthly'
    UNION ALL
    SELECT now.date, now.value / earlier.value - 1, if(now.name = 'cpi', 2, 3)
    FROM series AS now
    JOIN series AS earlier ON earlier.name = now.name AND earlier.date = last_day(now.date - INTERVAL 1 MONTH)
    WHERE now.name IN ('cpi', 'shiller_cpi') AND now.frequency = 'monthly'
),
inflation AS (SELECT date, arg_min(inflation, choice) AS inflation FROM price_changes GROUP BY date),
priced AS (
    SELECT *, 12 * year(date) + month(date) AS month_number,
        if(ex_dividend_return NOT NULL, exp(sum(ln(1 + ex_dividend_return)::DECIMAL(38, 18)) OVER so_far), NULL) AS price,
        (market_return - ex_dividend_return) * price / (1 + ex_dividend_return) AS dividend
    FROM market_returns WHERE frequency = 'monthly'
    WINDOW so_far AS (PARTITION BY source ORDER BY date)
),
summed AS (
    SELECT *, if(count(dividend) OVER year = 12, sum(dividend::DECIMAL(38, 18)) OVER year, NULL)::DOUBLE AS dividends_12m
    FROM priced
    WINDOW year AS (PARTITION BY source ORDER BY month_number RANGE 11 PRECEDING)
)
SELECT
    now.source, now.date, now.market_return, now.ex_dividend_return, now.risk_free, inflation.inflation,
    now.price, now.dividend, now.dividends_12m,
    now.dividends_12m / now.price AS dividend_price,
    if(least(now.dividends_12m, earlier.dividends_12m) > 0, ln(now.dividends_12m / earlier.dividends_12m), NULL)
        AS dividend_growth
FROM summed AS now
LEFT JOIN summed AS earlier ON earlier.source = now.source AND earlier.month_number = now.month_number - 12
LEFT JOIN inflation ON inflation.date = now.date
