-- The market value of each security on the day it announced, from a price at most 45 days old.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The declaration date
-- market_cap DOUBLE Price times shares, in dollars
SELECT events.security_id, events.date, base_price * base_shares AS market_cap
FROM (FROM dividend_events WHERE timing = 'announced' AND base_shares IS NOT NULL) AS events
ASOF JOIN traded_prices AS prices ON prices.security_id = events.security_id AND events.date >= prices.date
WHERE events.date - prices.date <= 45
