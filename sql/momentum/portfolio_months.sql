-- Monthly returns and dividends of the momentum portfolios, and of every pair of Kenneth French's files with and
-- without dividends. The dividends are those of one dollar invested at the start, with none reinvested.
--
-- key: portfolio_set, portfolio, date
-- optional: momentum_returns, french_portfolios
-- source VARCHAR crsp, french, or demo when simulated
-- portfolio_set VARCHAR momentum, size_momentum, book_size_momentum, or french_ and the name of French's file
-- portfolio VARCHAR The portfolio: decile_1 (the losers), small_winner, low_small_loser and so on, or French's heading
-- position INTEGER Its place in its set, from 1
-- date DATE The last calendar day of the month
-- n_firms INTEGER Stocks in the portfolio
-- total_return DOUBLE Value-weighted return with dividends, as a decimal
-- ex_dividend_return DOUBLE The same without dividends; from CRSP, without repurchases too
-- value DOUBLE The ex-dividend returns compounded from 1
-- dividend DOUBLE The return less the ex-dividend return, times last month's value
-- dividends_12m DOUBLE The last twelve months' dividends; null if a month is missing
WITH returns AS (
    SELECT 'crsp' AS source, * FROM momentum_returns
    UNION ALL BY NAME
    SELECT
        'french' AS source, 'french_' || dataset AS portfolio_set,
        portfolio, position, date, n_firms, total_return, ex_dividend_return
    FROM french_portfolios
),
valued AS (
    SELECT
        *,
        exp(sum(ln(1 + ex_dividend_return)::DECIMAL(18, 14)) OVER so_far) AS value,
        (total_return - ex_dividend_return) * value / (1 + ex_dividend_return) AS dividend
    FROM returns
    WHERE total_return NOT NULL AND ex_dividend_return > -1
    WINDOW so_far AS (PARTITION BY portfolio_set, portfolio ORDER BY date)
)
SELECT
    * REPLACE (if(EXISTS (FROM demo_truth), 'demo', source) AS source),
    if(count(*) OVER year = 12, list_sum(list(dividend) OVER year), NULL) AS dividends_12m
FROM valued
WINDOW year AS (PARTITION BY portfolio_set, portfolio ORDER BY 12 * year(date) + month(date) RANGE 11 PRECEDING)
