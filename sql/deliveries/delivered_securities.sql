-- Each security that any file names, and which kinds of row it has. A file that was cut short lacks the last ones.
--
-- layer: staging
-- key: security_id
-- carries: security_id, ticker
-- has_dividends BOOLEAN Whether any distribution is reported for it
-- has_counts BOOLEAN Whether it has a dated share count, other than a list's snapshot
-- has_splits BOOLEAN Whether any split is reported for it
-- is_listed BOOLEAN Whether a list of securities describes it
-- first_counted_on DATE The date of its first such count
-- first_due_on DATE The ex-date of its first dividend in the sample
-- file VARCHAR The file of that dividend
-- weight DOUBLE That dividend as a share of what all firms pay in a year
WITH named AS (
    SELECT
        security_id, max(ticker) AS ticker, min(counted_on) AS first_counted_on,
        bool_or(kind = 'dividend') AS has_dividends, bool_or(kind = 'count') AS has_counts,
        bool_or(kind = 'split') AS has_splits, bool_or(kind = 'listing') AS is_listed
    FROM (
        SELECT security_id, ticker, 'dividend' AS kind, NULL AS counted_on FROM linked_payments
        UNION ALL
        SELECT security_id, ticker, 'count', date FROM reported_shares WHERE NOT is_snapshot
        UNION ALL
        SELECT security_id, ticker, 'split', NULL FROM reported_splits
        UNION ALL
        SELECT security_id, ticker, 'listing', NULL FROM securities
    )
    WHERE security_id IS NOT NULL
    GROUP BY security_id
),
firsts AS (
    SELECT
        security_id, min(due_on) AS first_due_on, arg_min(file, due_on) AS file,
        arg_min(dollars / market_dollars, due_on) AS weight
    FROM delivered_payments GROUP BY ALL
)
FROM named LEFT JOIN firsts USING (security_id)
