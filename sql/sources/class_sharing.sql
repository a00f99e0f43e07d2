-- Among how many classes of stock a security's count is shared, from each day on which that changes.
-- Some vendors give every class the whole firm's count. Only the counts up to the day decide.
--
-- layer: staging
-- key: security_id, date
-- carries: security_id
-- date DATE The first day on which it holds
-- n_classes INTEGER The number of classes that share the count; 1 if it is the security's own
WITH firms AS (
    SELECT security_id, arg_min(firm_id, (source_rank, start_date)) AS firm_id
    FROM securities
    WHERE security_type IN ('common', 'foreign')
    GROUP BY ALL
),
classes AS MATERIALIZED (
    FROM firms SEMI JOIN (SELECT firm_id FROM firms GROUP BY ALL HAVING count(*) > 1) USING (firm_id)
),
counts AS MATERIALIZED (
    SELECT firm_id, security_id, date, shares * coalesce(unit, 1) AS shares
    FROM reported_shares
    JOIN classes USING (security_id)
    LEFT JOIN count_units AS units USING (file, row, security_id, date)
    -- CRSP counts each class by itself.
    WHERE reason IS NULL AND NOT is_snapshot AND source NOT LIKE 'crsp%' AND (units.row IS NULL OR unit IS NOT NULL)
),
same_day AS (
    SELECT firm_id, date, count(*) AS n_classes, max(shares) / min(shares) AS spread
    FROM counts
    GROUP BY ALL
),
-- Before classes are first counted on one day, a count that equals another class's latest is all there is to go by.
-- One that differs from it shows nothing, since the firm's own count moves.
across_days AS (
    SELECT days.firm_id, days.date, count(*) AS n_classes, max(shares) / min(shares) AS spread
    FROM (FROM same_day QUALIFY max(n_classes) OVER (PARTITION BY firm_id ORDER BY date) = 1) AS days
    JOIN classes USING (firm_id)
    ASOF JOIN counts ON counts.security_id = classes.security_id AND days.date >= counts.date
    GROUP BY ALL
    HAVING spread < 1.02
),
tallies AS (
    SELECT
        firm_id, date,
        max(n_classes) OVER history AS n_classes,
        count(*) OVER history AS n_days,
        median(spread) OVER history < 1.02 AS mostly_equal,
        median(spread) OVER history < 1.1 AS mostly_near
    FROM (FROM same_day UNION ALL FROM across_days)
    WHERE n_classes > 1
    WINDOW history AS (PARTITION BY firm_id ORDER BY date)
),
-- Counts that a vendor derives from each class's price drift apart, so once they have been equal it is enough to stay near.
verdicts AS (
    SELECT
        firm_id, date,
        if(mostly_equal OR mostly_near AND bool_or(mostly_equal AND n_days >= 4) OVER history, n_classes, 1) AS n_classes
    FROM tallies
    WINDOW history AS (PARTITION BY firm_id ORDER BY date)
)
SELECT security_id, date, n_classes
FROM verdicts
JOIN classes USING (firm_id)
QUALIFY n_classes <> lag(n_classes, 1, 1) OVER (PARTITION BY security_id ORDER BY date)
