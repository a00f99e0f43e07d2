-- Each portfolio's real returns and real dividend growth by quarter. A quarter that lacks a month is left out.
--
-- key: portfolio_set, portfolio, date
-- carries: source, portfolio_set, portfolio, position
-- date DATE The last calendar day of the quarter
-- real_return DOUBLE The quarter's return with dividends, deflated by consumption prices
-- excess_return DOUBLE The same less the real return on bills
-- real_dividends DOUBLE The last twelve months' dividends over the deflator
-- growth DOUBLE Their change over the quarter, as a decimal
-- log_growth DOUBLE The log of their growth; null unless both quarters have dividends
WITH quarters AS (
    SELECT
        source, portfolio_set, portfolio, position, max(date) AS date,
        product(1 + total_return ORDER BY date) AS gross_return,
        max(dividends_12m) FILTER (month(date) % 3 = 0) AS dividends
    FROM portfolio_months
    GROUP BY source, portfolio_set, portfolio, position, date_trunc('quarter', date)
    HAVING count(*) = 3
),
deflated AS (
    SELECT
        source, portfolio_set, portfolio, position, date,
        gross_return / (1 + inflation) - 1 AS real_return,
        (gross_return - 1 - risk_free) / (1 + inflation) AS excess_return,
        dividends / deflator AS real_dividends
    FROM quarters JOIN momentum_economy USING (date)
)
SELECT
    now.*,
    if(earlier.real_dividends > 0, now.real_dividends / earlier.real_dividends - 1, NULL) AS growth,
    if(growth > -1, ln(1 + growth), NULL) AS log_growth
FROM deflated AS now
LEFT JOIN deflated AS earlier
    ON (earlier.portfolio_set, earlier.portfolio) = (now.portfolio_set, now.portfolio)
    AND earlier.date = last_day(now.date - INTERVAL 3 MONTH)
