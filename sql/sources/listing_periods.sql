-- Each description of a security with the dates on which it holds. A description that runs to the end
-- of its source is taken to hold still, so that a later feed can continue a CRSP export.
--
-- layer: staging
-- key: file, row
-- carries: source, file, row, security_id, ticker, firm_id, name, share_class, cik, security_type, exchange, sic
-- carries: trading_symbol
-- start_date DATE First day on which the description holds
-- end_date DATE Last day on which it holds
WITH bounded AS (
    SELECT * REPLACE (
        coalesce(start_date, DATE '1900-01-01') AS start_date,
        coalesce(end_date, DATE '2099-12-31') AS end_date,
        -- A list may give a preferred the type of its issuer's stock.
        if(security_type IN ('common', 'foreign', 'reit') AND is_side_issue(ticker_symbol(ticker)), 'other', security_type)
            AS security_type
    )
    FROM raw_securities
)
SELECT * REPLACE (
    if(end_date = max(end_date) OVER (PARTITION BY source), DATE '2099-12-31', end_date) AS end_date
)
FROM bounded
