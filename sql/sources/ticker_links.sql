-- The security behind each ticker on each date, for sources that give only tickers. Tickers are reused,
-- so the link is by date. A ticker that no source ties to an identifier is its own identifier, with the last
-- day of that use added if another firm has taken it since.
--
-- layer: staging
-- key: ticker, date
-- carries: ticker, security_id
-- date DATE The date of a row that names the ticker
WITH named AS (
    SELECT ticker, coalesce(declaration_date, ex_date) AS date FROM raw_announcements WHERE security_id IS NULL
    UNION SELECT ticker, date FROM raw_shares WHERE security_id IS NULL
    UNION SELECT ticker, date FROM raw_splits WHERE security_id IS NULL
    UNION SELECT ticker, date FROM raw_prices WHERE security_id IS NULL
    UNION SELECT ticker, date FROM raw_suspensions WHERE ticker IS NOT NULL
    UNION SELECT ticker, case_date FROM raw_suspension_reviews WHERE ticker IS NOT NULL
    UNION SELECT ticker, end_date FROM listing_periods WHERE security_id IS NULL
),
feeds AS (
    FROM listing_periods WHERE security_id IS NULL
),
handovers AS (
    SELECT DISTINCT earlier.ticker, earlier.end_date AS last_day
    FROM feeds AS earlier
    JOIN feeds AS later USING (source, ticker)
    WHERE later.start_date > earlier.end_date AND later.firm_id IS DISTINCT FROM earlier.firm_id
),
holders AS (
    -- CRSP keeps the class apart from the ticker; feeds write BRK.B or BRK-B.
    SELECT
        unnest([ticker, ticker || '.' || share_class, ticker || '-' || share_class]) AS ticker,
        security_id, share_class, start_date, end_date, known_through
    FROM listing_periods
    JOIN (
        SELECT file, row, coalesce(end_date, max(start_date) OVER (PARTITION BY source)) AS known_through
        FROM raw_securities
    ) USING (file, row)
    WHERE security_id IS NOT NULL
),
-- Past the end of its source, a security keeps its ticker only until a feed shows another firm taking it.
tenures AS (
    SELECT holders.ticker, security_id, share_class, start_date, least(end_date, last_day) AS end_date
    FROM holders
    ASOF LEFT JOIN handovers ON handovers.ticker = holders.ticker AND known_through <= last_day
),
dated AS (
    SELECT named.ticker, named.date, last_day
    FROM named
    ASOF LEFT JOIN handovers ON handovers.ticker = named.ticker AND named.date <= last_day
    WHERE named.date IS NOT NULL
)
SELECT
    dated.ticker,
    dated.date,
    coalesce(
        arg_min(security_id, (coalesce(share_class, ''), security_id)), concat_ws('@', dated.ticker, last_day)
    ) AS security_id
FROM dated
LEFT JOIN tenures ON tenures.ticker = dated.ticker AND dated.date BETWEEN start_date AND end_date
GROUP BY dated.ticker, dated.date, last_day
