-- Each security that any file names, and which kinds of row it has. A file that was cut short lacks the last ones.
--
-- layer: staging
-- key: security_id
-- carries: security_id, ticker
-- has_dividends BOOLEAN Whether any distribution is reported for it
-- has_counts BOOLEAN Whether it has a dated share count, other than a list's snapshot
-- is_listed BOOLEAN Whether a list of securities describes it
SELECT
    security_id, max(ticker) AS ticker,
    bool_or(kind = 'dividend') AS has_dividends, bool_or(kind = 'count') AS has_counts, bool_or(kind = 'listing') AS is_listed
FROM (
    SELECT security_id, ticker, 'dividend' AS kind FROM linked_payments
    UNION ALL
    SELECT security_id, ticker, 'count' FROM reported_shares WHERE NOT is_snapshot
    UNION ALL
    SELECT security_id, ticker, 'listing' FROM securities
)
WHERE security_id IS NOT NULL
GROUP BY security_id
