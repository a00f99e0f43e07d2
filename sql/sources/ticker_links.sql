-- The security behind each ticker on each date, for sources that give only tickers. Tickers are reused,
-- so the link is by date, through identities.
--
-- layer: staging
-- key: ticker, date
-- carries: ticker, security_id
-- date DATE The date of a row that names the ticker
-- link VARCHAR held (the security had the ticker that day), largest_class (so did others, and it has most shares), renamed (it had another ticker that day) or unlinked (no identifier)
WITH named AS MATERIALIZED (
    SELECT mentions.*, uses.security_id AS own_id, nullif(last_day, DATE '2099-12-31') AS last_day
    FROM (SELECT DISTINCT ticker, date, symbol, spelling FROM ticker_mentions) AS mentions
    ASOF LEFT JOIN ticker_uses AS uses ON uses.symbol = mentions.symbol AND date <= last_day
),
known_until AS (
    SELECT security_id, max(coalesce(end_date, last_start)) AS last_known_on
    FROM (SELECT *, max(start_date) OVER (PARTITION BY source) AS last_start FROM raw_securities)
    GROUP BY ALL
),
listings AS MATERIALIZED (
    SELECT
        security_id, symbol AS dotted, share_class, ticker_symbol(trading_symbol) AS trading_symbol,
        first_day AS start_date, last_day AS end_date,
        if(last_known_on NOT NULL, least(last_day, last_known_on), NULL) AS known_through
    FROM identities
    JOIN known_until USING (security_id)
    WHERE identified_by = 'source' AND EXISTS (FROM named)
),
-- CRSP keeps the class apart from the ticker, so all classes claim the bare one. The lowest claim wins.
holders AS (
    SELECT
        unnest([
            dotted || '.' || share_class, trading_symbol, dotted, dotted || share_class, unmarked(dotted)
        ]) AS symbol,
        unnest([
            1, 1,
            CASE
                WHEN trading_symbol <> dotted OR dotted || '.' || share_class IN (SELECT symbol FROM named) THEN 4
                WHEN share_class IS NULL THEN 2
                ELSE 3
            END,
            5, 5
        ]) AS claim,
        security_id, start_date, end_date, known_through
    FROM listings
),
-- Past the end of its source, a security keeps its ticker only until a feed shows another firm taking it.
tenures AS MATERIALIZED (
    SELECT
        holders.symbol, holders.security_id, start_date, min(claim) AS claim,
        least(holders.end_date, last_day) AS end_date,
        least(holders.end_date + 100, last_day) AS lingers_until
    FROM (FROM holders SEMI JOIN named USING (symbol)) AS holders
    ASOF LEFT JOIN ticker_uses AS uses ON uses.symbol = holders.symbol AND known_through <= last_day
    GROUP BY ALL
),
sizes AS (
    SELECT security_id, max(shares) AS size FROM raw_shares SEMI JOIN tenures USING (security_id) GROUP BY ALL
),
held AS (
    SELECT
        ticker, date,
        arg_min(security_id, (claim, -coalesce(size, 0), security_id)) AS security_id,
        if(min(claim) = 3 AND count(DISTINCT security_id) FILTER (claim = 3) > 1, 'largest_class', 'held') AS link
    FROM named
    JOIN tenures ON tenures.symbol = named.symbol AND date BETWEEN start_date AND end_date
    LEFT JOIN sizes USING (security_id)
    GROUP BY ticker, date
),
-- Vendors file a firm's whole history under its latest ticker, and some keep the old one for a few months.
renamed AS (
    SELECT free.ticker, date, arg_min(tenures.security_id, (tenures.start_date, claim, tenures.security_id)) AS security_id
    FROM (FROM named ANTI JOIN held USING (ticker, date) WHERE last_day IS NULL) AS free
    JOIN tenures ON tenures.symbol = free.symbol AND date <= lingers_until AND claim < 5
    JOIN listing_periods AS life ON life.security_id = tenures.security_id AND date BETWEEN life.start_date AND life.end_date
    GROUP BY ALL
)
SELECT
    ticker, date,
    coalesce(held.security_id, renamed.security_id, own_id, spelling) AS security_id,
    coalesce(link, if(renamed.security_id IS NULL, 'unlinked', 'renamed')) AS link
FROM named
LEFT JOIN held USING (ticker, date)
LEFT JOIN renamed USING (ticker, date)
