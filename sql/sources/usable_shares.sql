-- The share count to use for each security from each day on. Before its first count, that count is the last resort.
--
-- layer: staging
-- key: security_id, used_from
-- carries: security_id, base_shares, n_classes
-- used_from DATE First day on which the count is used; 1800-01-01 for the last resort
-- counted_on DATE The date of the count
WITH counts AS MATERIALIZED (
    SELECT
        security_id, used_from, max(date) AS counted_on,
        arg_max(base_shares * n_classes, date) AS undivided, arg_max(is_snapshot, date) AS is_snapshot
    FROM share_counts
    WHERE used_from IS NOT NULL
    GROUP BY ALL
),
-- When classes are found to share a count, each one's part changes on that day, however old its own count is.
renewed AS (
    FROM counts
    UNION ALL
    SELECT counts.* REPLACE (sharing.date AS used_from)
    FROM class_sharing AS sharing
    ASOF JOIN counts ON counts.security_id = sharing.security_id AND sharing.date >= used_from
    WHERE sharing.date > used_from
),
divided AS MATERIALIZED (
    SELECT
        renewed.security_id, used_from, counted_on, undivided,
        if(is_snapshot, 1, coalesce(sharing.n_classes, 1)) AS n_classes
    FROM renewed
    ASOF LEFT JOIN class_sharing AS sharing ON sharing.security_id = renewed.security_id AND used_from >= sharing.date
)
SELECT security_id, undivided / n_classes AS base_shares, n_classes, used_from, counted_on FROM divided
UNION ALL
SELECT
    security_id, arg_min(undivided / n_classes, used_from), arg_min(n_classes, used_from),
    DATE '1800-01-01', arg_min(counted_on, used_from)
FROM divided
GROUP BY security_id
