-- The dividends in the index, each beside the same security's dividend a year earlier.
--
-- key: timing, security_id, event_date
-- carries: timing
-- date DATE The day of the index on which the dividend counts
-- carries: security_id, firm_id, ticker, name, industry
-- event_date DATE The calendar day on which it was announced, went ex or was paid
-- carries: prior_date, amount
-- dividends DOUBLE The dividend, in dollars
-- prior_dividends DOUBLE The dividend a year earlier, in dollars, scaled to a period of the same length
-- carries: period_ratio, share_ratio, shares_from_later, market_cap
SELECT
    timing,
    index_date AS date,
    matches.security_id, firm_id, ticker, name, industry,
    matches.date AS event_date,
    prior_date,
    matches.amount,
    dollars AS dividends,
    prior_dollars AS prior_dividends,
    period_ratio, share_ratio, shares_from_later,
    if(timing = 'announced', market_cap, NULL) AS market_cap
FROM event_matches AS matches
JOIN screened_payments USING (payment_id)
LEFT JOIN event_market_caps AS caps ON caps.security_id = matches.security_id AND caps.date = matches.date
WHERE matches.reason IS NULL
