-- Each portfolio's book-to-market ratio at each month's end. French fixes market value at the June of formation, so it
-- is carried forward here by the portfolio's returns: without dividends where a Wout_Div file gives them.
--
-- key: dataset, date, position
-- carries: dataset, date, position, portfolio
-- log_book_to_market DOUBLE Log of book value at formation over market value now
WITH since_june AS (
    SELECT dataset, date, position, portfolio,
        first(book_to_market_june) OVER holding AS at_formation,
        sum(ln(1 + coalesce(ex_dividend_return, total_return))::DECIMAL(38, 18)) OVER holding AS appreciation,
        count(total_return) OVER holding AS months_held
    FROM french_portfolios
    WHERE total_return > -1
    WINDOW holding AS (PARTITION BY dataset, position, year(date - INTERVAL 6 MONTH) ORDER BY date)
)
SELECT dataset, date, position, portfolio, ln(at_formation) - appreciation::DOUBLE AS log_book_to_market
FROM since_june
WHERE at_formation > 0 AND months_held = (month(date) + 5) % 12 + 1
