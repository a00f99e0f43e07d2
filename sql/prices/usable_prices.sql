-- The closes of dividend payers that can be trusted, on the basis of their dividends.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE Trading day
-- base_price DOUBLE The close as traded, for one share held since before any split
-- spun_off DOUBLE Product of the factors by which spin-offs and other breaks that are no loss have lowered the price so far
WITH closes AS (
    SELECT coalesce(raw.security_id, links.security_id) AS security_id, raw.date, arg_min(price, (source_rank, price)) AS price
    FROM raw_prices AS raw
    JOIN source_ranks USING (source)
    LEFT JOIN ticker_links AS links ON links.ticker = raw.ticker AND links.date = raw.date
    WHERE price > 0 AND raw.date IS NOT NULL
    GROUP BY ALL
),
spin_offs AS (
    SELECT security_id, date, product(ratio) OVER (PARTITION BY security_id ORDER BY date) AS spun_off
    FROM reported_splits
    WHERE reason = 'spin_off'
)
SELECT closes.security_id, closes.date, price * coalesce(factor, 1) AS base_price, coalesce(spun_off, 1) AS spun_off
FROM (FROM closes SEMI JOIN regular_dividends USING (security_id)) AS closes
ASOF LEFT JOIN splits ON splits.security_id = closes.security_id AND closes.date >= splits.date
ASOF LEFT JOIN spin_offs ON spin_offs.security_id = closes.security_id AND closes.date >= spin_offs.date
