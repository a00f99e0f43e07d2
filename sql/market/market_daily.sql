-- The stock market's daily return, from each source that has one.
--
-- key: source, date
-- carries: source
-- date DATE Trading day
-- carries: market_return, ex_dividend_return, risk_free
SELECT source, date, market_return, ex_dividend_return, risk_free FROM market_returns WHERE frequency = 'daily'
