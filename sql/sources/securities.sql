-- Each security's type, exchange and industry over time, and whether the sample admits it.
--
-- layer: staging
-- key: security_id, source, start_date
-- carries: security_id, source, start_date, end_date, ticker, firm_id, name, cik, security_type, exchange, sic, industry
-- source_rank INTEGER Place of the source in the order of precedence; 1 is trusted most
-- reason VARCHAR Why the sample leaves it out; null when it is in
-- is_firm_stock BOOLEAN True for a firm's common stock, in the sample or not; false for funds, preferreds, notes and partnerships
WITH turns AS MATERIALIZED (
    SELECT ticker, identities.* FROM identities JOIN (SELECT DISTINCT ticker, symbol FROM ticker_mentions) USING (symbol)
    WHERE identified_by <> 'source'
),
-- An earlier holder that no list describes stays in the sample as it was, but not under its successor's name.
held AS (
    SELECT periods.* REPLACE (
        if(last_day < end_date, turns.security_id, periods.security_id) AS security_id,
        greatest(start_date, first_day) AS start_date,
        least(end_date, last_day) AS end_date,
        if(turns.symbol IS NULL, periods.firm_id, nullif(turns.firm_id, turns.security_id)) AS firm_id,
        if(last_day < end_date, NULL, periods.cik) AS cik,
        if(last_day < end_date, NULL, name) AS name
    )
    FROM listing_periods AS periods
    LEFT JOIN turns ON turns.ticker = periods.ticker AND periods.security_id IS NULL
        AND (end_date BETWEEN first_day AND last_day OR identified_by = 'rows' AND last_day BETWEEN start_date AND end_date)
),
linked AS (
    SELECT periods.* REPLACE (coalesce(periods.security_id, links.security_id) AS security_id)
    FROM held AS periods
    LEFT JOIN ticker_links AS links ON links.ticker = periods.ticker AND links.date = periods.end_date
    QUALIFY row_number() OVER (
        PARTITION BY coalesce(periods.security_id, links.security_id), source, start_date,
            if(periods.security_id IS NULL, unmarked(ticker_symbol(periods.ticker)), NULL)
        ORDER BY file DESC, row DESC
    ) = 1
),
-- A feed does not say when a renamed firm took its new ticker, only when it gave up the old one.
spans AS (
    SELECT * REPLACE (
        coalesce(lag(end_date) OVER (PARTITION BY security_id, source, start_date ORDER BY end_date) + 1, start_date)
            AS start_date
    )
    FROM (FROM linked QUALIFY row_number() OVER (
        PARTITION BY security_id, source, start_date, end_date ORDER BY file DESC, row DESC
    ) = 1)
)
SELECT
    security_id, source, start_date, end_date, ticker, name, cik, security_type, exchange, sic,
    coalesce(firm_id, security_id) AS firm_id,
    coalesce(industry, 'other') AS industry,
    source_rank,
    CASE
        WHEN security_type IN ('reit', 'fund', 'adr') THEN security_type
        WHEN security_type <> 'common' THEN 'not_us_common_stock'
        WHEN exchange = 'other' THEN 'other_exchange'
    END AS reason,
    coalesce(security_type IN ('common', 'foreign', 'reit', 'adr'), true) AS is_firm_stock
FROM spans
JOIN source_ranks USING (source)
LEFT JOIN industry_codes USING (sic)
QUALIFY row_number() OVER (PARTITION BY security_id, source, start_date ORDER BY file DESC, row DESC) = 1
