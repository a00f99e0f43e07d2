-- What filings, lists and reviews say of suspensions, each row tied to its firm.
--
-- layer: staging
-- key: file, row
-- carries: file, row, firm_id, ticker, date, end_date, new_date, evidence, link
-- origin VARCHAR filing, list or review
-- action VARCHAR suspension, or a review's confirm, reject or redate
-- is_known BOOLEAN Whether the firm is among the securities or the dividends that were read
WITH reports AS (
    SELECT *, if(source = 'edgar', 'filing', 'list') AS origin, 'suspension' AS action FROM raw_suspensions
    UNION ALL BY NAME
    SELECT * RENAME (case_date AS date, decision AS action, note AS evidence), 'review' AS origin
    FROM raw_suspension_reviews
),
identified AS (
    SELECT reports.* REPLACE (coalesce(reports.security_id, by_cik.security_id, by_ticker.security_id) AS security_id)
    FROM reports
    LEFT JOIN (SELECT cik, min(security_id) AS security_id FROM securities GROUP BY ALL) AS by_cik USING (cik)
    LEFT JOIN ticker_links AS by_ticker ON by_ticker.ticker = reports.ticker AND by_ticker.date = reports.date
),
-- A suspension can be announced after the last listing; the nearest description then names the firm.
described AS (
    SELECT
        identified.* REPLACE (
            coalesce(identified.firm_id, securities.firm_id, identified.security_id, 'cik:' || identified.cik) AS firm_id,
            coalesce(securities.ticker, identified.ticker) AS ticker
        )
    FROM identified
    LEFT JOIN securities USING (security_id)
    QUALIFY row_number() OVER (
        PARTITION BY file, row
        ORDER BY greatest(start_date - date, date - securities.end_date, 0), source_rank, start_date DESC
    ) = 1
)
SELECT
    file, row, origin, action, firm_id, ticker, date, end_date, new_date, evidence, link,
    coalesce(firm_id IN (SELECT firm_id FROM securities UNION SELECT firm_id FROM screened_payments), false) AS is_known
FROM described
