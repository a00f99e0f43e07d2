-- One close for each security and day, from the best source and its latest file, with a vendor's adjustments undone.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE Trading day
-- carries: file_rank, row
-- price DOUBLE Dollars per share, as traded
-- base_price DOUBLE The close as traded, for one share held since before any split
-- previous_date DATE The date of the close before
-- step DOUBLE Log change in base_price since then
-- move INTEGER How often base_price has changed so far, so that a repeated close has the number of the one it repeats
WITH adjusted_for AS (
    SELECT file_rank, security_id, date, size AS ratio, 0 AS paid
    FROM price_witnesses
    JOIN price_bases USING (file)
    WHERE is_adjusted
    UNION ALL
    SELECT file_rank, security_id, date, 1, size
    FROM price_witnesses
    JOIN price_bases USING (file)
    ANTI JOIN (FROM price_witnesses WHERE shows = 'stepped') USING (file, security_id)
    WHERE record = 'dividend' AND basis = 'dividend_adjusted'
),
-- Vendors multiply earlier closes by 1 - dividend / close. The inverse of all those factors is one plus the sum of
-- the later dividends, each as a share of the adjusted close.
multiples AS (
    SELECT
        file_rank, security_id, date AS until,
        lag(date, 1, DATE '0001-01-01') OVER (PARTITION BY file_rank, security_id ORDER BY date) AS since,
        list_product(list(ratio) OVER later) * (1 + (sum(paid) OVER later)::DOUBLE) AS multiple
    FROM (SELECT file_rank, security_id, date, product(ratio) AS ratio, sum(paid::DECIMAL(38, 14)) AS paid FROM adjusted_for GROUP BY ALL)
    WINDOW later AS (PARTITION BY file_rank, security_id ORDER BY date DESC)
),
closes AS (
    SELECT coalesce(raw.security_id, links.security_id) AS security_id, date, file_rank, price, row
    FROM raw_prices AS raw
    JOIN price_bases USING (file)
    LEFT JOIN ticker_links AS links USING (ticker, date)
    WHERE price > 0 AND isfinite(price) AND date IS NOT NULL AND coalesce(raw.security_id, links.security_id) IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY coalesce(raw.security_id, links.security_id), date ORDER BY file_rank, price, row) = 1
),
undone AS (
    SELECT
        closes.* REPLACE (price * coalesce(multiple, 1) AS price),
        price * coalesce(multiple, 1) * coalesce(factor, 1) AS base_price
    FROM closes
    LEFT JOIN multiples ON multiples.file_rank = closes.file_rank AND multiples.security_id = closes.security_id
        AND closes.date >= since AND closes.date < until
    LEFT JOIN splits ON splits.security_id = closes.security_id AND closes.date >= splits.date AND closes.date < next_date
),
stepped AS (
    SELECT *, lag(date) OVER history AS previous_date, ln(base_price / lag(base_price) OVER history) AS step
    FROM undone
    WINDOW history AS (PARTITION BY security_id ORDER BY date)
)
SELECT *, count(nullif(step, 0)) OVER (PARTITION BY security_id ORDER BY date ROWS UNBOUNDED PRECEDING) AS move FROM stepped
