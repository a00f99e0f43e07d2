-- The market value of each security on the day it announced, from a price at most 45 days old.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The declaration date
-- market_cap DOUBLE Price times shares, in dollars
WITH prices AS (
    SELECT
        coalesce(raw.security_id, links.security_id) AS security_id,
        raw.date,
        price,
        -- The day's number plus a fraction, so that the join below picks among a day's prices with no grouping:
        -- the best source's sorts last, and of its several the lowest.
        (raw.date - DATE '1800-01-01') + (1 - (source_rank + price / (price + 1)) / 100) AS moment
    FROM raw_prices AS raw
    JOIN source_ranks USING (source)
    LEFT JOIN ticker_links AS links ON links.ticker = raw.ticker AND links.date = raw.date
    WHERE price > 0 AND raw.date IS NOT NULL
),
priced AS (
    SELECT events.security_id, events.date, prices.date AS price_date, price, base_shares
    FROM (FROM dividend_events WHERE timing = 'announced' AND base_shares IS NOT NULL) AS events
    ASOF JOIN prices ON prices.security_id = events.security_id AND (events.date - DATE '1800-01-01') + 1.0::DOUBLE >= moment
    WHERE events.date - prices.date <= 45
)
SELECT priced.security_id, priced.date, price * coalesce(factor, 1) * base_shares AS market_cap
FROM priced
LEFT JOIN splits ON splits.security_id = priced.security_id AND price_date >= splits.date AND price_date < next_date
