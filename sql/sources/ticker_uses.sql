-- The rows of identities for tickers that come with no identifier.
--
-- layer: staging
-- key: symbol, last_day
-- carries: symbol, security_id
-- last_day DATE The last day before another firm took the ticker; 2099-12-31 for its latest use
SELECT symbol, last_day, security_id FROM identities WHERE identified_by <> 'source'
