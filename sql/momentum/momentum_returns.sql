-- Monthly returns of the 10, 9 and 27 portfolios, weighted by last month's market value. A stock with no return in
-- the month is left out of it.
--
-- layer: staging
-- key: portfolio_set, position, date
-- portfolio_set VARCHAR momentum, size_momentum or book_size_momentum
-- position INTEGER The portfolio's place in its set, from 1
-- portfolio VARCHAR Its name, such as decile_1 (the losers), small_winner or low_small_loser
-- date DATE The last calendar day of the month in which it is held
-- n_firms INTEGER Stocks in the portfolio
-- total_return DOUBLE Return with dividends, as a decimal
-- ex_dividend_return DOUBLE Return without dividends and repurchases
WITH held AS (
    SELECT
        momentum, size_momentum, book_size_momentum, stocks.date,
        members.market_cap::DECIMAL(18, 2) AS opening,
        (members.market_cap * total_return)::DECIMAL(18, 2) AS gain,
        (members.market_cap * (total_return - adjusted_return))::DECIMAL(18, 2) AS payout
    FROM momentum_members AS members
    JOIN momentum_stocks AS stocks
        ON stocks.security_id = members.security_id AND stocks.date = last_day(members.date + INTERVAL 1 MONTH)
    WHERE total_return NOT NULL AND adjusted_return NOT NULL
),
summed AS (
    SELECT
        portfolio_set, position, date, count(*) AS n_firms,
        sum(gain) / sum(opening) AS total_return, sum(gain - payout) / sum(opening) AS ex_dividend_return
    FROM held UNPIVOT (position FOR portfolio_set IN (momentum, size_momentum, book_size_momentum))
    GROUP BY ALL
)
SELECT
    *,
    if(portfolio_set = 'momentum', 'decile_' || position, concat_ws(
        '_',
        if(portfolio_set = 'book_size_momentum', ['low', 'moderate', 'high'][(position - 1) // 9 + 1], NULL),
        ['small', 'medium', 'big'][(position - 1) // 3 % 3 + 1],
        ['loser', 'middle', 'winner'][(position - 1) % 3 + 1]
    )) AS portfolio
FROM summed
