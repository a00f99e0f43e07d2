-- The portfolios that each stock is in for the month after `date`. Positions run from 1, the last sort fastest.
--
-- layer: staging
-- key: security_id, date
-- optional: momentum_book_ratios
-- carries: security_id, date, market_cap
-- momentum INTEGER Its decile of prior return, from losers to winners
-- size_momentum INTEGER Its place among 9: by NYSE size, then in thirds by prior return
-- book_size_momentum INTEGER Its place among 27: by NYSE book-to-market, then in thirds by size and by prior return
WITH cuts AS (
    SELECT
        variable, date, list(value) AS deciles,
        max(value) FILTER (percentile = 30) AS low, max(value) FILTER (percentile = 70) AS high
    FROM momentum_breakpoints GROUP BY variable, date
),
book_groups AS (
    SELECT security_id, year(date) AS year, (book_to_market >= low)::INTEGER + (book_to_market > high)::INTEGER AS book
    FROM momentum_book_ratios JOIN cuts USING (date) WHERE variable = 'book_to_market'
),
grouped AS (
    SELECT
        signals.*, book,
        1 + len(list_filter(returns.deciles, lambda cut: cut < prior_return)) AS momentum,
        (market_cap >= sizes.low)::INTEGER + (market_cap > sizes.high)::INTEGER AS size,
        ntile(3) OVER (PARTITION BY signals.date, book ORDER BY market_cap, signals.security_id) - 1 AS size_in_book
    FROM momentum_signals AS signals
    LEFT JOIN (FROM cuts WHERE variable = 'prior_return') AS returns ON returns.date = signals.date
    LEFT JOIN (FROM cuts WHERE variable = 'size') AS sizes ON sizes.date = signals.date
    LEFT JOIN book_groups
        ON book_groups.security_id = signals.security_id AND book_groups.year = year(signals.date - INTERVAL 5 MONTH)
)
SELECT
    security_id, date, market_cap, momentum,
    3 * size + ntile(3) OVER (PARTITION BY date, size ORDER BY prior_return, security_id) AS size_momentum,
    9 * book + 3 * size_in_book + ntile(3) OVER (PARTITION BY date, book, size_in_book ORDER BY prior_return, security_id)
        AS book_size_momentum
FROM grouped
